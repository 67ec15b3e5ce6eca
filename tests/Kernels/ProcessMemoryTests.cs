using MinimaxQP.Formats;

namespace MinimaxQP.Tests.Kernels;

/// <summary>
/// The default memory limit, in new processes under the GC's real settings, whose numbers are hexadecimal.
/// </summary>
public sealed class ProcessMemoryTests : IDisposable
{
    private readonly Scratch folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("GCHeapHardLimit=1000000")]
    [InlineData("GCHeapHardLimit=1000000 GCHighMemPercent=1")]
    [InlineData("GCHeapHardLimitPercent=2 GCTotalPhysicalMemory=40000000")]
    public void A_solve_may_use_more_native_memory_than_the_heap_is_allowed(string settings)
    {
        Problem problem = new ProblemGenerator(ProblemType.Type2, 100, 2400, 100, 20, 1).Generate().Problem;
        ProblemFile.Write(problem, folder["problem"]);
        Run run = Tool(settings, "solve", folder["problem"]);
        Assert.True(run.Code == 0, run.Error);
    }

    // GCTotalPhysicalMemory takes the place of a container's limit within the runtime.
    [Theory]
    [InlineData("")]
    [InlineData("GCHeapHardLimit=4000000")]
    [InlineData("GCHeapHardLimit=80000000")]
    [InlineData("GCHeapHardLimitSOH=4000000 GCHeapHardLimitLOH=4000000 GCHeapHardLimitPOH=4000000")]
    [InlineData("GCHighMemPercent=32")]
    public void A_container_of_1_GiB_allows_three_quarters_whatever_the_heaps_settings(string settings) =>
        Generate($"GCTotalPhysicalMemory=40000000 {settings}", ny: 20000).AssertRefused("the limit is 768 MiB");

    [Fact]
    public void Managed_arrays_beyond_the_heaps_cap_are_refused_in_words() =>
        Generate("GCHeapHardLimit=1000000", ny: 2400).AssertRefused("the limit is 16 MiB");

    private Run Generate(string settings, int ny) => Tool(
        settings, "generate", "--nx", "100", "--ny", $"{ny}", "--m", "100", "--active", "10", "--output", folder["large"]);

    private static Run Tool(string settings, params string[] args) => Run.Finish(Run.Start(
        Run.Dotnet,
        [Run.ToolAssembly, .. args],
        [.. settings.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(setting => setting.Split('='))
            .Select(parts => ($"DOTNET_{parts[0]}", parts[1]))]));
}
