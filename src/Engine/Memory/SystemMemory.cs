using System.Globalization;

namespace MinimaxQP.Memory;

internal static class SystemMemory
{
    /// <summary>The bytes that this process may use: the machine's, or its container's.</summary>
    public static long Total { get; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    public static InsufficientMemoryException TooLarge(double needed, long limit) =>
        new($"The problem is too large for memory: it needs at least {Describe(needed)}, and the limit is {Describe(limit)}.");

    private static string Describe(double bytes) => bytes < 1 << 30
        ? string.Create(CultureInfo.InvariantCulture, $"{bytes / (1 << 20):0.###} MiB")
        : string.Create(CultureInfo.InvariantCulture, $"{bytes / (1 << 30):0.#} GiB");
}
