namespace MinimaxQP.Method;

/// <summary>Fills the caller's result, reusing its arrays where they fit.</summary>
internal static class Report
{
    private const int MostNamed = 12;

    public static void Iterate(SolveResult result, SolveStatus status, Workspace work)
    {
        (ProblemData data, KktCheck check) = (work.Data, work.Check);
        if (status != SolveStatus.Optimal)
        {
            if (work.Iterate.XOnly)
                work.Iterate.ReplyToX();
            check.Measure();
        }

        Begin(result, status);
        result.X = Copy(work.Iterate.Z.First(data.Nx), result.X);
        result.Y = Copy(work.Iterate.Z.From(data.Nx), result.Y);
        Split(check.Multipliers, data, result.Multipliers ??= new());
        for (int row = 0; row < data.M; row++)
        {
            if (check.Multipliers[row] != 0 || data.IsEquality(row))
                result.Active.Add(row);
        }

        result.Residuals = check.Residuals;
        result.Objective = status != SolveStatus.Unbounded && double.IsFinite(check.Objective) ? check.Objective : null;
        if (status == SolveStatus.Infeasible)
            Conflict(result, work);
        if (status == SolveStatus.Unbounded)
            Descent(result, work);
    }

    /// <summary>The time limit may strike in the middle of a step, so the point is the last one that was complete.</summary>
    public static void Interrupted(SolveResult result, Subproblem current, Workspace work)
    {
        work.Iterate.AbandonStep();
        work.Check.CollectMultipliers(current);
        Iterate(result, SolveStatus.TimeLimit, work);
    }

    public static void WithoutIterate(SolveResult result, SolveStatus status, ProblemData data)
    {
        Begin(result, status);
        (result.X, result.Y) = (new double[data.Nx], new double[data.Ny]);
        result.Multipliers = Zeros(data);
    }

    public static void WrongCurvature(SolveResult result, ProblemData data, int variable)
    {
        WithoutIterate(result, SolveStatus.UnsupportedCurvature, data);
        result.Message = variable >= data.Nx
            ? $"G22 is not negative definite to working precision: its factorisation fails at y[{variable - data.Nx}]."
            : $"{(data.Ny == 0 ? "G11" : "Γ = G11 − G12·G22⁻¹·G12ᵀ")} is not positive definite to working precision: its factorisation fails at x[{variable}].";
    }

    public static void BrokenEmptyRow(SolveResult result, int row, Workspace work)
    {
        WithoutIterate(result, SolveStatus.Infeasible, work.Data);
        work.Certificates.Weights.Clear();
        work.Certificates.Weights[row] = work.Data.Upper[row] < 0 ? 1 : -1;
        Conflict(result, work);
    }

    /// <summary>If the solve throws, a reused result must not still claim the previous answer.</summary>
    public static void Unfinished(SolveResult result) =>
        (result.Status, result.Scope, result.Objective, result.Message) = (SolveStatus.Inaccurate, null, null, "The solve did not finish.");

    public static void Global(SolveResult result) => (result.Scope, result.Message) = (SolveScope.Global, "Found the global optimum.");

    public static void Degenerate(SolveResult result) =>
        result.Message = "Found a local minimax point of its active constraints. Others touch it with no multiplier; they were probed, which is no proof.";

    public static void Conflict(SolveResult result, Workspace work)
    {
        (result.Status, result.Objective, result.Descent) = (SolveStatus.Infeasible, null, null);
        ConstraintValues conflict = result.Conflict = Split(work.Certificates.Weights, work.Data, new());
        string?[] parts =
        [
            List("row ", "rows ", conflict.Rows, i => work.Data.RowNames is { } names ? $"{i} ({names[i]})" : $"{i}"),
            List("the bound on ", "the bounds on ", conflict.X, j => $"x[{j}]"),
            List("the bound on ", "the bounds on ", conflict.Y, j => $"y[{j}]"),
        ];
        result.Message = $"No point satisfies the constraints. In conflict: {string.Join("; ", parts.OfType<string>())}.";
    }

    private static void Descent(SolveResult result, Workspace work)
    {
        Certificates ray = work.Certificates;
        work.Dense.Scale(-1, ray.Weights, ray.Weights);
        result.Descent = new() { X = Copy(ray.Dx, []), Multipliers = Split(ray.Weights, work.Data, new()) };
        if (work.Dense.MaxAbs(ray.Dx) == 0)
            result.Message = "The minimiser can leave the maximiser no feasible reply, as it does at this x.";
    }

    private static void Begin(SolveResult result, SolveStatus status)
    {
        (result.Status, result.Objective, result.Residuals, result.Conflict, result.Descent) = (status, null, null, null, null);
        result.Scope = status == SolveStatus.Optimal ? SolveScope.Local : null;
        (result.Active ??= []).Clear();
        result.Message = status switch
        {
            SolveStatus.Optimal => "Found a local minimax point.",
            SolveStatus.Unbounded => "The minimiser can push the value down without end. A local minimax point may still exist.",
            SolveStatus.StepLimit => "The step limit was reached.",
            SolveStatus.TimeLimit => "The time limit was reached.",
            _ => "Rounding error kept the answer from meeting the tolerance.",
        };
    }

    private static ConstraintValues Zeros(ProblemData data) => new() { Rows = new double[data.M], X = new double[data.Nx], Y = new double[data.Ny] };

    private static ConstraintValues Split(Vec values, ProblemData data, ConstraintValues target)
    {
        target.Rows = Copy(values.First(data.M), target.Rows);
        target.X = Copy(values.Part(data.M, data.Nx), target.X);
        target.Y = Copy(values.From(data.M + data.Nx), target.Y);
        return target;
    }

    // Adding 0 turns −0 into 0.
    private static double[] Copy(Vec values, double[]? target)
    {
        if (target?.Length != values.Length)
            target = new double[values.Length];
        for (int i = 0; i < target.Length; i++)
            target[i] = values[i] + 0.0;
        return target;
    }

    private static string? List(string one, string many, double[] weights, Func<int, string> name)
    {
        int[] used = [.. Enumerable.Range(0, weights.Length).Where(i => weights[i] != 0)];
        var names = used.Take(MostNamed).Select(name);
        return used.Length == 0 ? null : (used.Length == 1 ? one : many) + string.Join(", ", names) + (used.Length > MostNamed ? $" and {used.Length - MostNamed} more" : "");
    }
}
