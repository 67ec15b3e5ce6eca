using System.Runtime.InteropServices;
using MinimaxQP.Memory;

namespace MinimaxQP.Kernels.Managed;

/// <summary>The block sizes of the managed product, and each thread's two buffers for a block.</summary>
internal static unsafe class PackBuffer
{
    /// <summary>Depth × Width doubles take half of a 1 MiB second-level cache.</summary>
    public const int Depth = 320;

    public const int Width = 192;

    /// <summary>The largest side of a product formed transposed, in the second buffer.</summary>
    public const int TransposedSide = 240;

    // Kept by the thread, not the pool, so that it stays in that core's cache. It is collected when the thread ends.
    [ThreadStatic]
    private static double[]? pinned;

    [ThreadStatic]
    private static double* aligned;

    public static double* OfThisThread => aligned != null ? aligned : Allocate();

    public static double* SecondOfThisThread => OfThisThread + Depth * Width;

    private static double* Allocate()
    {
        pinned = GC.AllocateUninitializedArray<double>(
            2 * Depth * Width + NativeBlock.Alignment / sizeof(double), pinned: true);
        return aligned = (double*)(
            (Marshal.UnsafeAddrOfPinnedArrayElement(pinned, 0) + NativeBlock.Alignment - 1) & -NativeBlock.Alignment);
    }
}
