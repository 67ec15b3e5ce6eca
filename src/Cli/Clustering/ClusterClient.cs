using System.Diagnostics;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using MinimaxQP.Cluster;
using MinimaxQP.Cluster.Dispatching;
using Orleans.Configuration;

namespace MinimaxQP.Cli.Clustering;

/// <summary>An Orleans client of the cluster whose membership a Redis server holds.</summary>
internal sealed class ClusterClient(IHost host, Action<string>? say) : IAsyncDisposable
{
    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(250), Noticeable = TimeSpan.FromSeconds(4);

    public static async Task<ClusterClient> ConnectAsync(
        ClusterSettings settings, CancellationToken token, Action<string>? say = null)
    {
        await (await settings.ConnectToRedisAsync(token)).DisposeAsync();
        var contacts = new Contacts();
        IHost host =
            QuietHost.Build(builder => builder.UseOrleansClient(client => Configure(client, settings)), contacts);
        using var attempt = CancellationTokenSource.CreateLinkedTokenSource(token);
        try
        {
            await WatchAsync(host.StartAsync(attempt.Token), host, contacts, settings, say, token);
            return new(host, say);
        }
        catch
        {
            await attempt.CancelAsync();
            _ = Task.Run(host.Dispose, CancellationToken.None);
            throw;
        }
    }

    public BatchSolver CreateSolver(SolverOptions options) => new ClusterBatchSolver(
        new WorkerPool(WorkerDirectory.Of(host.Services.GetRequiredService<IClusterClient>())) { Say = say }, options);

    /// <summary>The results are already written, so a slow goodbye is not waited for.</summary>
    public async ValueTask DisposeAsync() => await Task.Run(async () =>
    {
        await host.StopAsync();
        host.Dispose();
    }).WaitAsync(TimeSpan.FromMilliseconds(500)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    private static void Configure(IClientBuilder client, ClusterSettings settings)
    {
        client.Configure<ClusterOptions>(options => options.ClusterId = options.ServiceId = ClusterSettings.ClusterId)
            .Configure<GatewayOptions>(options => options.GatewayListRefreshPeriod = TimeSpan.FromSeconds(1))
            .UseRedisClustering(options => options.ConfigurationOptions = settings.Redis)
            .UseConnectionRetryFilter(async (_, stop) =>
            {
                await Task.Delay(Poll, stop);
                return true;
            });
        LastingGateways.Install(client.Services);
        if (settings.Tls is { } tls)
            client.UseTls(tls.Configure);
    }

    private static async Task WatchAsync(
        Task starting, IHost host, Contacts contacts, ClusterSettings settings, Action<string>? say,
        CancellationToken token)
    {
        // Each cause has its own clock, which runs only while it is the cause.
        Dictionary<Obstacle, TimeSpan> waited = [];
        HashSet<Obstacle> announced = [];
        IMembershipTable table = host.Services.GetRequiredService<IMembershipTable>();
        for (var clock = Stopwatch.StartNew(); ; clock.Restart())
        {
            Task<MembershipTableData> reading = Task.Run(() => table.ReadAllAsync(token), token);
            await Task.WhenAny(starting, Task.WhenAll(reading, Task.Delay(Poll, token)));
            token.ThrowIfCancellationRequested();
            if (starting.IsCompletedSuccessfully)
                return;
            if (starting.Exception?.GetBaseException() is { } fault)
                throw new IOException($"The cluster at {settings.Address} cannot be reached: {fault.Message}", fault);

            MembershipEntry[]? members = reading.IsCompletedSuccessfully
                ? [.. (await reading).Members.Select(row => row.Item1)]
                : null;
            Obstacle obstacle = Obstacle.Of(members, contacts, settings);
            TimeSpan time = waited[obstacle] = waited.GetValueOrDefault(obstacle) + clock.Elapsed;
            if (time.TotalSeconds > obstacle.Seconds)
                throw new IOException($"The cluster cannot be reached: {obstacle.Cause}.");
            if (obstacle.IsHopeful && time > Noticeable && announced.Add(obstacle))
                say?.Invoke($"Waiting up to {obstacle.Seconds} s: {obstacle.Cause}.");
        }
    }
}
