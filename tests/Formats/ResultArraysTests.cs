using MinimaxQP.Formats;

namespace MinimaxQP.Tests.Formats;

public class ResultArraysTests
{
    [Theory]
    [InlineData("r.mat")]
    [InlineData("r.NPZ")]
    [InlineData("r.json.gz")]
    public void Every_kind_of_result_round_trips(string name) => Assert.All(["optimal", "infeasible", "unbounded"], kind =>
    {
        using var scratch = new Scratch();
        SolveResult result = ResultFile.Read(Path.Combine(Needs.Root, "tests", "Data", "format-1", kind + ".result.json"));
        result.Message += " ≤ ½";
        ResultFile.Write(result, scratch[name]);
        Assert.NotEqual((byte)'{', File.ReadAllBytes(scratch[name])[0]);
        Assert.Equal(ResultFile.ToJson(result), ResultFile.ToJson(ResultFile.Read(scratch[name])));
    });

    [Fact]
    public async Task Python_opens_what_solve_writes_and_so_do_check_and_start()
    {
        using var scratch = new Scratch();
        string problem = Needs.Sample("example1.json");
        foreach (string result in new[] { scratch["r.mat"], scratch["r.npz"] })
        {
            Assert.Equal(0, (await Run.ToolAsync("solve", problem, "--output", result)).Code);
            Assert.Equal(0, (await Run.ToolAsync("check", problem, result)).Code);
            Assert.Equal(0, (await Run.ToolAsync("solve", problem, "--start", result)).Code);
        }

        Run.SciPy("""
            import numpy as np, scipy.io as io
            m, z = io.loadmat('r.mat', simplify_cells=True), np.load('r.npz')
            assert m['status'] == z['status'] == 'optimal' and m['stats']['method'] == z['stats.method']
            assert np.allclose([m['objective'], z['objective']], 6.5) and np.allclose([m['x'], z['x']], [2, -1])
            assert np.allclose([m['multipliers']['rows'][2], *z['multipliers.rows'][z['active']]], -2)
            """, scratch.Folder);
    }
}
