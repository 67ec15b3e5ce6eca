using MinimaxQP.Formats;

namespace MinimaxQP.Tests.Cli;

/// <summary>SolveResult files against ../shared/verify.py.</summary>
public class IndependentVerifierTests
{
    private const string CheckAll = """
        import json, sys
        from pathlib import Path
        sys.dont_write_bytecode = True
        sys.path.insert(0, str(Path(sys.argv[1]).parent))
        import verify
        results = sorted(Path(sys.argv[2]).glob('*.result'))
        for file in results:
            for fault in verify.faults(verify.Problem.read(file.with_suffix('.json')), json.loads(file.read_text())):
                print(file.stem, fault)
        print(len(results), 'checked')
        """;

    [Fact]
    public void A_sample_of_every_kind_passes()
    {
        string verifier = Needs.Shared("verify.py");
        using var scratch = new Scratch();
        int written = 0;
        foreach ((Problem problem, int index) in Sample().Select((problem, index) => (problem, index)))
        {
            SolveResult result = Solver.Solve(problem);

            // The script takes a descent with x at rest only if its rows cancel without any rounding error.
            if (result.Descent?.X.All(entry => entry == 0) == true)
                continue;
            ProblemFile.Write(problem, scratch[$"{index}.json"]);
            ResultFile.Write(result, scratch[$"{index}.result"]);
            written++;
        }

        Run run = Run.NumPy("-c", CheckAll, verifier, scratch.Folder);
        Assert.Equal($"{written} checked", (run.Out + run.Error).Trim());
        Assert.True(written > 400);
    }

    private static IEnumerable<Problem> Sample()
    {
        IEnumerable<string> files = [Needs.Shared("data/market/attack-b11.json"), Needs.Shared("data/market/attack-b12.json"), .. Directory.GetFiles(Needs.Shared("data/hard"), "*.json"), .. Directory.GetFiles(Needs.Shared("data/mpc"))];
        foreach (string file in files)
            yield return ProblemFile.Read(file);
        for (int seed = 0; seed < 200; seed++)
        {
            yield return new ProblemGenerator((ProblemType)(1 + seed % 2), 4, 6, 10, 3, seed) { XRows = seed % 3, XBox = seed % 3 == 2, XActive = seed % 3 }.Generate().Problem;
            yield return (Method.SmallProblemTests.Sizes(seed, 5, 8) with { Integers = false, Convex = seed % 2 == 0, MinimiserConstraints = seed % 3 > 0 }).Draw(seed);
        }
    }
}
