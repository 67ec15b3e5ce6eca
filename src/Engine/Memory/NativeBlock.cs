using System.Runtime.InteropServices;
using MinimaxQP.Interop;

namespace MinimaxQP.Memory;

/// <summary>
/// One aligned native allocation. It has no finalizer, which could free a block that its owner's had just pooled.
/// </summary>
internal sealed unsafe class NativeBlock : IDisposable
{
    public const int Alignment = 64;

    public NativeBlock(long bytes)
    {
        bool huge = bytes >= HugePages.Size;
        Data = (byte*)NativeMemory.AlignedAlloc((nuint)bytes, (nuint)(huge ? HugePages.Size : Alignment));
        Bytes = bytes;
        if (huge)
            HugePages.Advise(Data, bytes);
    }

    public byte* Data { get; private set; }

    public long Bytes { get; }

    /// <summary>Whether its pages have been touched.</summary>
    public bool HasBeenUsed { get; set; }

    /// <summary>The next block in the one list that holds this one: an arena's or the pool's.</summary>
    public NativeBlock? Next { get; set; }

    /// <summary>The pool's count of trims when the block came back.</summary>
    public int ReturnedAt { get; set; }

    public void Dispose()
    {
        NativeMemory.AlignedFree(Data);
        Data = null;
    }
}
