using MinimaxQP.Interop;

namespace MinimaxQP.Tests.Kernels;

[CollectionDefinition(nameof(Alone), DisableParallelization = true)]
public class Alone;

[Collection(nameof(Alone))]
public class NativeLibraryTests
{
    [Fact]
    public async Task Many_concurrent_solves_share_OpenBlas_and_leave_the_hosts_thread_count()
    {
        var library = (OpenBlasLibrary)Needs.Library(Backend.OpenBlas);
        PlantedProblem planted = new ProblemGenerator(ProblemType.Type2, 100, 200, 300, 100, 1).Generate();
        double[] Solve(int threads) =>
            Solver.Solve(planted.Problem, new() { Backend = Backend.OpenBlas, Threads = threads }).Y;
        library.Threads = 2;
        double[][] alone = [Solve(1), Solve(2)];
        double[][] together = await Task.WhenAll(
            Enumerable.Range(0, 150)
                .Select(i => Task.Factory.StartNew(() => Solve(1 + i % 2), TaskCreationOptions.LongRunning)));
        Assert.All(together, (y, i) => Assert.Equal(alone[i % 2], y));
        Assert.Equal(2, library.Threads);
    }

    [Fact]
    public void A_library_that_is_no_blas_is_passed_over_with_a_reason()
    {
        string runtime = Directory.GetFiles(Path.GetDirectoryName(typeof(object).Assembly.Location)!, "*clrjit.*").Single();
        Assert.Contains("neither MKL nor OpenBLAS", BlasLocator.Load(runtime).Reason, StringComparison.Ordinal);
        Assert.Contains("could not be loaded", BlasLocator.Load(runtime + ".missing").Reason, StringComparison.Ordinal);
    }
}
