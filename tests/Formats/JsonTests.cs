using System.Text;
using MinimaxQP.Formats;

namespace MinimaxQP.Tests.Formats;

public class JsonTests
{
    [Theory]
    [InlineData("p.json")]
    [InlineData("folder")]
    public void Problems_round_trip(string name)
    {
        using var scratch = new Scratch();
        for (int seed = 0; seed < 30; seed++)
        {
            Problem problem = (Method.SmallProblemTests.Sizes(seed, 3, 3) with { MinimiserConstraints = true })
                .Draw(seed) with
            { Constant = seed / 7.0 };
            ProblemFile.Write(problem, scratch[name]);
            Same.Problems(problem, ProblemFile.Read(scratch[name]));
        }

        Assert.Single(Directory.GetFileSystemEntries(scratch.Folder));
    }

    [Fact]
    public void Results_of_every_status_round_trip()
    {
        HashSet<SolveStatus> seen = [];
        for (int seed = 0; seed < 60; seed++)
        {
            SolveResult result =
                Solver.Solve(Method.SmallProblemTests.Sizes(seed, 3, 8).Draw(seed), new() { MaxSteps = seed % 10 });
            string json = ResultFile.ToJson(result);
            SolveResult read = ResultFile.ParseJson(Encoding.UTF8.GetBytes(json));
            Assert.Equivalent(result, read, strict: true);
            Assert.Equal(json, ResultFile.ToJson(read));
            seen.Add(result.Status);
        }

        Assert.Equal(4, seen.Count);
    }

    [Theory]
    [
        InlineData("""{"G11": 2, "G12": [1, 3], "G22": [[-1, 0], [0, -1]], "cx": 5, "A": [7, 8], "B": [[1, 0], [0, 1]], "upper": [null, 4], "yLower": [], "h": null}"""),
    ]
    [
        InlineData("""{"G11": [2], "G12": [[1, 3]], "G22": [[-1, 0], [0, -1]], "cx": [[5]], "A": [[7], [8]], "B": [[1, 0], [0, 1]], "lower": [-Infinity, -1e30], "upper": [[Infinity], [4]]}"""),
    ]
    [
        InlineData("""{/* I "quote */ "G11": 2e0, "G12": [1, 3,], "G22": [[-1, 0], [0, -1]], "cx": 5, "A": [7, 8], "B": [[1, 0], [0, 1]], "h": [-Inf, -4], "xUpper": "+inf"} // NaN"""),
    ]
    public void Python_and_Matlab_spellings_read_alike_in_any_encoding(string json)
    {
        var expected = new Problem
        {
            G11 = new double[,] { { 2 } },
            G12 = new double[,] { { 1, 3 } },
            G22 = new double[,] { { -1, 0 }, { 0, -1 } },
            Cx = [5],
            A = new double[,] { { 7 }, { 8 } },
            B = new double[,] { { 1, 0 }, { 0, 1 } },
            Upper = [double.PositiveInfinity, 4],
        };
        foreach (Encoding encoding in new[] { Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.UTF32 })
        {
            Same.Problems(expected, ProblemFile.ParseJson(encoding.GetBytes(json)));
            Same.Problems(expected, ProblemFile.ParseJson(encoding.GetBytes("\uFEFF" + json)));
        }
    }

    [Fact]
    public void A_plain_qp_has_its_inequalities_first()
    {
        Problem problem = Parse(
            """{"P": [[1, 0], [0, 1]], "q": [1, 2], "A": [1, 1], "b": 3, "G": [1, -1], "h": 4, "lb": [0, null]}""");
        Same.Problems(
            new()
            {
                G11 = new double[,] { { 1, 0 }, { 0, 1 } },
                Cx = [1, 2],
                A = new double[,] { { 1, -1 }, { 1, 1 } },
                Lower = [-1e20, 3],
                Upper = [4, 3],
                XLower = [0, -1e20],
            },
            problem);
    }

    [Theory]
    [InlineData("", "empty")]
    [InlineData("[1]", "must be a JSON object")]
    [InlineData("""{"G11": [[1, 2], [2""", "truncated")]
    [InlineData("""{"G11": 1} 2""", "not valid JSON, at line 1")]
    [InlineData("""{"G11": 1, "G11": 2}""", "G11 is given twice")]
    [InlineData("""{"g11": 1}""", "did you mean \"G11\"")]
    [InlineData("""{"G11": 1, "x_lower": 0}""", "did you mean \"xLower\"")]
    [InlineData("""{"G11": 1, "b": 0}""", "did you mean \"B\"")]
    [InlineData("""{"P": 1, "cx": 0}""", "cannot be mixed with P")]
    [InlineData("""{"P": 1, "G": [1, 2], "h": 1}""", "h has 1 entries, but it must have 2 to match G")]
    [InlineData("""{"P": 1, "q": NaN}""", "q[0] is NaN")]
    [InlineData("""{"G11": [[1, 2], [3]]}""", "G11[1] has 1 entries, but G11[0] has 2")]
    [InlineData("""{"G11": [[1, null], [3, 4]]}""", "G11[0,1] is null")]
    [InlineData("""{"G11": [[[[[[[[[[[[1]]]]]]]]]]]]}""", "G11[0,0] is a list")]
    [InlineData("""{"G11": [[1, 0], [0, 1]], "A": [1, 2, 3]}""", "A is 1×3, but it must be 1×2")]
    public void Faults_are_named(string json, string complaint) =>
        Assert.Contains(
            complaint, Assert.Throws<InvalidDataException>(() => Parse(json)).Message, StringComparison.Ordinal);

    private static Problem Parse(string json) => ProblemFile.ParseJson(Encoding.UTF8.GetBytes(json));
}
