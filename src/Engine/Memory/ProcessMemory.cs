namespace MinimaxQP.Memory;

/// <summary>How much memory the process has, native memory included.</summary>
internal static class ProcessMemory
{
    private const int UsualThreshold = 90, CappedShare = 75;

    /// <summary>
    /// All of the machine's. Where the GC heap is capped, as .NET does in every container with a limit, three quarters
    /// of the machine's or the container's: the cap does not bind native memory, and the heap needs the rest.
    /// </summary>
    public static long Measure()
    {
        // What the GC calls available is its own cap. But its threshold of high load is a percentage of the real memory.
        GCMemoryInfo info = GC.GetGCMemoryInfo();
        long heap = info.TotalAvailableMemoryBytes, threshold = info.HighMemoryLoadThresholdBytes;

        // Reading the settings takes milliseconds, so the defaults of a machine and of a container are known by sight.
        if (Math.Round(100.0 * threshold / heap, 4) is UsualThreshold or 100.0 * UsualThreshold / CappedShare)
            return heap;
        return FromSettings(heap, threshold);
    }

    private static long FromSettings(long heap, long threshold)
    {
        IReadOnlyDictionary<string, object> settings = GC.GetConfigurationVariables();
        if (settings.GetValueOrDefault("GCHeapHardLimit") is 0L)
            return heap;
        long percent = settings.GetValueOrDefault("GCHighMemPercent") is long given and > 0 ? given : UsualThreshold;
        return (long)Math.Round((double)threshold / percent * CappedShare);
    }
}
