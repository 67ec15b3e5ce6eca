namespace MinimaxQP.Cli;

/// <summary>The paper's table of steps. As there, constraints count from 1. Long vectors are cut short.</summary>
internal sealed class StepTable(Problem problem)
{
    private const int MostShown = 12;

    private readonly int rows = problem.GetSize().Rows;
    private readonly bool hasBounds = (problem.XLower ?? problem.XUpper ?? problem.YLower ?? problem.YUpper) is not null;
    private readonly List<string[]> lines = [];

    public void Add(SolveStep step)
    {
        string outcome = step.Dropped is { } dropped ? $"drop {dropped + 1}"
            : step.Blocking is { } blocking ? $"blocked by {blocking + 1}"
            : double.IsInfinity(step.Length) ? "no end"
            : step.IsRelease ? $"release {step.Entering + 1}" : $"add {step.Entering + 1}";
        lines.Add([
            $"{lines.Count + 1}", Vector(step.Point), Vector(Shown(step.Violations)), Number(step.Objective),
            Set(step.Active), Vector(Shown(step.Multipliers)),
            $"{step.Entering + 1}", Vector(step.Direction), Vector(step.MultiplierRates),
            Number(step.PartialLength), Number(step.FullLength), outcome]);
    }

    public void Print(SolveResult result, Terminal terminal)
    {
        double[] multipliers = [.. result.Multipliers.Rows, .. result.Multipliers.X, .. result.Multipliers.Y];
        string[] end =
        [
            "end", Vector([.. result.X, .. result.Y]), Vector(Shown(FinalViolations(result))),
            result.Objective is { } f ? Number(f) : "",
            Set([.. Enumerable.Range(0, multipliers.Length).Where(i => multipliers[i] != 0)]),
            Vector(Shown(multipliers)), "", "", "", "", "", "",
        ];
        terminal.PrintTable(["step", "z", "s", "f", "active", "u", "p", "d", "r", "t1", "t2", "outcome"], [.. lines, end]);
        terminal.Out.WriteLine("Constraints count from 1 in this table, as in the paper.\n");
    }

    private static string Number(double value) => double.IsInfinity(value)
        ? (value > 0 ? "inf" : "-inf")
        : $"{value + 0.0:G6}";

    // Entries that are rounding error beside the largest would only hide the pattern.
    private static string Vector(IReadOnlyList<double> values)
    {
        double noise = 1e-13 * values.Where(double.IsFinite).Select(Math.Abs).Append(1).Max();
        return $"({Join(values, value => Number(Math.Abs(value) < noise ? 0 : value))})";
    }

    private static string Set(IReadOnlyList<int> constraints) =>
        $"{{{Join(constraints, constraint => $"{constraint + 1}")}}}";

    private static string Join<T>(IReadOnlyList<T> values, Func<T, string> format) =>
        string.Join(", ", values.Take(MostShown).Select(format)) + (values.Count > MostShown ? ", …" : "");

    private static double Violation(double value, double[]? lower, double[]? upper, int i) =>
        Math.Max(
            value - (upper is [_, ..] ? upper[i] : double.PositiveInfinity),
            (lower is [_, ..] ? lower[i] : double.NegativeInfinity) - value);

    private static double Product(MatrixView matrix, int row, double[] vector) => matrix.IsEmpty
        ? 0
        : vector.Select((value, j) => matrix[row, j] * value).Sum();

    private double[] FinalViolations(SolveResult result)
    {
        double[]? upper = problem.H is [_, ..] ? [.. problem.H.Select(h => -h)] : problem.Upper;
        return
        [
            .. Enumerable.Range(0, rows).Select(i =>
                Violation(Product(problem.A, i, result.X) + Product(problem.B, i, result.Y), problem.Lower, upper, i)),
            .. result.X.Select((x, j) => Violation(x, problem.XLower, problem.XUpper, j)),
            .. result.Y.Select((y, j) => Violation(y, problem.YLower, problem.YUpper, j)),
        ];
    }

    private IReadOnlyList<double> Shown(IReadOnlyList<double> perConstraint) => hasBounds
        ? perConstraint
        : [.. perConstraint.Take(rows)];
}
