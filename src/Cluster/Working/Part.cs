using System.Buffers;

namespace MinimaxQP.Cluster.Working;

/// <summary>The numbers of one matrix, or of all of a problem's vectors. Its store's lock guards it.</summary>
internal sealed class Part(Guid key, int length)
{
    // The pool rounds up to a power of two, which is too wasteful for larger parts.
    private const int LargestPooled = 1 << 22;

    public Guid Key => key;

    public double[] Array { get; } =
        length <= LargestPooled ? ArrayPool<double>.Shared.Rent(length) : GC.AllocateUninitializedArray<double>(length);

    public Memory<double> Numbers => Array.AsMemory(0, length);

    /// <summary>Whether its numbers all came; or not, because the job that was to bring them ended.</summary>
    public TaskCompletionSource<bool> Filled { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public int Users { get; set; }

    public void Free()
    {
        if (length <= LargestPooled)
            ArrayPool<double>.Shared.Return(Array);
    }
}
