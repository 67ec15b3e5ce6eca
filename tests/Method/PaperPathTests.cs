using System.Globalization;
using System.Text.Json;
using MinimaxQP.Formats;

namespace MinimaxQP.Tests.Method;

/// <summary>
/// The nine paths of the paper's two examples, against tables in exact fractions whose rows count from 1.
/// </summary>
public class PaperPathTests
{
    public static TheoryData<int> Paths => [.. Enumerable.Range(0, 9)];

    [Theory]
    [MemberData(nameof(Paths))]
    public void Every_column_of_every_step_is_reproduced(int index)
    {
        using var document = JsonDocument.Parse(File.ReadAllText(Path.Combine(Needs.Root, "tests", "Data", "paths.json")));
        JsonElement path = document.RootElement[index], end = path.GetProperty("end");
        Problem problem = ProblemFile.Read(Needs.Sample($"example{path.GetProperty("example")}.json"));
        Queue<int> entering = new(Rows(path.GetProperty("entering")));
        List<SolveStep> steps = [];
        SolveResult result = Solver.Solve(problem, new() { ChooseEntering = _ => entering.Dequeue(), OnStep = steps.Add });

        int m = problem.H!.Length;
        Assert.Equal(path.GetProperty("steps").GetArrayLength(), steps.Count);
        foreach ((JsonElement line, SolveStep step) in path.GetProperty("steps").EnumerateArray().Zip(steps))
        {
            AssertColumns(line, step.Point, step.Violations.Take(m), step.Objective, step.Multipliers.Take(m));
            Assert.Equal(Rows(line.GetProperty("active")), step.Active);
            Assert.Equal(line.GetProperty("p").GetInt32() - 1, step.Entering);
            AssertClose(line.GetProperty("d"), step.Direction);
            AssertClose(line.GetProperty("r"), step.MultiplierRates);
            Assert.Equal(Fraction(line.GetProperty("t1")), step.PartialLength, 1e-12);
            Assert.Equal(Fraction(line.GetProperty("t2")), step.FullLength, 1e-12);
            Assert.Equal(line.GetProperty("dropped").Deserialize<int?>() - 1, step.Dropped);
        }

        double[] z = [.. result.X, .. result.Y];
        var plain = new Plain(problem);
        AssertColumns(
            end, z, problem.H.Select((h, i) => Plain.Dot(plain.D[i], z) + h), result.Objective!.Value,
            result.Multipliers.Rows);
        Assert.Equal(Rows(end.GetProperty("active")), result.Active);
        Assert.Equal((SolveStatus.Optimal, 0), (result.Status, entering.Count));
    }

    [Fact]
    public void The_most_violated_row_enters_by_default()
    {
        List<SolveStep> steps = [];
        Solver.Solve(ProblemFile.Read(Needs.Sample("example2.json")), new() { OnStep = steps.Add });
        Assert.Equal(3, Assert.Single(steps).Entering);
    }

    [Fact]
    public void A_row_that_is_not_violated_cannot_be_chosen() =>
        Assert.Throws<ArgumentException>(
            () => Solver.Solve(ProblemFile.Read(Needs.Sample("example1.json")), new() { ChooseEntering = _ => 0 }));

    private static void AssertColumns(
        JsonElement line, IEnumerable<double> z, IEnumerable<double> s, double f, IEnumerable<double> u)
    {
        AssertClose(line.GetProperty("z"), z);
        AssertClose(line.GetProperty("s"), s);
        AssertClose(line.GetProperty("u"), u);
        Assert.Equal(Fraction(line.GetProperty("f")), f, 1e-12);
    }

    private static void AssertClose(JsonElement expected, IEnumerable<double> actual) =>
        Assert.Equal(expected.EnumerateArray().Select(Fraction), actual, (a, b) => Math.Abs(a - b) <= 1e-12);

    private static IEnumerable<int> Rows(JsonElement list) => list.EnumerateArray().Select(row => row.GetInt32() - 1);

    private static double Fraction(JsonElement cell) => cell.GetString() is "inf"
        ? double.PositiveInfinity
        : cell.GetString()!.Split('/').Select(part => double.Parse(part, CultureInfo.InvariantCulture))
            .Aggregate((a, b) => a / b);
}
