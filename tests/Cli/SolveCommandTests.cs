using System.Text;
using MinimaxQP.Formats;

namespace MinimaxQP.Tests.Cli;

public class SolveCommandTests
{
    private static readonly string Example = Needs.Sample("example1.json");

    [Fact]
    public async Task A_summary_is_printed_and_the_result_written()
    {
        using var scratch = new Scratch();
        Run run = await Run.ToolAsync("solve", Example, "--output", scratch["r.json"], "--certify", "--repeat", "3");
        Assert.Equal((0, ""), (run.Code, run.Error));
        Assert.StartsWith("status     optimal (global)", run.Out, StringComparison.Ordinal);
        Assert.Equal([2], ResultFile.Read(Assert.Single(Directory.GetFiles(scratch.Folder))).Active);
    }

    [Fact]
    public async Task The_trace_is_the_papers_table_and_stays_out_of_the_json()
    {
        Run run = await Run.ToolAsync("solve", Example, "--trace", "--json");
        string[][] table = [.. run.Error.Split('\n').Select(line => line.Split('|', StringSplitOptions.TrimEntries))];
        Assert.Equal(
            [
                "",
                "1",
                "(0, -1, 12, 31, 24, 6)",
                "(-14, 29, 42, 5, 4)",
                "48.5",
                "{}",
                "(0, 0, 0, 0, 0)",
                "3",
                "(1, 0, -6, -14, -12, -4)",
                "()",
                "inf",
                "2",
                "add 3",
                "",
            ],
            table[2]);
        Assert.Equal(
            ["", "end", "(2, -1, 0, 3, 0, -2)", "(-2, -1, 0, -3, -2)", "6.5", "{3}", "(0, 0, -2, 0, 0)"], table[3][..7]);
        Assert.Equal(6.5, ResultFile.ParseJson(Encoding.UTF8.GetBytes(run.Out)).Objective!.Value, 1e-12);
    }

    [Fact]
    public async Task Any_other_status_exits_1_and_a_rows_name_cannot_drive_the_terminal()
    {
        using var scratch = new Scratch();
        Run run = await Run.ToolAsync(
            "solve",
            scratch.Write(
                "p.qps",
                "ROWS\n L \u001b[2Jlimit\nCOLUMNS\n x \u001b[2Jlimit 1\nRHS\n R \u001b[2Jlimit -1\nQUADOBJ\n x x 1\nENDATA"));
        Assert.Equal(1, run.Code);
        Assert.Contains("row 0 (?[2Jlimit); the bound on x[0]", run.Out, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("--method fast", "--method must be one of auto, block, stepwise")]
    [InlineData("--threads 0", "threads must be at least 1")]
    [InlineData("--threads two", "--threads")]
    [InlineData("--tolerance -1", "tolerance")]
    [InlineData("--time-limit 0,5", "with a decimal point")]
    [InlineData("--time-limit NaN", "time limit")]
    [InlineData("--repeat 0", "--repeat")]
    [InlineData("--trace --method block", "stepwise")]
    [InlineData("--memory-limit 0.01", "too large for memory")]
    [InlineData("--output nowhere/r.json", "there is no folder")]
    [InlineData("--colour", "'--colour' is not")]
    public async Task Bad_usage_gets_one_message(string flags, string complaint) =>
        (await Run.ToolAsync(["solve", Example, .. flags.Split(' ')])).AssertRefused(complaint);

    [Theory]
    [InlineData("""{"G11": [[1, 0], [0, 1]], "cx": [1]}""", "cx has 1 entries, but it must have 2")]
    [InlineData("""{"G11": 1, "cx": NaN}""", "cx[0] is NaN")]
    [InlineData("""{"G22": [[-1, 0], [1, -1]]}""", "G22 is not symmetric")]
    [InlineData("""{"G11": [[1, 0], [0""", "truncated")]
    public async Task Bad_input_gets_one_message_and_leaves_no_output(string json, string complaint)
    {
        using var scratch = new Scratch();
        (await Run.ToolAsync("solve", scratch.Write("p.json", json), "--output", scratch["r.json"]))
            .AssertRefused(complaint);
        Assert.Single(Directory.GetFiles(scratch.Folder));
    }

    [Fact]
    public async Task Nothing_of_the_users_is_overwritten()
    {
        using var scratch = new Scratch();
        string problem = scratch.Write("p.json", """{"G11": 1}""");
        (await Run.ToolAsync("solve", problem, "--output", problem)).AssertRefused("is an input");
        (await Run.ToolAsync("generate", "--nx", "1", "--ny", "1", "--m", "1", "--active", "1", "--output", scratch.Folder)).AssertRefused("already holds p.json");
        (await Run.ToolAsync("batch", scratch.Folder, "--output", problem)).AssertRefused("is an input");
        (await Run.ToolAsync("solve", scratch["csv"], "--output", scratch.Write("csv/G11.csv", "1")))
            .AssertRefused("is an input");
        ProblemFile.Write(ProblemFile.Read(problem), scratch["npy"]);
        (await Run.ToolAsync("generate", "--nx", "1", "--ny", "1", "--m", "1", "--active", "1", "--output", scratch["npy"])).AssertRefused("was not generated");
    }

    [Fact]
    public void A_named_library_that_is_missing_is_explained_and_only_auto_falls_back()
    {
        Run Tool(params string[] args) =>
            Run.Finish(Run.Start(Run.Dotnet, [Run.ToolAssembly, .. args], ("MINIMAXQP_BLAS", "no-such-library")));
        string mkl = Tool("info").Out.Split('\n').Single(line => line.StartsWith("mkl", StringComparison.Ordinal));
        Needs.Require(mkl.Contains("missing", StringComparison.Ordinal), "MKL is installed system-wide.");
        Assert.Contains("no-such-library could not be loaded", mkl, StringComparison.Ordinal);
        Tool("solve", Example, "--backend", "mkl").AssertRefused("is not available");
        Assert.Equal(0, Tool("solve", Example).Code);
    }

    [Theory]
    [InlineData(100, 200, 300, 100)]
    [InlineData(1000, 500, 1500, 250)]
    [InlineData(1000, 1000, 2000, 500)]
    [InlineData(1000, 2000, 3000, 1000)]
    public async Task Table_1_is_generated_and_solved_on_every_back_end(int nx, int ny, int m, int active)
    {
        using var scratch = new Scratch();
        Assert.Equal(
            0,
            (await Run.ToolAsync([.. $"generate --type 2 --nx {nx} --ny {ny} --m {m} --active {active} --seed 5 --output".Split(' '), scratch["p"]])).Code);
        var planted = new PlantedProblem(new(), ResultFile.Read(scratch["p/solution.json"]));
        foreach (Backend backend in new[] { Backend.Managed, Backend.OpenBlas, Backend.Mkl })
        {
            foreach (string method in new[] { "block", "stepwise" })
            {
                Run run = await Run.ToolAsync(
                    "solve", scratch["p"], "--json", "--method", method, "--backend", $"{Needs.Installed(backend)}");
                Verdict.AssertPlanted(planted, ResultFile.ParseJson(Encoding.UTF8.GetBytes(run.Out)));
            }
        }
    }
}
