namespace MinimaxQP.Method;

/// <summary>Turns a step into the caller's variables, for <see cref="SolverOptions.OnStep"/>.</summary>
internal static class StepObserver
{
    /// <summary>The point is about to move along stepSign·step, and λ along rateSign·rates.</summary>
    public static void Report(Subproblem owner, int entering, double multiplier, int stepSign, Vec step, int rateSign, Vec rates, in StepLengths lengths)
    {
        Workspace work = owner.Work;
        if (owner.Role == Role.Feasibility)
            return;

        // The search for a feasible x keeps no y, so the observer is shown the unconstrained reply.
        bool xOnly = work.Iterate.XOnly;
        if (xOnly)
            work.Iterate.ReplyToX();
        work.Iterate.Update();
        work.Iterate.XOnly = xOnly;
        work.Check.CollectMultipliers(owner, entering, multiplier);
        work.Check.Measure();

        Vec direction = work.Check.Gradient;
        direction.Clear();
        work.Dense.Scale(stepSign, step, direction);
        work.Factor.Unwhiten(direction);
        double toCaller = -rateSign * owner.MultiplierSign;
        work.Options.OnStep!(new SolveStep
        {
            Point = work.Iterate.Z.Span.ToArray(),
            Violations = [.. Enumerable.Range(0, work.Data.ConstraintCount).Select(owner.Constraints.Violation)],
            Objective = work.Check.Objective,
            Active = owner.Active.Members.Span.ToArray(),
            Multipliers = work.Check.Multipliers.Span.ToArray(),
            Entering = entering,
            IsRelease = owner.Role == Role.Maximiser && !work.Data.InvolvesY(entering),
            Direction = direction.Span.ToArray(),
            MultiplierRates = Array.ConvertAll(rates.Span.ToArray(), rate => toCaller * rate),
            PartialLength = lengths.Partial,
            FullLength = lengths.Full,
            Length = lengths.Shortest,
            Dropped = lengths.Drops ? owner.Active.Members[lengths.Leaving] : null,
            Blocking = lengths.IsBlocked ? lengths.Blocker.Constraint : null,
        });
    }
}
