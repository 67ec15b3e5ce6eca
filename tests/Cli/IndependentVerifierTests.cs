using MinimaxQP.Formats;

namespace MinimaxQP.Tests.Cli;

/// <summary>SolveResult files against ../shared/verify.py.</summary>
public class IndependentVerifierTests
{
    [Fact]
    public void A_sample_of_every_kind_passes() =>
        Assert.True(Verifier.AssertAllPass(Sample().Select(problem => (problem, Solver.Solve(problem)))) > 400);

    private static IEnumerable<Problem> Sample()
    {
        IEnumerable<string> files =
        [
            Needs.Shared("data/market/attack-b11.json"),
            Needs.Shared("data/market/attack-b12.json"),
            .. Directory.GetFiles(Needs.Shared("data/hard"), "*.json"),
            .. Directory.GetFiles(Needs.Shared("data/mpc")),
        ];
        foreach (string file in files)
            yield return ProblemFile.Read(file);
        for (int seed = 0; seed < 200; seed++)
        {
            yield return new ProblemGenerator((ProblemType)(1 + seed % 2), 4, 6, 10, 3, seed) { XRows = seed % 3, XBox = seed % 3 == 2, XActive = seed % 3 }.Generate().Problem;
            yield return (
                Method.SmallProblemTests.Sizes(seed, 5, 8) with { Degenerate = seed % 4 == 0, Convex = seed % 5 < 2, MinimiserConstraints = seed % 3 > 0 }).Draw(seed);
        }
    }
}
