using System.Numerics;

namespace MinimaxQP.Memory;

/// <summary>Keeps returned blocks for the next solve, up to a cap, and frees those that then lie unused.</summary>
internal sealed class BlockPool(long capacity, TimeSpan trimPeriod) : IDisposable
{
    public const long SmallestBlock = 128 << 10;

    private const int ClassesPerDoubling = 4;

    private readonly Lock gate = new();
    private readonly NativeBlock?[] idle = new NativeBlock?[64 * ClassesPerDoubling];
    private Timer? timer;
    private bool trimming;
    private int trims;

    public static BlockPool Shared { get; } = new(Math.Min(512L << 20, SystemMemory.Total / 8), TimeSpan.FromSeconds(5));

    public long IdleBytes { get; private set; }

    public NativeBlock Rent(long bytes)
    {
        (int sizeClass, long size) = Classify(bytes);
        lock (gate)
        {
            if (idle[sizeClass] is { } block)
            {
                idle[sizeClass] = block.Next;
                IdleBytes -= size;
                block.Next = null;
                return block;
            }
        }

        return new NativeBlock(size);
    }

    public void Return(NativeBlock block)
    {
        lock (gate)
        {
            if (IdleBytes + block.Bytes <= capacity)
            {
                ref NativeBlock? head = ref idle[Classify(block.Bytes).Class];
                (block.Next, block.ReturnedAt) = (head, trims);
                head = block;
                IdleBytes += block.Bytes;
                if (!trimming)
                    ScheduleTrim();
                return;
            }
        }

        block.Dispose();
    }

    /// <summary>Frees the blocks that have been idle since before the previous trim.</summary>
    public void Trim()
    {
        lock (gate)
        {
            for (int i = 0; i < idle.Length; i++)
                idle[i] = FreeStale(idle[i]);
            trims++;
            trimming = false;
            if (IdleBytes > 0)
                ScheduleTrim();
        }
    }

    public void Dispose()
    {
        Trim();
        Trim();
        timer?.Dispose();
    }

    private static (int Class, long Size) Classify(long bytes)
    {
        bytes = Math.Max(bytes, SmallestBlock);
        int shift = BitOperations.Log2((ulong)bytes - 1) - 2;
        long steps = ((bytes - 1) >> shift) + 1;
        return (shift * ClassesPerDoubling + (int)steps - 5, steps << shift);
    }

    // A list runs from the newest block to the oldest, so the stale ones form its tail.
    private NativeBlock? FreeStale(NativeBlock? head)
    {
        NativeBlock? lastFresh = null, block = head;
        for (; block is not null && block.ReturnedAt == trims; block = block.Next)
            lastFresh = block;
        for (; block is not null; block = block.Next)
        {
            IdleBytes -= block.Bytes;
            block.Dispose();
        }

        lastFresh?.Next = null;
        return lastFresh is null ? null : head;
    }

    private void ScheduleTrim()
    {
        trimming = true;
        if (timer is null)
        {
            // The timer outlives the solve that starts it, and must not keep that caller's async locals alive.
            using (ExecutionContext.SuppressFlow())
                timer = new Timer(static pool => ((BlockPool)pool!).Trim(), this, Timeout.Infinite, Timeout.Infinite);
        }

        timer.Change(trimPeriod, Timeout.InfiniteTimeSpan);
    }
}
