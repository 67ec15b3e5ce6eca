using MinimaxQP.Memory;

namespace MinimaxQP.Method;

/// <summary>A constraint to start with. The sign is that of its side, or of its multiplier u, which depends on whose it is.</summary>
internal readonly record struct Suggestion(int Constraint, int Sign, bool IsMultiplierSign);

/// <summary>
/// The two players' subproblems, and the order in which they move: first the minimiser finds the best x that its own
/// constraints allow, and then the maximiser's rows enter. What the last solve left is the next one's start.
/// </summary>
internal sealed class Game(Workspace work)
{
    // Below these sizes a block has too few rows to repay its fixed costs.
    private const int FewestBlockVariables = 200, FewestBlockConstraints = 32;

    private readonly ProblemData data = work.Data;
    private Subproblem? minimiser, maximiser;
    private MinimiserFace? face;
    private Release? release;
    private Slice<Suggestion> start;
    private int startCount;

    /// <summary>The subproblem whose constraints are entering: the maximiser's, unless there is no y or x is still sought.</summary>
    public Subproblem Current { get; private set; } = null!;

    public bool ByBlocks { get; private set; }

    /// <summary>Whether the next solve would begin anywhere but at the unconstrained point.</summary>
    public bool IsWarm => startCount > 0 || minimiser?.Active.Count > 0 || maximiser?.Active.Count > 0;

    public Release? Release => Current.Face is null ? null : release;

    public void Forget()
    {
        minimiser?.Active.Clear();
        maximiser?.Active.Clear();
        startCount = 0;
    }

    /// <summary>Asks that the next solve begin with a constraint active. Nonsense is ignored.</summary>
    public void Suggest(int constraint, int sign, bool isMultiplierSign = false)
    {
        if (start.Length == 0)
            start = work.Arena.Take<Suggestion>(data.ConstraintCount + data.N);
        start[startCount++] = new(constraint, sign, isMultiplierSign);
    }

    /// <summary>Sorts the constraints by player, and picks the method.</summary>
    public void Prepare()
    {
        if (data.Ny > 0)
            (maximiser ??= new Subproblem(work, Role.Maximiser)).Constraints.Collect(Role.Maximiser);
        if (minimiser is not null || data.Ny == 0 || HasMinimiserConstraints())
            (minimiser ??= new Subproblem(work, Role.Minimiser)).Constraints.Collect(Role.Minimiser);
        Current = minimiser ?? maximiser!;
        int constraints = (minimiser?.Constraints.Members.Length ?? 0) + (maximiser?.Constraints.Members.Length ?? 0);
        ByBlocks = work.Options.Method == SolveMethod.Block || (work.Options.Method == SolveMethod.Auto && !work.Options.FollowsSteps
            && data.N >= FewestBlockVariables && constraints >= FewestBlockConstraints);
    }

    /// <summary>The paper's Step 0, from whatever active sets there are.</summary>
    public Stop Start()
    {
        work.Iterate.Reset();
        work.Iterate.XOnly = Current.Role == Role.Minimiser && data.Ny > 0;
        Stop stop = StartAtStationaryPoint(Current);
        if (stop == Stop.Done && work.Iterate.XOnly)
            stop = HandOverToMaximiser(minimiser!, maximiser!);
        startCount = 0;
        return stop;
    }

    /// <summary>Moves until no row is violated, and none of the minimiser's constraints holds x back.</summary>
    public Stop Play()
    {
        while (true)
        {
            Stop stop = Current.Solve(ByBlocks && (!Current.Active.HasM || work.Adds == 0 || Current.Active.Count == 0));
            if (stop != Stop.Done || Release?.Choose() is null)
                return stop;
            while (stop == Stop.Done && release!.Choose() is { } constraint)
                stop = release.Run(constraint);
            if (stop != Stop.Done)
                return stop;
        }
    }

    private bool HasMinimiserConstraints()
    {
        for (int constraint = 0; constraint < data.M + data.Nx && data.Nx > 0; constraint++)
        {
            if (Constraints.Belongs(data, Role.Minimiser, constraint))
                return true;
        }

        return false;
    }

    // The old multipliers have the right signs whatever changed, so they make a valid start, and usually a close one.
    private Stop StartAtStationaryPoint(Subproblem player)
    {
        ActiveSet active = player.Active;
        for (int i = active.Count - 1; i >= 0; i--)
        {
            if (active.Multipliers[i] != 0)
                active.Sides[i] = Math.Sign(active.Multipliers[i]);
            if (!double.IsFinite(data.Side(active.Members[i], active.Sides[i])))
                active.Drop(i);
        }

        Vec point = work.Check.Gradient;
        work.Dense.Scale(player.MultiplierSign, data.C, point);
        work.Factor.Whiten(point);
        point = point.First(player.Rows.Width);
        active.AddRowsOfW(active.Multipliers, point);
        player.Rows.ToStep(point, point);
        work.Iterate.Move(1, point);
        work.Iterate.Expect(work.Dense.MaxAbs(point));
        return Resume(player);
    }

    private Stop Resume(Subproblem player) =>
        startCount > 0 ? player.Block.StartWith(start.First(startCount).Span) : player.Active.Count > 0 ? player.Settling.Run() : Stop.Done;

    private Stop HandOverToMaximiser(Subproblem first, Subproblem second)
    {
        // A phase that is stuck has left x close to feasible; the final check decides whether that is enough.
        Stop stop = first.Solve(ByBlocks);
        if (stop is not (Stop.Done or Stop.Stuck))
            return stop;
        first.EnsureM();
        work.Iterate.ReplyToX();
        work.Iterate.Update();

        // Q depends on the face, so the maximiser's last rows must be admitted again.
        for (int i = 0; i < second.Active.Count; i++)
            Suggest(second.Active.Members[i], (int)second.Active.Sides[i]);
        second.Active.Clear();
        second.Face = face ??= new MinimiserFace(first, second);
        (release ??= new Release(second, face)).Leniency = 1e-14;
        Current = second;
        return Resume(second);
    }
}
