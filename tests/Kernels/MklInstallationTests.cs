using MinimaxQP.Interop;

namespace MinimaxQP.Tests.Kernels;

/// <summary>Which files count as the dispatcher's siblings.</summary>
public sealed class MklInstallationTests : IDisposable
{
    private readonly Scratch folder = new();

    public MklInstallationTests()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "The names are those of Unix.");
        foreach (string name in new[] { "intel_lp64", "intel_thread", "sequential", "def" })
            folder.Write($"libmkl_{name}.so.2", "");
    }

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("libmkl_core.a")]
    [InlineData("libmkl_core.so.1")]
    [InlineData("libmkl_core.so.2.debug")]
    [InlineData("mkl_core.lib")]
    public void Only_a_shared_library_of_the_same_release_counts(string useless)
    {
        folder.Write(useless, "");
        Assert.Equal("mkl_core", Missing(MklThreading.Sequential));
        folder.Write("libmkl_core.so.2", "");
        Assert.Null(Missing(MklThreading.Sequential));
    }

    [Theory]
    [InlineData("gone")]
    [InlineData("libmkl_core.so.2")]
    public void A_link_that_leads_nowhere_does_not_count(string target)
    {
        File.CreateSymbolicLink(folder["libmkl_core.so.2"], folder[target]);
        Assert.Equal("mkl_core", Missing(MklThreading.Sequential));
    }

    [Theory]
    [InlineData("ILP64", "mkl_intel_ilp64")]
    [InlineData("GNU", "mkl_gf_lp64")]
    [InlineData("GNU,ILP64", "mkl_gf_ilp64")]
    public void Each_interface_needs_its_library(string layer, string library)
    {
        folder.Write("libmkl_core.so.2", "");
        Assert.Equal(library, Missing(MklThreading.Sequential, layer));
        folder.Write($"lib{library}.so.2", "");
        Assert.Null(Missing(MklThreading.Sequential, layer));
    }

    [Fact]
    public void Each_threading_layer_needs_its_library_and_its_runtime()
    {
        folder.Write("libmkl_core.so.2", "");
        folder.Write("libiomp5.a", "");
        Assert.Equal("libiomp5", Missing(MklThreading.Intel));
        folder.Write("libiomp5.so", "");
        Assert.Null(Missing(MklThreading.Intel));

        Assert.Equal("mkl_gnu_thread", Missing(MklThreading.Gnu));
        folder.Write("libmkl_gnu_thread.so.2", "");
        Assert.Equal("libgomp.so.1", Missing(MklThreading.Gnu));
        Assert.Null(Missing(MklThreading.Gnu, onPath: "libgomp.so.1"));
    }

    private string? Missing(MklThreading threading, string? interfaceLayer = null, string? onPath = null) =>
        new MklInstallation(folder["libmkl_rt.so.2"], name => name == onPath).Missing(threading, interfaceLayer);
}
