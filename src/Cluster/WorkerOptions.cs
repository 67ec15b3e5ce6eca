namespace MinimaxQP.Cluster;

/// <summary>How much of a silo's machine its solves may use between them. More work waits its turn.</summary>
public sealed record WorkerOptions
{
    /// <summary>By default, one for each processor.</summary>
    public int? Threads { get; init; }

    /// <summary>
    /// Bytes for problems and working memory; by default, three quarters of the default
    /// <see cref="SolverOptions.MemoryLimit"/>.
    /// </summary>
    public long? MemoryLimit { get; init; }
}
