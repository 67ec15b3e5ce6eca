using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace MinimaxQP.Tests.Cluster;

/// <summary>A Redis server and worker processes, all on loopback.</summary>
internal sealed class RealCluster : IDisposable
{
    private readonly List<Process> processes = [];
    private readonly Scratch folder = new();
    private readonly int port = FreePort();
    private readonly string? password;
    private Process redis;

    public RealCluster(string? password = null)
    {
        this.password = password;
        Address = password is null ? $"127.0.0.1:{port}" : $"redis://:{Uri.EscapeDataString(password)}@127.0.0.1:{port}";
        redis = StartRedis();
    }

    public string Address { get; }

    /// <summary>For every command that it starts.</summary>
    public (string Name, string Value)[] Variables { get; init; } = [];

    public static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    /// <summary>Returns what was read, up to the line with the words.</summary>
    public static string WaitFor(StreamReader output, string words, int seconds = 120)
    {
        using var deadline = new CancellationTokenSource(TimeSpan.FromSeconds(seconds));
        string seen = "";
        while (!seen.Contains(words, StringComparison.Ordinal))
        {
            seen += output.ReadLineAsync(deadline.Token).AsTask().Result
                ?? throw new InvalidOperationException($"The process ended: {seen}");
        }

        return seen;
    }

    public static void Signal(Process process, string signal) =>
        Assert.Equal(0, Run.Process("sh", "-c", $"kill -{signal} {process.Id}").Code);

    /// <summary>Returns once the worker has joined.</summary>
    public Process StartWorker(params string[] flags) => StartWorkerOf(Run.ToolAssembly, flags);

    public Process StartWorkerOf(string tool, params string[] flags)
    {
        Process worker = Start(tool, ["worker", "--port", "0", "--threads", "1", .. flags]);
        WaitFor(worker.StandardError, "has joined");
        return worker;
    }

    /// <summary>Starts a command of the given tool on this cluster.</summary>
    public Process Start(string tool, params string[] arguments)
    {
        processes.Add(Run.Start(Run.Dotnet, [tool, .. arguments, "--cluster", Address], Variables));
        return processes[^1];
    }

    public void RestartRedisEmpty()
    {
        redis.Kill();
        redis.WaitForExit();
        Thread.Sleep(2000);
        redis = StartRedis();
    }

    public void Dispose()
    {
        foreach (Process process in processes)
        {
            process.Kill();
            process.WaitForExit();
            process.Dispose();
        }

        folder.Dispose();
    }

    private Process StartRedis()
    {
        string? program = Needs.OnPath("redis-server").FirstOrDefault();
        Needs.Require(program is not null, "redis-server is not installed.");
        processes.Add(Run.Start(
            program,
            [
                "--bind",
                "127.0.0.1",
                "--port",
                $"{port}",
                "--save",
                "",
                "--dir",
                folder.Folder,
                "--requirepass",
                password ?? "",
            ]));
        WaitFor(processes[^1].StandardOutput, "Ready to accept connections");
        return processes[^1];
    }
}
