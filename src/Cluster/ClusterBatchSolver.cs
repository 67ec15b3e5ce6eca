using MinimaxQP.Cluster.Dispatching;
using MinimaxQP.Cluster.Wire;

namespace MinimaxQP.Cluster;

/// <summary>No worker could be reached. It ends a batch, since failing each problem in turn would help nobody.</summary>
public sealed class ClusterUnavailableException : IOException
{
    /// <param name="message">Why the cluster cannot be used.</param>
    public ClusterUnavailableException(string message)
        : base(message)
    {
    }
}

/// <summary>
/// A <see cref="BatchSolver"/> whose problems are solved by the silos that called
/// <see cref="SiloBuilderExtensions.AddMinimaxQP"/>.
/// </summary>
/// <remarks>
/// A problem whose worker is lost is loaded again and sent elsewhere, to run alone; after three such losses it fails with
/// an <see cref="IOException"/>. A problem may have at most 8 GiB of numbers.
/// </remarks>
public sealed class ClusterBatchSolver : BatchSolver
{
    private readonly WorkerPool workers;
    private readonly Dispatcher dispatcher;

    /// <param name="client">A started client, outside the cluster or in one of its silos.</param>
    /// <param name="options">
    /// For every solve. <see cref="SolverOptions.Threads"/> limits each one, and callbacks are not allowed.
    /// </param>
    /// <exception cref="ArgumentException">The options are invalid, or hold a callback.</exception>
    public ClusterBatchSolver(IClusterClient client, SolverOptions? options = null)
        : this(new WorkerPool(WorkerDirectory.Of(client ?? throw new ArgumentNullException(nameof(client)))), options)
    {
    }

    internal ClusterBatchSolver(WorkerPool workers, SolverOptions? options)
        : base(options)
    {
        if (Options is not { Progress: null, OnStep: null, ChooseEntering: null })
            throw new ArgumentException("Progress, OnStep and ChooseEntering cannot be sent to another machine.");
        this.workers = workers;
        dispatcher = new Dispatcher(workers, Settings.Of(Options));
    }

    /// <inheritdoc/>
    protected override int Capacity => workers.Capacity;

    /// <inheritdoc/>
    protected override Task<SolveResult> SolveOneAsync(Func<Problem> load, CancellationToken cancellationToken) =>
        dispatcher.SolveAsync(load, cancellationToken);

    /// <inheritdoc/>
    protected override bool EndsBatch(Exception exception) => exception is ClusterUnavailableException;
}
