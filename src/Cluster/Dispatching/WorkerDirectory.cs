using Microsoft.Extensions.DependencyInjection;
using MinimaxQP.Cluster.Wire;
using Orleans.Messaging;

namespace MinimaxQP.Cluster.Dispatching;

/// <summary>Lists the places where a worker may be, by name.</summary>
internal delegate Task<IEnumerable<(string Name, IWorker Worker)>> ListWorkers();

internal static class WorkerDirectory
{
    /// <summary>
    /// A client inside a silo sees every active silo. One outside sees the gateways, each of which answers for its own
    /// silo.
    /// </summary>
    public static ListWorkers Of(IClusterClient client) => async () =>
    {
        IServiceProvider services = client.ServiceProvider;
        IEnumerable<SiloAddress> silos = services.GetService<ISiloStatusOracle>() is { } oracle
            ? oracle.GetApproximateSiloStatuses(onlyActive: true).Keys
            : (await services.GetRequiredService<IGatewayListProvider>().GetGateways().ConfigureAwait(false))
                .Select(gateway => gateway.ToGatewayAddress()!);
        return silos.Select(silo => (silo.ToParsableString(), client.GetGrain<IWorker>(WorkerAddress.On(silo))));
    };
}
