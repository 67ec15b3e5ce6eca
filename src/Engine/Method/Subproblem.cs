namespace MinimaxQP.Method;

/// <summary>Whose constraints a subproblem holds.</summary>
internal enum Role
{
    /// <summary>Those on x alone: a strictly convex QP in ξ.</summary>
    Minimiser,

    /// <summary>Those that involve y: the paper's problem.</summary>
    Maximiser,

    /// <summary>All of them, with the nearest point that meets them as the goal.</summary>
    Feasibility,
}

/// <summary>One set of constraints, with the state that the dual method keeps for it.</summary>
internal sealed class Subproblem
{
    public readonly Workspace Work;
    public readonly Role Role;
    public readonly Constraints Constraints;
    public readonly WhitenedRows Rows;
    public readonly ActiveSet Active;

    public Subproblem(Workspace work, Role role)
    {
        (Work, Role) = (work, role);
        Constraints = new Constraints(work);
        Rows = new WhitenedRows(work, role == Role.Minimiser ? work.Data.Nx : work.Data.N, role == Role.Maximiser ? work.Data.Nx : 0);
        Active = new ActiveSet(work, Rows);
    }

    /// <summary>The minimiser's constraints, when they limit the steps of this one.</summary>
    public MinimiserFace? Face { get; set; }

    /// <summary>The caller's multiplier u is this times λ.</summary>
    public int MultiplierSign => Role == Role.Maximiser ? -1 : 1;

    public Direction Direction => field ??= new Direction(this);

    public Stepwise Stepwise => field ??= new Stepwise(this);

    public Block Block => field ??= new Block(this);

    public Settling Settling => field ??= new Settling(this);

    /// <summary>Moves until none of the constraints is violated, by blocks as far as they go.</summary>
    public Stop Solve(bool byBlocks)
    {
        Stop stop = byBlocks ? Block.Run() : Stop.Stuck;
        return stop == Stop.Stuck ? Stepwise.Run() : stop;
    }

    /// <summary>Forms M if the block method left none, and starts afresh if R was too inaccurate to give a good one.</summary>
    public void EnsureM()
    {
        if (Active.HasM)
            return;
        Active.FormM();
        if (!(Orthogonality.Error(this) < 1e-6))
            Refactor();
    }

    /// <summary>Builds R and M again, a row at a time. A row that no longer curves upward is dropped.</summary>
    public void Refactor()
    {
        int[] members = Active.Members.Span.ToArray();
        double[] sides = Active.Sides.Span.ToArray(), multipliers = Active.Multipliers.Span.ToArray();
        Active.Clear();
        for (int i = 0; i < members.Length; i++)
        {
            Work.Dense.Watch.Check();
            Direction.Compute(members[i]);
            if (Direction.CurvesUp)
                Active.Add(members[i], (int)sides[i], multipliers[i], Direction);
            else
                Work.CountDrop(Active.Count);
        }
    }
}
