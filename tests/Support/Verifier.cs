using MinimaxQP.Formats;

namespace MinimaxQP.Tests.Support;

/// <summary>../shared/verify.py, which shares no code with the engine.</summary>
internal static class Verifier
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

    /// <summary>Returns how many there were.</summary>
    public static int AssertAllPass(IEnumerable<(Problem Problem, SolveResult Result)> answers)
    {
        string verifier = Needs.Shared("verify.py");
        using var scratch = new Scratch();
        int written = 0;
        foreach ((Problem problem, SolveResult result) in answers)
        {
            ProblemFile.Write(problem, scratch[$"{written}.json"]);
            ResultFile.Write(result, scratch[$"{written++}.result"]);
        }

        Run run = Run.NumPy("-c", CheckAll, verifier, scratch.Folder);
        Assert.Equal($"{written} checked", (run.Out + run.Error).Trim());
        return written;
    }
}
