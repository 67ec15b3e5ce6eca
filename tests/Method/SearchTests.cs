using System.Globalization;

namespace MinimaxQP.Tests.Method;

public class SearchTests
{
    private static readonly SolverOptions Searching = new() { Search = true };

    // −x² + 0.5x on [−1, 2] has local minima at both ends: −1.5 and −3.
    private static readonly Problem TwoValleys =
        new() { G11 = new double[,] { { -2 } }, Cx = [0.5], XLower = [-1], XUpper = [2] };

    [Fact]
    public void A_search_finds_the_lower_valley_and_stays_local()
    {
        SolveResult result = Solver.Solve(TwoValleys, Searching with { Starts = 20 });
        Assert.Equal(
            (SolveStatus.Optimal, SolveScope.Local, -3, 20),
            (result.Status, result.Scope, result.Objective, result.Stats.Starts));
        Assert.InRange(result.Stats.StartsAtBest, 1, 19);
    }

    [Theory]
    [InlineData(-0.5, -1)]
    [InlineData(1, 2)]
    [InlineData(-1e9, -1)]
    public void A_start_leads_into_its_own_valley(double start, double end)
    {
        using var solver = new ReusableSolver(TwoValleys);
        solver.StartAt([start]);
        Assert.Equal([end], solver.Solve().X);
        Assert.Contains("must have 1", Assert.Throws<ArgumentException>(() => solver.StartAt([1, 2])).Message);
    }

    [Fact]
    public void The_message_gives_the_negative_curvature()
    {
        Problem saddle = new() { G11 = new double[,] { { 1, 3 }, { 3, 1 } }, XLower = [-1, -1], XUpper = [1, 1] };
        Assert.Contains("not convex in x: the least eigenvalue of G11 is -2.", Solver.Solve(saddle).Message);
        Problem game = TwoValleys with { G12 = new double[,] { { 1 } }, G22 = new double[,] { { -2 } } };
        Assert.EndsWith("G12ᵀ is -1.5.", Solver.Solve(game).Message);
    }

    [Fact]
    public void A_coupled_row_without_sides_leaves_nothing_to_press_on()
    {
        MatrixView one = MatrixView.Identity(1);
        var problem = new Problem { G11 = one, G22 = MatrixView.Identity(1, -1), Cx = [1], A = one, B = one };
        Assert.Equal(-0.5, Solver.Solve(problem, Searching).Objective);
    }

    [Fact]
    public void A_convex_problem_is_solved_once()
    {
        SolveResult result = Solver.Solve(TwoValleys with { G11 = new double[,] { { 2 } } }, Searching);
        Assert.Equal((SolveScope.Global, 1), (result.Scope, result.Stats.Starts));
    }

    [Fact]
    public void A_time_limit_returns_the_best_so_far_and_progress_is_shown()
    {
        var phases = new Phases();
        SolverOptions endless =
            Searching with { Starts = int.MaxValue, TimeLimit = TimeSpan.FromSeconds(3), Progress = phases };
        SolveResult result = Solver.Solve(TwoValleys, endless with { Threads = 1 });
        Assert.Equal((SolveStatus.Optimal, -3), (result.Status, result.Objective));
        Assert.Contains("time limit cut short the search", result.Message);
        Assert.Contains(SolvePhase.Searching, phases);
    }

    /// <summary>MINIMAXQP_SEEDS and MINIMAXQP_VARIABLES make it a longer run.</summary>
    [Theory]
    [InlineData(true, true, false)]
    [InlineData(true, false, false)]
    [InlineData(true, true, true)]
    [InlineData(true, false, true)]
    [InlineData(false, true, true)]
    public void A_search_agrees_with_enumeration(bool coupled, bool boxed, bool indefinite)
    {
        (int seeds, int variables) = (Setting("MINIMAXQP_SEEDS", 100), Setting("MINIMAXQP_VARIABLES", 4));
        var family = new SingularProblem(variables, 4)
        {
            FewestVariables = 2,
            Coupled = coupled,
            BoxedX = boxed,
            Indefinite = indefinite,
        };
        int missed = Enumerable.Range(0, seeds).Count(seed =>
        {
            Problem problem = (family with { BoxedY = seed % 2 == 0 }).Draw(seed);
            SolveResult result = Solver.Solve(problem, Searching with { Threads = 1 });
            Assert.True(Solver.Check(problem, result).Holds, $"seed {seed}");
            (SolveStatus status, double value) = Enumeration.Solve(problem);
            return status != result.Status || Math.Abs(value - (result.Objective ?? value)) > 1e-6 * (1 + Math.Abs(value));
        });
        TestContext.Current.TestOutputHelper!.WriteLine($"{missed} of {seeds} differ");
        Assert.InRange(missed, 0, seeds / 100);
    }

    [Fact]
    public void Threads_change_nothing_and_neither_a_search_nor_a_restart_is_worse()
    {
        for (int seed = 0; seed < 30; seed++)
        {
            var family = new SingularProblem(8, 8)
            {
                FewestVariables = 4,
                Coupled = true,
                BoxedX = true,
                Indefinite = seed % 2 == 0,
            };
            Problem problem = family.Draw(seed);
            SolverOptions options = Searching with { Starts = 48, Seed = seed };
            SolveResult plain = Solver.Solve(problem), one = Solver.Solve(problem, options with { Threads = 1 });
            SolveResult many = Solver.Solve(problem, options with { Threads = 4 });
            Assert.Equal(one.X, many.X);
            Assert.Equal((one.Message, one.Stats.Adds), (many.Message, many.Stats.Adds));
            Assert.False(one.Objective > plain.Objective);
            if (one.Objective is not { } lowest)
                continue;
            using var solver = new ReusableSolver(problem);
            solver.StartAt(one.X, one.Y);
            Assert.False(solver.Solve().Objective > lowest + 1e-8 * (1 + Math.Abs(lowest)), $"seed {seed}");
        }
    }

    [Fact]
    public void Public_problems_reach_their_proven_minima()
    {
        Expected[] problems =
        [
            .. Expected.In(Needs.Shared("data/applications"))
            .Where(one => one.Name.StartsWith("absolute", StringComparison.Ordinal)),
            .. Expected.In(Needs.Shared("data/nonconvex")).Where((_, k) => k % 12 == 0),
        ];
        Assert.All(problems, one =>
            Assert.Equal(
                one.Objective!.Value,
                Solver.Solve(one.Problem, Searching).Objective!.Value,
                1e-5 * (1 + Math.Abs(one.Objective.Value))));
    }

    [Fact]
    public async Task The_tool_searches_starts_and_says_when_lower_values_may_exist()
    {
        using var scratch = new Scratch();
        string problem = scratch.Write("p.json", """{"G11": [[-2]], "cx": [0.5], "xLower": [-1], "xUpper": [2]}""");
        Assert.Matches("Lower values may exist.*--certify.*--search", (await Run.ToolAsync("solve", problem)).Out);
        Run searched = await Run.ToolAsync("solve", problem, "--search", "--starts", "9", "--seed", "4", "--json");
        Assert.Equal(
            9, MinimaxQP.Formats.ResultFile.ParseJson(System.Text.Encoding.UTF8.GetBytes(searched.Out)).Stats.Starts);
        Assert.Matches(
            "objective +-3\\b",
            (await Run.ToolAsync("solve", problem, "--start", scratch.Write("s.json", """{"x": [1]}"""))).Out);
        (await Run.ToolAsync("solve", problem, "--start", scratch.Write("t.json", """{"x": ["a"]}""")))
            .AssertRefused("x[0] is not a number");
        (await Run.ToolAsync("solve", problem, "--starts", "9")).AssertRefused("needs --search");
    }

    private static int Setting(string name, int usual) =>
        Environment.GetEnvironmentVariable(name) is { } text ? int.Parse(text, CultureInfo.InvariantCulture) : usual;

    private sealed class Phases : HashSet<SolvePhase>, IProgress<SolveProgress>
    {
        public void Report(SolveProgress value) => Add(value.Phase);
    }
}
