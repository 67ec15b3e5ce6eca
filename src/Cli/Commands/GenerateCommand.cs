using System.CommandLine;
using MinimaxQP.Formats;

namespace MinimaxQP.Cli.Commands;

internal sealed class GenerateCommand : Command
{
    /// <summary>Replaces .json in the name of a generated problem, to name its planted solution.</summary>
    public const string SolutionSuffix = ".solution.json";

    private readonly Terminal terminal;
    private readonly Option<int> type = new("--type")
    {
        Description = "1: the planted point is local. 2: it is global.",
        HelpName = "1|2",
        DefaultValueFactory = _ => 2,
    };
    private readonly Option<int> nx = new("--nx") { Description = "The minimiser's variables.", Required = true };
    private readonly Option<int> ny = new("--ny") { Description = "The maximiser's variables.", Required = true };
    private readonly Option<int> rows = new("--m") { Description = "Rows that involve y.", Required = true };
    private readonly Option<int> active =
        new("--active") { Description = "How many of them are active at the planted point.", Required = true };
    private readonly Option<int> xRows = new("--x-rows") { Description = "Further rows on x alone." };
    private readonly Option<bool> xBox = new("--x-box") { Description = "Bound every entry of x on both sides." };
    private readonly Option<int> xActive =
        new("--x-active") { Description = "How many of the rows and bounds on x are active." };
    private readonly Option<long> seed =
        new("--seed") { Description = "The same seed gives the same problem.", DefaultValueFactory = _ => 1 };
    private readonly Option<string> output =
        new("--output") { Description = "A .json file, or a folder for .npy files.", HelpName = "PATH", Required = true };

    public GenerateCommand(Terminal terminal)
        : base("generate", "Write a random problem and its planted solution.")
    {
        this.terminal = terminal;
        foreach (Option option in new Option[] { type, nx, ny, rows, active, xRows, xBox, xActive, seed, output })
            Add(option);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken token)
    {
        string path = parsed.GetRequiredValue(output) is [_, ..] name
            ? name
            : throw new ArgumentException("The name of the output is empty.");
        var generator = new ProblemGenerator(
            (ProblemType)parsed.GetValue(type), parsed.GetValue(nx), parsed.GetValue(ny),
            parsed.GetValue(rows), parsed.GetValue(active), parsed.GetValue(seed))
        {
            XRows = parsed.GetValue(xRows),
            XBox = parsed.GetValue(xBox),
            XActive = parsed.GetValue(xActive),
        };
        ProblemFile.CheckOutput(path, new(generator.Nx, generator.Ny, generator.Rows + generator.XRows));
        string solutionPath = ProblemFile.IsJson(path)
            ? path[..^".json".Length] + SolutionSuffix
            : Path.Combine(path, ProblemFolder.SolutionName);
        if (Directory.Exists(path) && !File.Exists(solutionPath) && Directory.EnumerateFileSystemEntries(path).Any())
            throw new IOException($"{path} already holds a problem that was not generated; name a new or an empty folder.");
        if (!ProblemFile.IsJson(path))
            AtomicOutput.CheckFolder(path);
        int code = await terminal.WithProgressAsync(show =>
        {
            show(0, "generating");
            PlantedProblem planted = generator.Generate(token);
            show(0.8, "writing");
            ProblemFile.Write(planted.Problem, path, token);
            ResultFile.Write(planted.Solution, solutionPath);
            return Task.FromResult(ExitCode.Success);
        });
        terminal.Say($"Wrote the problem to {path}, and its planted solution to {solutionPath}.");
        return code;
    }
}
