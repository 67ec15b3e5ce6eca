using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using MinimaxQP.Cluster;
using Orleans.Configuration;

namespace MinimaxQP.Cli.Clustering;

/// <summary>An Orleans client of the cluster whose membership a Redis server holds.</summary>
internal sealed class ClusterClient(IHost host) : IAsyncDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(6);

    public static async Task<ClusterClient> ConnectAsync(ClusterSettings settings, CancellationToken token)
    {
        await settings.CheckRedisAsync();
        IHost host = QuietHost.Build(builder => builder.UseOrleansClient(client =>
        {
            client.Configure<ClusterOptions>(options => options.ClusterId = options.ServiceId = ClusterSettings.ClusterId)
                .Configure<GatewayOptions>(options => options.GatewayListRefreshPeriod = TimeSpan.FromSeconds(1))
                .UseRedisClustering(options => options.ConfigurationOptions = settings.Redis)
                .UseConnectionRetryFilter(async (_, stop) =>
                {
                    await Task.Delay(250, stop);
                    return true;
                });
            if (settings.Tls is { } tls)
                client.UseTls(tls.Configure);
        }));
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(token);
        deadline.CancelAfter(Patience);
        try
        {
            await host.StartAsync(deadline.Token).WaitAsync(deadline.Token);
            return new(host);
        }
        catch (Exception fault) when (!token.IsCancellationRequested)
        {
            _ = Task.Run(host.Dispose, CancellationToken.None);
            throw new IOException($"The cluster cannot be reached: no worker listed at {settings.Address} answers. Is one running, with the same TLS settings?", fault);
        }
    }

    public BatchSolver CreateSolver(SolverOptions options) => new ClusterBatchSolver(host.Services.GetRequiredService<IClusterClient>(), options);

    /// <summary>The results are already written, so a slow goodbye is not waited for.</summary>
    public async ValueTask DisposeAsync() => await Task.Run(async () =>
    {
        await host.StopAsync();
        host.Dispose();
    }).WaitAsync(TimeSpan.FromMilliseconds(500)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
}
