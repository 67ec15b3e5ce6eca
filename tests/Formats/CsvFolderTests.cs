using System.Text;
using MinimaxQP.Formats;

namespace MinimaxQP.Tests.Formats;

public class CsvFolderTests
{
    private static readonly Problem Expected = new() { G11 = new[,] { { 1234.5, -1 }, { -1, 2 } }, Cx = [0.25, 3] };

    [Theory]
    [InlineData("1234.5,-1\n-1,2\n", "0.25\n3")]
    [InlineData("1234,5;-1\r\n-1;2\r\n", "0,25\r\n3\r\n")]
    [InlineData("1.234,5;-1;\r;;\r-1;2;\r", "0,25;3")]
    [InlineData("sep=;\n1 234,5;\u22121\n-1;2", "sep=;\n0,25\n3,0")]
    [InlineData("Hessian of run 3\n\nx1,x2\n\"1,234.5\",-1\n,\n-1,2\n\n", "cx\n0.25\n3\n")]
    [InlineData("# saved by savetxt\n   1.2345000e+03  -1.0000000e+00\n  -1.0000000e+00   2.0D0\n", "2.5E-01\t3")]
    [InlineData("# 5\" pipe\n1234.5,-1\n-1,2", "A 5\" pipe\n0.25\n3")]
    [InlineData("0,1\n1234.5,-1.0\n-1.0,2.0\n", "0\n0.25\n3.0\n")]
    [InlineData("1234,5;-1\n-1;2", "0,250;3,000")]
    [InlineData(",0,1\n0,1234.5,-1\n1,-1,2\n", ",0\n0,0.25\n1,3\n")]
    [InlineData("\"\",\"V1\",\"V2\"\n\"1\",1234.5,-1\n\"2\",-1,2\n", "name,value\na,0.25\nb,3\n")]
    public void Files_as_people_save_them_read_like_clean_ones(string hessian, string linear)
    {
        foreach (Encoding encoding in new[] { new UTF8Encoding(false), Encoding.UTF8, Encoding.Unicode })
        {
            using var scratch = new Scratch();
            File.WriteAllText(scratch["g11.CSV"], hessian, encoding);
            File.WriteAllText(scratch["Cx.csv"], linear, encoding);
            scratch.Write("notes.csv", "not,a,key");
            Same.Problems(Expected, ProblemFile.Read(scratch.Folder));
        }
    }

    [Fact]
    public void A_side_may_have_gaps_and_infinities()
    {
        using var scratch = new Scratch();
        scratch.Write("G11.csv", "1,0,0\n0,1,0\n0,0,1");
        scratch.Write("xLower.csv", "-Inf,,2");
        scratch.Write("xUpper.csv", "inf\n1E+30\n5");
        Problem problem = ProblemFile.Read(scratch.Folder);
        Assert.Equal([double.NegativeInfinity, double.NegativeInfinity, 2, double.PositiveInfinity, double.PositiveInfinity, 5], (double[])[.. problem.XLower!, .. problem.XUpper!]);
    }

    [Theory]
    [InlineData("cx.csv", "0,25\n3,5", "decimal marks")]
    [InlineData("cx.csv", "1,234\t5", "decimal mark or group thousands")]
    [InlineData("cx.csv", "1,5;2.5", "some numbers have a decimal comma")]
    [InlineData("cx.csv", "1\n#N/A", "line 2, column 1 is \"#N/A\"")]
    [InlineData("A.csv", "1,x\n1,2", "line 1, column 2 is \"x\"")]
    [InlineData("A.csv", "1.5,2\n\n1.5", "line 3 has 1 numbers")]
    [InlineData("cx.csv", "6;1.200", "decimal mark or group thousands")]
    [InlineData("cx.csv", "#N/A\n1", "line 1, column 1 is \"#N/A\"")]
    [InlineData("cx.csv", "", "holds no numbers")]
    [InlineData("A.csv", "0,1\n0.5,0.25", "could be numbers or pandas' header")]
    [InlineData("xUpper.txt", "1,1", "xUpper.txt would be ignored")]
    [InlineData("ub.csv", "1,1", "only beside P")]
    [InlineData("xLowr.csv", "0,0", "did you mean xLower.csv")]
    [InlineData("G11.npy", "", "give G11; remove one")]
    public void Ambiguities_and_faults_are_named(string name, string text, string complaint)
    {
        using var scratch = new Scratch();
        scratch.Write("G11.csv", "1,0\n0,1");
        scratch.Write(name, text);
        Assert.Contains(complaint, Assert.Throws<InvalidDataException>(() => ProblemFile.Read(scratch.Folder)).Message, StringComparison.Ordinal);
    }
}
