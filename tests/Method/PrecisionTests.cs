namespace MinimaxQP.Tests.Method;

public class PrecisionTests
{
    private static readonly ProblemGenerator Large = new(ProblemType.Type2, 200, 400, 600, 200, 1);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Single_precision_is_as_accurate_and_can_be_turned_off(bool limitsX)
    {
        PlantedProblem planted = (limitsX ? Large with { XBox = true, XRows = 40, XActive = 48 } : Large).Generate();
        (SolverOptions, Precision)[] cases =
        [
            (new(), Precision.Mixed),
            (new() { Precision = Precision.Double }, Precision.Double),
            (new() { Method = SolveMethod.Stepwise }, Precision.Double),
        ];
        foreach ((SolverOptions options, Precision used) in cases)
        {
            SolveResult result = Solver.Solve(planted.Problem, options);
            Verdict.AssertPlanted(planted, result, distance: 1e-11);
            Assert.Equal(used, result.Stats.Precision);
        }
    }

    [Theory]
    [InlineData(1e-1, Precision.Mixed)]
    [InlineData(1e-6, Precision.Double)]
    [InlineData(1e-9, Precision.Double)]
    public void An_ill_conditioned_block_goes_on_in_double(double ridge, Precision used)
    {
        const int N = 600;
        var random = new Random(1);
        var problem = new Problem
        {
            G11 = Plain.Table(N, N, (i, j) => (i == j ? 1 + ridge : 0) - 1.0 / N),
            Cx = [.. Enumerable.Range(0, N).Select(_ => random.NextDouble() - 0.5)],
            XLower = [.. Enumerable.Repeat(-0.4, N)],
            XUpper = [.. Enumerable.Repeat(0.4, N)],
        };
        SolveResult result = Solver.Solve(problem);
        Verdict.AssertOptimal(problem, result);
        Assert.Equal(used, result.Stats.Precision);
    }

    [Fact]
    public void A_vertex_is_found_whatever_the_precision()
    {
        PlantedProblem planted = new ProblemGenerator(ProblemType.Type2, 200, 400, 600, 400, 1).Generate();
        Verdict.AssertPlanted(planted, Solver.Solve(planted.Problem), distance: 1e-6);
    }

    [Theory]
    [InlineData(SolveMethod.Auto, false)]
    [InlineData(SolveMethod.Block, true)]
    [InlineData(SolveMethod.Stepwise, true)]
    public void A_shortlist_misses_none_of_many_rows(SolveMethod method, bool limitsX)
    {
        for (int seed = 0; seed < 10; seed++)
        {
            var tall = new ProblemGenerator(ProblemType.Type2, 6, 12, 5000, 6, seed);
            PlantedProblem planted =
                (limitsX ? tall with { XBox = true, XRows = seed * 400, XActive = 3 } : tall).Generate();
            Verdict.AssertPlanted(planted, Solver.Solve(planted.Problem, new() { Method = method }));
        }
    }
}
