using System.Globalization;
using MinimaxQP.Formats;

namespace MinimaxQP.Perf.Peers;

/// <summary>A search with the default starts, against the proven minima of public non-convex QPs.</summary>
internal static class SearchTarget
{
    public static bool Run(string data, Backend backend)
    {
        string folder = Path.Combine(data, "nonconvex");
        Outcome[] outcomes = [.. File.ReadLines(Path.Combine(folder, "expected.csv")).Skip(1).Select(Solve)];
        Harness.Heading("Set", "Problems", "One descent reaches", "A search reaches", "Median, s", "Slowest, s");
        foreach (IGrouping<string, Outcome> set in outcomes.GroupBy(one => one.Set).Concat(outcomes.GroupBy(_ => "all")))
        {
            double[] seconds = [.. set.Select(one => one.Seconds).Order()];
            Harness.Line(
                set.Key, $"{seconds.Length}", $"{set.Count(one => one.ByDescent)}", $"{set.Count(one => one.BySearch)}",
                $"{seconds[seconds.Length / 2]:G2}", $"{seconds[^1]:G2}");
        }

        return outcomes.All(one => one.PassesCheck);

        Outcome Solve(string line)
        {
            string[] cells = line.Split(',');
            double least = double.Parse(cells[2], CultureInfo.InvariantCulture);
            Problem problem = ProblemFile.Read(Path.Combine(folder, cells[0] + ".npz"));
            SolveResult plain = Solver.Solve(problem, new() { Backend = backend });
            SolveResult searched = Solver.Solve(problem, new() { Backend = backend, Search = true });
            bool Reaches(SolveResult result) => result.Objective <= least + 1e-6 * (1 + Math.Abs(least));
            return new(
                cells[3], Reaches(plain), Reaches(searched), searched.Stats.Seconds,
                Solver.Check(problem, searched).Holds);
        }
    }

    private sealed record Outcome(string Set, bool ByDescent, bool BySearch, double Seconds, bool PassesCheck);
}
