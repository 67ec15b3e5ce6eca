using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace MinimaxQP.Kernels.Simd;

/// <summary>Hints that a line of memory will soon be read. Any address is allowed.</summary>
internal static unsafe class Cache
{
    /// <summary>In bytes. The hardware does not fetch ahead beyond one.</summary>
    public const int Page = 4096;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void FetchToFirst(void* address)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0(address);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void FetchToSecond(void* address)
    {
        if (Sse.IsSupported)
            Sse.Prefetch1(address);
    }
}
