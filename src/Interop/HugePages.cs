using System.Runtime.InteropServices;

namespace MinimaxQP.Interop;

/// <summary>Asks Linux for 2 MiB pages, which spare large matrices most page faults and TLB misses.</summary>
internal static unsafe class HugePages
{
    public const int Size = 2 << 20;

    private const int AdviseHugePage = 14, PopulateWrite = 23;

    private static readonly delegate* unmanaged<void*, nuint, int, int> Madvise =
        OperatingSystem.IsLinux()
        && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "madvise", out nint address)
            ? (delegate* unmanaged<void*, nuint, int, int>)address
            : null;

    /// <summary>Only advice: a refusal leaves ordinary pages.</summary>
    public static void Advise(void* start, long bytes) => Tell(start, bytes, AdviseHugePage);

    /// <summary>Faults pages in ahead of their use, where the kernel knows how.</summary>
    public static void Populate(void* start, long bytes) => Tell(start, bytes, PopulateWrite);

    private static void Tell(void* start, long bytes, int advice)
    {
        if (Madvise != null)
            Madvise(start, (nuint)bytes, advice);
    }
}
