using MinimaxQP.Formats;

namespace MinimaxQP.Tests.Formats;

/// <summary>
/// Files in version 1 of each format. They must never be edited: every later release has to open them as they are.
/// </summary>
public class ReleasedFormatTests
{
    private static readonly string Folder = Path.Combine(Needs.Root, "tests", "Data", "format-1");

    internal static string Later(string name) => Path.Combine(Needs.Root, "tests", "Data", "format-2", name);

    private static readonly Problem EveryKey = new()
    {
        G11 = new double[,] { { 2, 0.5 }, { 0.5, 1 } },
        G12 = new double[,] { { 1 }, { -1 } },
        G22 = new double[,] { { -4 } },
        Cx = [-3, 1],
        Cy = [8],
        Constant = 0.25,
        A = new double[,] { { 1, 1 }, { 0.5, 0 } },
        B = new double[,] { { 0 }, { 1 } },
        Lower = [1, double.NegativeInfinity],
        Upper = [1, 1.5],
        XLower = [0, 0],
        XUpper = [0.75, double.PositiveInfinity],
        YLower = [-5],
        YUpper = [5],
    };

    private static readonly Problem PlainQp = new()
    {
        G11 = new double[,] { { 2, 0.5 }, { 0.5, 1 } },
        Cx = [-3, 1],
        A = new double[,] { { 1, -1 }, { 1, 1 } },
        Lower = [double.NegativeInfinity, 1],
        Upper = [0.5, 1],
        XLower = [0, 0],
        XUpper = [4, double.PositiveInfinity],
    };

    [Theory]
    [InlineData("problem.json", false)]
    [InlineData("problem.npz", false)]
    [InlineData("problem-npy", false)]
    [InlineData("problem-csv", false)]
    [InlineData("plain.npz", true)]
    [InlineData("plain.qps", true)]
    public void A_problem_opens_whole(string name, bool plain) =>
        Same.Problems(plain ? PlainQp : EveryKey, ProblemFile.Read(Path.Combine(Folder, name)));

    [Theory]
    [InlineData("problem-v6.mat", false)]
    [InlineData("problem-v7-struct.mat", false)]
    [InlineData("problem-v73.mat", false)]
    [InlineData("problem-sparse", false)]
    [InlineData("problem.json.gz", false)]
    [InlineData("osqp.json", true)]
    public void A_problem_in_a_later_format_opens_whole(string name, bool osqp) =>
        Same.Problems(
            osqp ? PlainQp with { XLower = null, XUpper = null, Constant = 2 } : EveryKey,
            ProblemFile.Read(Later(name)));

    [Theory]
    [InlineData("optimal.result.mat")]
    [InlineData("optimal.result.npz")]
    public void A_result_in_a_later_format_opens_whole(string name) =>
        Verdict.AssertHolds(EveryKey, ResultFile.Read(Later(name)));

    [Theory]
    [InlineData("optimal.result.json")]
    [InlineData("infeasible.result.json")]
    [InlineData("unbounded.result.json")]
    public void A_result_opens_whole(string name)
    {
        SolveResult result = ResultFile.Read(Path.Combine(Folder, name));
        Assert.Equal(File.ReadAllText(Path.Combine(Folder, name)).TrimEnd(), ResultFile.ToJson(result));
        Verdict.AssertHolds(result.Status == SolveStatus.Unbounded ? ProblemFile.Read(Needs.Sample("pushed.json")) : result.Status == SolveStatus.Optimal ? EveryKey : EveryKey with { YLower = [2] }, result);
    }
}
