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

    // Kept by the thread, not the pool, so that it stays in that core's cache. It is freed when the thread ends.
    [ThreadStatic]
    private static NativeBlock? block;

    public static double* OfThisThread => (double*)(block ??= new NativeBlock(2 * Depth * Width * sizeof(double))).Data;

    public static double* SecondOfThisThread => OfThisThread + Depth * Width;
}
