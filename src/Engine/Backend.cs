using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using MinimaxQP.Interop;
using MinimaxQP.Kernels;
using MinimaxQP.Kernels.Managed;

namespace MinimaxQP;

/// <summary>The library that does the dense arithmetic.</summary>
public enum Backend
{
    /// <summary>The fastest for the kind of processor, of those installed; always Managed for a small problem.</summary>
    Auto,

    /// <summary>Intel MKL.</summary>
    Mkl,

    /// <summary>OpenBLAS.</summary>
    OpenBlas,

    /// <summary>The engine's own SIMD kernels, which need nothing installed.</summary>
    Managed,
}

/// <summary>What was found of one back end in this process.</summary>
public sealed class BackendInfo
{
    private BackendInfo(Backend backend, bool isAvailable, bool isDefault, string description) =>
        (Backend, IsAvailable, IsDefault, Description) = (backend, isAvailable, isDefault, description);

    /// <summary>Which back end this is.</summary>
    public Backend Backend { get; }

    /// <summary>Whether a solve can ask for it.</summary>
    public bool IsAvailable { get; }

    /// <summary>Whether <see cref="Backend.Auto"/> picks it for a large problem.</summary>
    public bool IsDefault { get; }

    /// <summary>Its version and location, and why it was passed over if it was.</summary>
    public string Description { get; }

    /// <summary>Looks for every back end, loading the native libraries that it finds.</summary>
    public static IReadOnlyList<BackendInfo> Discover()
    {
        Backend chosen = KernelChoice.Automatic();
        string managed = $"{ManagedKernels.WidestBits}-bit SIMD on .NET {Environment.Version}{Narrowing()}";
        return
        [
            Native(Backend.Mkl, chosen),
            Native(Backend.OpenBlas, chosen),
            new(Backend.Managed, true, chosen == Backend.Managed, managed + PassedOver(Backend.Managed, chosen)),
        ];
    }

    private static BackendInfo Native(Backend backend, Backend chosen)
    {
        (BlasLibrary? library, string? reason) = KernelChoice.Search(backend);
        if (library is null)
            return new(backend, false, false, reason!);
        string missing = library.MissingRoutines.Any()
            ? $"; managed code stands in for {string.Join(", ", library.MissingRoutines)}"
            : "";
        string passedOver = PassedOver(backend, chosen, KernelChoice.Drawback(library));
        return new(backend, true, backend == chosen, $"{library.Version}, from {library.Path}{missing}{passedOver}");
    }

    // Code compiled ahead of time knows only the instructions it was compiled for, so the processor itself is asked.
    private static string Narrowing()
    {
        const int FeatureLeaf = 7, Avx2Bit = 1 << 5, Avx512Bit = 1 << 16;
        if (RuntimeFeature.IsDynamicCodeCompiled || !X86Base.IsSupported || X86Base.CpuId(0, 0).Eax < FeatureLeaf)
            return "";
        int features = X86Base.CpuId(FeatureLeaf, 0).Ebx;
        (int bits, int level) = (features & Avx512Bit) != 0 ? (512, 4) : (features & Avx2Bit) != 0 ? (256, 3) : (128, 2);
        return bits > ManagedKernels.WidestBits
            ? $"; this processor has {bits}-bit SIMD, which Native AOT uses only with IlcInstructionSet=x86-64-v{level}"
            : "";
    }

    private static string PassedOver(Backend backend, Backend chosen, string? drawback = null) =>
        backend == chosen ? "" : $"; passed over because {drawback ?? $"{chosen} suits this processor better"}";
}
