using Microsoft.Extensions.DependencyInjection;
using MinimaxQP.Cluster.Working;
using Orleans.Services;

namespace MinimaxQP.Cluster;

/// <summary>Adds solving to an Orleans silo.</summary>
public static class SiloBuilderExtensions
{
    /// <summary>
    /// Lets this silo take problems from a <see cref="ClusterBatchSolver"/>. Its endpoints and security stay the
    /// host's.
    /// </summary>
    /// <exception cref="ArgumentException">A limit is not positive.</exception>
    public static ISiloBuilder AddMinimaxQP(this ISiloBuilder silo, WorkerOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(silo);
        var worker = new Worker(options ?? new());
        silo.Services.AddSingleton<IGrainService>(
            services => ActivatorUtilities.CreateInstance<WorkerService>(services, worker));
        return silo;
    }
}
