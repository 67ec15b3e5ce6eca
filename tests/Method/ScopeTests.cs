using MinimaxQP.Formats;

namespace MinimaxQP.Tests.Method;

public class ScopeTests
{
    private static readonly Problem Separate = new()
    {
        G11 = new double[,] { { 1 } },
        G12 = new double[,] { { 2 } },
        G22 = new double[,] { { -1 } },
        Cx = [-9],
        XUpper = [1],
        YUpper = [1],
    };

    [Fact]
    public void Example_1_is_global_only_once_certified()
    {
        Problem problem = ProblemFile.Read(Needs.Sample("example1.json"));
        Assert.Equal(
            (SolveScope.Local, SolveScope.Global),
            (Solver.Solve(problem).Scope, Solver.Solve(problem, new() { Certify = true }).Scope));
    }

    [Fact]
    public void Example_2s_point_of_value_17_is_never_global()
    {
        SolveResult result = Solver.Solve(
            ProblemFile.Read(Needs.Sample("example2.json")), new() { Certify = true, ChooseEntering = _ => 1 });
        Assert.Equal((17, SolveScope.Local), (Math.Round(result.Objective!.Value, 9), result.Scope));
    }

    [Fact]
    public void Separate_polyhedra_are_global_for_free_only_if_G11_is_definite()
    {
        SolveResult result = Solver.Solve(Separate);
        Assert.Equal((SolveScope.Global, 1, 1, -7), (result.Scope, result.X[0], result.Y[0], result.Objective));
        Assert.Equal((6, -1), (Math.Round(result.Multipliers.X[0], 12), Math.Round(result.Multipliers.Y[0], 12)));
        Assert.Equal(SolveScope.Local, Solver.Solve(Separate with { G11 = new double[,] { { -1 } } }).Scope);
    }

    [Theory]
    [InlineData(ProblemType.Type2, SolveScope.Global)]
    [InlineData(ProblemType.Type1, SolveScope.Local)]
    public void Very_many_rows_are_certified_without_forming_Q(ProblemType type, SolveScope expected)
    {
        Problem problem = new ProblemGenerator(type, 5, 10, 2500, 0, 1).Generate().Problem;
        Assert.Equal(expected, Solver.Solve(problem, new() { Certify = true }).Scope);
    }

    [Fact]
    public void No_feasible_x_is_infeasible()
    {
        Problem problem = Separate with { A = new double[,] { { 1 } }, Lower = [2] };
        SolveResult result = Solver.Solve(problem);
        Verdict.AssertHolds(problem, result);
        Assert.EndsWith("row 0; the bound on x[0].", result.Message, StringComparison.Ordinal);
    }

    // The table in docs/problem.md.
    [Theory]
    [InlineData(-2, -1e20, 1e20, -1e20, SolveStatus.Unbounded, null)]
    [InlineData(-2, -1e20, 0, -1e20, SolveStatus.Optimal, 0.0)]
    [InlineData(-2, -1e20, 2, -1e20, SolveStatus.Optimal, -6.5)]
    [InlineData(-2, -1e20, 2, -1, SolveStatus.Unbounded, null)]
    [InlineData(-2, 2, 1e20, -1, SolveStatus.Infeasible, null)]
    [InlineData(1, -1e20, 1e20, -1e20, SolveStatus.Optimal, -0.5)]
    public void The_manuals_example_ends_as_it_says(
        double cx, double xLower, double xUpper, double yLower, SolveStatus status, double? value)
    {
        SolveResult result = Solver.Solve(
            ProblemFile.Read(Needs.Sample("pushed.json")) with
            {
                Cx = [cx],
                XLower = [xLower],
                XUpper = [xUpper],
                YLower = [yLower],
            });
        Assert.Equal(
            (status, value),
            (result.Status, result.Objective is { } objective ? Math.Round(objective, 12) : (double?)null));
    }

    // x ≤ y ≤ 1 leaves the maximiser no reply once x passes 1.
    [Theory]
    [InlineData(-1, 1, SolveStatus.Optimal)]
    [InlineData(-1, 2, SolveStatus.Unbounded)]
    [InlineData(1.5, 2, SolveStatus.Infeasible)]
    public void The_minimisers_box_decides_whether_the_maximiser_can_be_left_without_a_reply(
        double lower, double upper, SolveStatus expected)
    {
        Problem problem = Separate with
        {
            A = new double[,] { { 1 } },
            B = new double[,] { { -1 } },
            H = [0],
            XLower = [lower],
            XUpper = [upper],
        };
        SolveResult result = Solver.Solve(problem);
        Assert.Equal(expected, result.Status);
        Verdict.AssertHolds(problem, result);
    }
}
