using System.CommandLine;
using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using MinimaxQP.Cli.Clustering;
using MinimaxQP.Cluster;
using Orleans.Configuration;
using StackExchange.Redis;

namespace MinimaxQP.Cli.Commands;

internal sealed class WorkerCommand : Command
{
    private readonly Terminal terminal;
    private readonly ClusterFlags cluster;
    private readonly Option<int> port = new("--port")
    {
        Description = "The port for other workers; 0 is any free one.",
        HelpName = "N",
        DefaultValueFactory = _ => EndpointOptions.DEFAULT_SILO_PORT,
    };

    private readonly Option<int> clientPort =
        new("--client-port") { Description = "The port for batches. Default: any free one.", HelpName = "N" };
    private readonly Option<string> address = new("--address")
    {
        Description = "The address to listen on, by which others reach this worker.",
        HelpName = "IP",
        DefaultValueFactory = _ => "127.0.0.1",
    };

    private readonly Option<bool> trusted = new("--trusted-network")
    {
        Description = "Listen beyond loopback without TLS. Anyone who can connect can read and submit work.",
    };

    private readonly Option<int?> threads =
        new("--threads")
        {
            Description = "The threads for all solves. Default: one for each processor.",
            HelpName = "N",
        };
    private readonly Option<double?> memory = SolverFlags.Number(
        "--memory-limit", "MIB", "The memory for all solves. Default: three quarters of the machine's.");
    private readonly Option<bool> verbose = new("--verbose") { Description = "Print Orleans' log." };

    public WorkerCommand(Terminal terminal)
        : base("worker", "Solve problems for a cluster, until stopped.")
    {
        this.terminal = terminal;
        cluster = new(this, required: true);
        foreach (Option option in new Option[] { port, clientPort, address, trusted, threads, memory, verbose })
            Add(option);
        SetAction(RunAsync);
    }

    // Orleans must be told a port's number, and reports a busy one only as a failed start.
    private static (int Workers, int Clients) FreePorts(IPAddress ip, int forWorkers, int forClients)
    {
        if (forWorkers is < 0 or > IPEndPoint.MaxPort || forClients is < 0 or > IPEndPoint.MaxPort)
            throw new ArgumentException($"A port must be from 0 to {IPEndPoint.MaxPort}.");
        try
        {
            using TcpListener first = new(ip, forWorkers), second = new(ip, forClients);
            first.Start();
            second.Start();
            return (((IPEndPoint)first.LocalEndpoint).Port, ((IPEndPoint)second.LocalEndpoint).Port);
        }
        catch (SocketException fault)
        {
            string ports = forClients == 0 ? $"{forWorkers}" : $"{forWorkers} or {forClients}";
            throw new IOException($"Cannot listen on {ip}, port {ports}: {fault.Message}.", fault);
        }
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken token)
    {
        ClusterSettings settings = cluster.Read(parsed)!;
        if (!IPAddress.TryParse(parsed.GetValue(address), out IPAddress? ip)
            || ip.Equals(IPAddress.Any) || ip.Equals(IPAddress.IPv6Any))
        {
            throw new ArgumentException(
                "--address takes one IP address of this machine, by which the others can reach it.");
        }

        if (!IPAddress.IsLoopback(ip) && settings.Tls is null && !parsed.GetValue(trusted))
        {
            throw new ArgumentException(
                $"Listening on {ip} needs mutual TLS (--tls-certificate and --tls-ca), or --trusted-network.");
        }

        settings.Tls?.CheckCanServe();
        while (true)
        {
            (int, int) ports = FreePorts(ip, parsed.GetValue(port), parsed.GetValue(clientPort));
            var expulsion = new Expulsion();
            using IHost host = Build(parsed, settings, ip, ports, expulsion);
            await ServeAsync(host, settings, expulsion, $"{ip}, ports {ports.Item1} and {ports.Item2}", token);
            if (token.IsCancellationRequested || !expulsion.Happened.IsCompleted)
                return ExitCode.Success;
        }
    }

    private IHost Build(
        ParseResult parsed, ClusterSettings settings, IPAddress ip, (int Workers, int Clients) ports,
        Expulsion expulsion) =>
        QuietHost.Build(builder => builder.UseOrleans(silo =>
        {
            silo.AddMinimaxQP(
                new() { Threads = parsed.GetValue(threads), MemoryLimit = (long?)(parsed.GetValue(memory) * (1 << 20)) })
                .ConfigureEndpoints(ip, ports.Workers, ports.Clients)
                .Configure<ClusterOptions>(options => options.ClusterId = options.ServiceId = ClusterSettings.ClusterId)
                .UseRedisClustering(options => options.ConfigurationOptions = settings.Redis)

                // A newcomer must reach every member that is not yet stale,
                // so this is how long a killed one can hold it up.
                .Configure<ClusterMembershipOptions>(options =>
                    options.IAmAliveTablePublishTimeout = options.TableRefreshTimeout = TimeSpan.FromSeconds(3));
            silo.Services.AddSingleton<IFatalErrorHandler>(expulsion);
            if (settings.Tls is { } tls)
                silo.UseTls(tls.Configure);
            if (parsed.GetValue(verbose))
                builder.Logging.AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);
        }));

    /// <summary>Returns once the worker has been stopped or expelled.</summary>
    private async Task ServeAsync(
        IHost host, ClusterSettings settings, Expulsion expulsion, string place, CancellationToken token)
    {
        await using ConnectionMultiplexer redis = await settings.ConnectToRedisAsync(token);
        try
        {
            Task starting = host.StartAsync(token);
            if (await Task.WhenAny(starting, expulsion.Happened) != starting)
                throw new IOException($"{await expulsion.Happened}. Check their TLS settings, and any firewall.");
            await starting;
        }
        catch (Exception fault) when (!token.IsCancellationRequested)
        {
            string cause = fault.GetBaseException().Message;
            throw new IOException($"The worker could not join the cluster at {settings.Address}: {cause}", fault);
        }

        SiloAddress self = host.Services.GetRequiredService<ILocalSiloDetails>().SiloAddress;
        var keeper = new MembershipKeeper(redis.GetDatabase(), self, settings.Address, terminal.Say);
        await keeper.CheckAsync();
        terminal.Say($"The worker has joined the cluster at {settings.Address}, and listens on {place}.");

        using var life = CancellationTokenSource.CreateLinkedTokenSource(token);
        Task serving = host.WaitForShutdownAsync(life.Token);
        if (await Task.WhenAny(serving, keeper.RunAsync(life.Token), expulsion.Happened) == expulsion.Happened)
            terminal.Say($"The worker was put out of the cluster, and will join again: {await expulsion.Happened}.");
        await life.CancelAsync();
        await serving;
    }
}
