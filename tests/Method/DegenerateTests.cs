namespace MinimaxQP.Tests.Method;

public class DegenerateTests
{
    private static readonly double[,] Identity = { { 1, 0 }, { 0, 1 } };

    public static TheoryData<SolveMethod> Methods => [SolveMethod.Block, SolveMethod.Stepwise];

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_feasible_set_of_one_point_is_found(SolveMethod method)
    {
        double[][] rows = Plain.Table(40, 2, (i, j) => j == 0 ? Math.Cos(i) : Math.Sin(i));
        var problem = new Problem
        {
            G11 = Identity,
            Cx = [-100, 7],
            A = rows,
            Upper = [.. rows.Select(row => 0.1 * row[0] + 0.7 * row[1])],
        };
        SolveResult result = Solver.Solve(problem, new() { Method = method });
        Verdict.AssertOptimal(problem, result);
        Assert.InRange(Plain.Distance([0.1, 0.7], result.X), 0, 1e-12);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Dependent_equalities_are_accepted_only_if_they_agree(SolveMethod method)
    {
        Problem Sides(double last) =>
            new()
            {
                G11 = Identity,
                A = new double[,] { { 1, 1 }, { 1, -1 }, { 3, 1 } },
                Lower = [0.3, 0.1, last],
                Upper = [0.3, 0.1, last],
                RowNames = ["a", "b", "c"],
            };
        Verdict.AssertOptimal(Sides(0.7), Solver.Solve(Sides(0.7), new() { Method = method }));
        SolveResult conflict = Solver.Solve(Sides(0.7001), new() { Method = method });
        Verdict.AssertHolds(Sides(0.7001), conflict);
        Assert.Equal("No point satisfies the constraints. In conflict: rows 0 (a), 1 (b), 2 (c).", conflict.Message);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Nearly_parallel_rows_that_meet_far_away_are_not_called_infeasible(SolveMethod method)
    {
        var problem = new Problem { G11 = Identity, A = new double[,] { { 1, 0 }, { -1, -1e-9 } }, Upper = [0, -1] };
        SolveResult result = Solver.Solve(problem, new() { Method = method });
        Verdict.AssertOptimal(problem, result);
        Assert.Equal(1, result.X[1] / 1e9, 1e-9);
    }

    [Fact]
    public void A_singular_Hessian_has_its_ray_found_even_where_Cholesky_would_pass_it()
    {
        for (int seed = 0; seed < 2000; seed++)
        {
            var random = new Random(seed);
            int n = random.Next(2, 25);
            double[][] root = Plain.Table(n, n - 1, (_, _) => random.NextDouble() - 0.5);
            var problem = new Problem
            {
                G11 = Plain.Table(n, n, (i, j) => Plain.Dot(root[i], root[j])),
                Cx = [.. root.Select(_ => random.NextDouble())],
            };
            Assert.Equal((seed, SolveStatus.Unbounded), (seed, Solver.Solve(problem).Status));
        }
    }

    [Fact]
    public void A_Gamma_that_is_only_rounding_error_counts_as_flat()
    {
        var problem = new Problem
        {
            G11 = new[,] { { -1.0 / 3 + 1e-16 } },
            G12 = new double[,] { { 1 } },
            G22 = new double[,] { { -3 } },
            Cx = [1],
        };
        Assert.Equal(SolveStatus.Unbounded, Solver.Solve(problem).Status);
    }

    [Fact]
    public void Badly_scaled_variables_are_not_mistaken_for_singularity()
    {
        SolveResult result = Solver.Solve(
            new Problem { G11 = new[,] { { 1e-12, 0 }, { 0, 1e12 } }, Cx = [-1e-12, -2e12], XUpper = [0.5, 5] });
        Assert.InRange(Plain.Distance([0.5, 2], result.X), 0, 1e-14);
    }

    // At x = y = 0 the row y ≤ 2x touches with no multiplier, yet for x < 0 the value is −1.5x².
    [Fact]
    public void A_touching_row_along_which_the_value_falls_is_not_called_optimal()
    {
        var problem = new Problem
        {
            G11 = new double[,] { { 1 } },
            G22 = new double[,] { { -1 } },
            A = new double[,] { { -2 } },
            B = new double[,] { { 1 } },
            H = [0],
        };
        SolveResult result = Solver.Solve(problem);
        Assert.Equal(SolveStatus.Unbounded, result.Status);
        Verdict.AssertHolds(problem, result);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Barely_regularised_matrix_games_are_solved(SolveMethod method)
    {
        for (int seed = 0; seed < 300; seed++)
        {
            var random = new Random(seed);
            int n = random.Next(2, 8);
            var game = new Problem
            {
                G11 = Plain.Table(n, n, (i, j) => i == j ? 1e-5 : 0),
                G12 = Plain.Table(n, n, (_, _) => random.Next(-2, 3)),
                G22 = Plain.Table(n, n, (i, j) => i == j ? -1e-5 : 0),
                A = Plain.Table(2, n, (i, _) => 1 - i),
                B = Plain.Table(2, n, (i, _) => i),
                Lower = [1, 1],
                Upper = [1, 1],
                XLower = new double[n],
                YLower = new double[n],
            };
            Verdict.AssertOptimal(game, Solver.Solve(game, new() { Method = method }), $"seed {seed}");
        }
    }

    [Fact]
    public void A_tolerance_that_cannot_be_met_is_inaccurate_with_the_best_iterate()
    {
        PlantedProblem planted = new ProblemGenerator(ProblemType.Type2, 10, 20, 30, 10, 1).Generate();
        SolveResult result = Solver.Solve(planted.Problem, new() { Tolerance = 1e-30 });
        Assert.Equal((SolveStatus.Inaccurate, null), (result.Status, result.Scope));
        Assert.InRange(result.Residuals!.Value.Dual, 1e-30, 1e-14);
        Assert.InRange(Plain.Distance(planted.Solution.Y, result.Y), 0, 1e-11);
    }
}
