using Microsoft.Extensions.DependencyInjection;
using Orleans.Messaging;

namespace MinimaxQP.Cli.Clustering;

/// <summary>Keeps the last list of workers while Redis is away or empty, or Orleans would hang up on them all.</summary>
internal sealed class LastingGateways(IGatewayListProvider redis) : IGatewayListProvider
{
    private IList<Uri> last = [];

    public TimeSpan MaxStaleness => redis.MaxStaleness;

    [Obsolete("Orleans no longer asks.")]
    public bool IsUpdatable => true;

    public static void Install(IServiceCollection services)
    {
        ServiceDescriptor old = services.Last(service => service.ServiceType == typeof(IGatewayListProvider));
        services.Remove(old);
        services.AddSingleton<IGatewayListProvider>(provider => new LastingGateways(
            (IGatewayListProvider)ActivatorUtilities.CreateInstance(provider, old.ImplementationType!)));
    }

    public Task InitializeGatewayListProvider() => redis.InitializeGatewayListProvider();

    public async Task<IList<Uri>> GetGateways()
    {
        Task<IList<Uri>> listing = redis.GetGateways();
        await ((Task)listing).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return listing is { IsCompletedSuccessfully: true, Result.Count: > 0 } ? last = await listing : last;
    }
}
