using static System.FormattableString;

namespace MinimaxQP.Formats;

/// <summary>What the reading of one problem may still allocate. Readers ask before they expand anything.</summary>
internal sealed class MemoryBudget
{
    // A problem is read on one thread, so its budget need not be handed through every parser.
    [ThreadStatic]
    private static MemoryBudget? current;

    private readonly long limit;
    private double taken;

    private MemoryBudget(long limit) => this.limit = limit;

    private static long Machine => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    public static T Within<T>(long? limit, Func<T> read)
    {
        MemoryBudget? outer = current;
        current = new(Math.Min(limit ?? long.MaxValue, Machine));
        try
        {
            return read();
        }
        finally
        {
            current = outer;
        }
    }

    /// <summary>Refuses if this many more bytes would not fit.</summary>
    public static void Check(double bytes)
    {
        (double needed, long limit) = current is null ? (bytes, Machine) : (current.taken + bytes, current.limit);
        if (needed > limit)
        {
            throw new InsufficientMemoryException(
                $"The problem is too large for memory: reading it needs at least {Size(needed)}, "
                + $"and the limit is {Size(limit)}.");
        }
    }

    /// <summary>Nothing is given back: the collector may not run before the reading ends.</summary>
    public static void Take(double bytes)
    {
        Check(bytes);
        current?.taken += bytes;
    }

    private static string Size(double bytes) => bytes switch
    {
        < 1 << 20 => Invariant($"{bytes / (1 << 10):0.##} KiB"),
        < 1 << 30 => Invariant($"{bytes / (1 << 20):0.##} MiB"),
        _ => Invariant($"{bytes / (1 << 30):0.##} GiB"),
    };
}
