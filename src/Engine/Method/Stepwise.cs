namespace MinimaxQP.Method;

/// <summary>How long a step may be, and what ends it.</summary>
/// <param name="Partial">t₁, where an active multiplier reaches 0.</param>
/// <param name="Leaving">That multiplier's position in the active set.</param>
/// <param name="Full">t₂, where the move is complete.</param>
/// <param name="Blocker">Where one of the minimiser's constraints is met.</param>
internal readonly record struct StepLengths(double Partial, int Leaving, double Full, Blocker Blocker)
{
    public double Shortest => Math.Min(Math.Min(Partial, Full), Blocker.Length);

    public bool IsEndless => !(Shortest < double.PositiveInfinity);

    public bool IsFull => !IsEndless && Full == Shortest;

    public bool Drops => !IsEndless && !IsFull && Partial == Shortest;

    public bool IsBlocked => !IsEndless && !IsFull && !Drops;
}

/// <summary>The paper's dual algorithm, Steps 1 and 2. Step 0 is the saddle factor and the start that it gives.</summary>
internal sealed class Stepwise(Subproblem owner)
{
    private readonly Workspace work = owner.Work;
    private readonly ActiveSet active = owner.Active;
    private readonly Direction direction = owner.Direction;

    // How far the value has fallen in this run. Rounding error can cycle, but then this stops growing.
    private double fall;

    public Stop Run()
    {
        fall = 0;
        for (int idle = 0; idle <= 10 + owner.Constraints.Members.Length;)
        {
            work.Dense.Watch.Check();
            work.Iterate.Update();

            // Step 1: choose a violated constraint, if any.
            if (EnteringRule.Choose(owner) is not { } p)
                return Stop.Done;

            double before = fall;
            Stop stop = Enter(p, owner.Constraints.NearerSide(p), owner.Constraints.Violation(p));
            if (stop != Stop.Done)
                return stop;
            idle = fall > before ? 0 : idle + 1;
        }

        return Stop.Stuck;
    }

    /// <summary>Step 2: reach a new S-pair that holds constraint p. Each pass ends the loop, drops a row or adds a blocker.</summary>
    /// <param name="p">The entering constraint.</param>
    /// <param name="side">+1 for its upper side, −1 for its lower.</param>
    /// <param name="violation">Its s; 0 for one that only touches its side, and is tried for its curvature.</param>
    public Stop Enter(int p, int side, double violation)
    {
        owner.EnsureM();
        for (double multiplier = 0; ;)
        {
            // (a) The step direction.
            direction.Compute(p);
            if (multiplier == 0 && IsOnlyRounding(p, violation))
                return Stop.Done;
            if (work.StepsLeft <= 0)
                return Interrupt(Stop.StepLimit, p, multiplier);

            // (b) The step length.
            StepLengths lengths = FindLengths(side, violation);
            if (IsContradiction(p, side))
            {
                Observe(p, side, multiplier, lengths with { Partial = double.PositiveInfinity, Full = double.PositiveInfinity, Blocker = Blocker.None });
                return Interrupt(Stop.Infeasible, p, multiplier);
            }

            Observe(p, side, multiplier, lengths);

            // (c) The step.
            if (lengths.IsEndless)
                return EndOfTheRoad(p, side, multiplier, violation);
            double t = lengths.Shortest;
            Move(side * t);
            multiplier += side * t;
            fall += t * (violation - t * direction.Delta / 2);
            violation = Math.Max(0, violation - t * direction.Delta);
            if (lengths.IsFull)
            {
                work.CountAdd(active.Count);
                active.Add(p, side, multiplier, direction);
                return Stop.Done;
            }

            if (lengths.Drops)
            {
                work.CountDrop(active.Count);
                active.Drop(lengths.Leaving);
            }
            else
            {
                owner.Face!.Hold(lengths.Blocker);
            }
        }
    }

    private StepLengths FindLengths(int side, double violation)
    {
        (double t1, int leaving) = active.FirstToReachZero(-side, direction.Rates, 1e-13 * direction.Magnitude);
        double t2 = direction.CurvesUp ? violation / direction.Delta : double.PositiveInfinity;
        return new(t1, leaving, t2, owner.Face?.FirstBlocker(side, direction.Step, Math.Min(t1, t2)) ?? Blocker.None);
    }

    private void Move(double t)
    {
        work.Iterate.Move(t, direction.Step);
        work.Dense.Axpy(-t, direction.Rates, active.Multipliers);
        owner.Face?.Advance(t);
    }

    // A row that depends on the active ones inherits their rounding errors; chasing those is what makes solvers cycle.
    private bool IsOnlyRounding(int p, double violation)
    {
        bool dependent = direction.Length <= 1e-11 * direction.Magnitude;
        if (violation == 0)
            return dependent || Math.Abs(direction.Delta) <= 1e-9 * direction.Length * direction.Length;
        if (!dependent)
            return false;
        double inherited = owner.Constraints.Rounding(p);
        for (int i = 0; i < active.Count; i++)
            inherited += Math.Abs(direction.Rates[i]) * owner.Constraints.Rounding(active.Members[i]);
        return violation <= inherited && owner.Constraints.TryExcuse(p, violation);
    }

    // Whitening blurs dependence, so anything close to a contradiction is put to the caller's own data.
    private bool IsContradiction(int p, int side)
    {
        double blur = 1e-6 * direction.Magnitude;
        if (direction.Length > blur || work.Dense.Norm(direction.Remainder) > blur || active.FirstToReachZero(-side, direction.Rates, blur).Position >= 0)
            return false;
        work.Certificates.Propose(owner, -side, direction.Rates, p, side);
        return work.Certificates.IsConflict(owner, strict: direction.CurvesUp && owner.Role != Role.Feasibility);
    }

    private Stop EndOfTheRoad(int p, int side, double multiplier, double violation)
    {
        bool negligible = violation <= work.Options.Tolerance * work.Data.Norms[p] * work.Iterate.Scale;
        if (multiplier == 0 && direction.IsNull && negligible && owner.Constraints.TryExcuse(p, violation))
            return Stop.Done;
        if (multiplier == 0 && direction.IsNull && TryYielding(side, violation))
            return owner.Settling.Run();
        work.Certificates.Propose(owner, -side, direction.Rates, p, side);
        work.Check.CollectMultipliers(owner, p, multiplier);
        return owner.Rows.Negative > 0 && work.Certificates.IsDescent(owner, side, direction.Step) ? Stop.Unbounded : Stop.Stuck;
    }

    // Nearly parallel active rows magnify the rounding of their own sides. Where a row is violated for no other reason,
    // the active row with the most leverage gives way by a few rounding errors.
    private bool TryYielding(int side, double violation)
    {
        if (active.Count == 0)
            return false;
        double Leverage(int i) => Math.Abs(direction.Rates[i]) * work.Data.Norms[active.Members[i]];
        int strongest = 0;
        for (int i = 1; i < active.Count; i++)
            strongest = Leverage(i) > Leverage(strongest) ? i : strongest;
        (int constraint, double rate) = (active.Members[strongest], -side * direction.Rates[strongest]);
        return owner.Constraints.TryShift(constraint, violation / rate + Math.Sign(rate) * 0.01 * owner.Constraints.Rounding(constraint));
    }

    private Stop Interrupt(Stop stop, int p, double multiplier)
    {
        work.Interrupted = (p, multiplier);
        return stop;
    }

    private void Observe(int p, int side, double multiplier, in StepLengths lengths)
    {
        if (work.Options.OnStep is not null)
            StepObserver.Report(owner, p, multiplier, side, direction.Step, -side, direction.Rates, lengths);
    }
}
