namespace MinimaxQP.Method;

/// <summary>The paper's Step 1, corrected: rows of K enter first, but every row is looked at.</summary>
internal static class EnteringRule
{
    public static int? Choose(Subproblem owner)
    {
        if (owner.Work.Options.ChooseEntering is { } choose && owner.Role != Role.Feasibility)
            return AskCaller(owner, choose);

        // Whether a row is in K is learnt by whitening it, so only the rows that come up are ever whitened.
        while (true)
        {
            (int candidate, int outsideK) = MostViolated(owner);
            if (candidate < 0)
                return outsideK < 0 ? null : outsideK;
            owner.Rows.Get(candidate);
            if (owner.Rows.IsInK(candidate))
                return candidate;
        }
    }

    // Asked for by name, the method compares raw violations as the paper does. Otherwise it compares distances, which
    // the scaling of a row cannot change.
    private static (int Candidate, int OutsideK) MostViolated(Subproblem owner)
    {
        (Constraints constraints, WhitenedRows rows, SolverOptions options) = (owner.Constraints, owner.Rows, owner.Work.Options);
        bool raw = options.Method == SolveMethod.Stepwise || options.FollowsSteps;
        Vec norms = owner.Work.Data.Norms;
        (int candidate, int outsideK, int violated) = (-1, -1, 0);
        (double best, double bestOutsideK, double worst) = (0, 0, 0);
        foreach (int constraint in constraints.Members.Span)
        {
            double violation = constraints.Violation(constraint);
            if (!(violation > 0) || owner.Active.Contains(constraint) || violation <= constraints.Allowance(constraint))
                continue;
            violated++;
            worst = double.MaxNative(worst, violation);
            double score = raw ? violation : violation / norms[constraint];
            if (rows.Has(constraint) && !rows.IsInK(constraint))
            {
                if (score > bestOutsideK)
                    (outsideK, bestOutsideK) = (constraint, score);
            }
            else if (score > best)
            {
                (candidate, best) = (constraint, score);
            }
        }

        owner.Work.Meter?.ReportIterating(owner.Active.Count, violated, worst);
        return (candidate, outsideK);
    }

    private static int? AskCaller(Subproblem owner, Func<IReadOnlyList<int>, int> choose)
    {
        Constraints constraints = owner.Constraints;
        int[] violated = [.. constraints.Members.Span.ToArray()
            .Where(c => !owner.Active.Contains(c) && constraints.Violation(c) > constraints.Allowance(c))
            .OrderByDescending(constraints.Violation)];
        if (violated.Length == 0)
            return null;
        int chosen = choose(Array.AsReadOnly(violated));
        return violated.Contains(chosen) ? chosen : throw new ArgumentException($"ChooseEntering returned {chosen}, which is not a violated constraint.");
    }
}
