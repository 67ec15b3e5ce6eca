namespace MinimaxQP.SampleService;

/// <summary>What requests may take of the service. The limits of one solve are in <see cref="SolverOptions"/>.</summary>
internal sealed record ServiceLimits
{
    /// <summary>A larger body gets 413.</summary>
    public int BodyBytes { get; init; } = 8 << 20;

    /// <summary>For all bodies in flight together. One that outgrows what is left gets 503.</summary>
    public int AllBodiesBytes { get; init; } = 128 << 20;

    /// <summary>A slower upload gets 408, so that it cannot keep its memory for ever.</summary>
    public TimeSpan UploadTime { get; init; } = TimeSpan.FromSeconds(30);

    public int Connections { get; init; } = 1024;

    /// <summary>How many problems are solved at once.</summary>
    public int Solves { get; init; } = Environment.ProcessorCount;

    /// <summary>How many more may wait, fully uploaded. The rest get 503.</summary>
    public int Waiting { get; init; } = 64;
}
