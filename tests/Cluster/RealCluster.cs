using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace MinimaxQP.Tests.Cluster;

/// <summary>A Redis server and worker processes, all on loopback.</summary>
internal sealed class RealCluster : IDisposable
{
    private readonly List<Process> processes = [];
    private readonly Scratch folder = new();

    public RealCluster()
    {
        string? redis = Needs.OnPath("redis-server").FirstOrDefault();
        Needs.Require(redis is not null, "redis-server is not installed.");
        int port = FreePort();
        Address = $"127.0.0.1:{port}";
        processes.Add(Run.Start(redis, ["--bind", "127.0.0.1", "--port", $"{port}", "--save", "", "--dir", folder.Folder]));
        WaitFor(processes[0].StandardOutput, "Ready to accept connections");
    }

    public string Address { get; }

    public static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    /// <summary>Returns once the worker has joined.</summary>
    public Process StartWorker(params string[] flags)
    {
        Process worker = Run.Start(Run.Dotnet, [Run.ToolAssembly, "worker", "--cluster", Address, "--port", "0", "--threads", "1", .. flags]);
        processes.Add(worker);
        WaitFor(worker.StandardError, "has joined");
        return worker;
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

    private static void WaitFor(StreamReader output, string words)
    {
        using var deadline = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        for (string seen = ""; !seen.Contains(words, StringComparison.Ordinal);)
            seen += output.ReadLineAsync(deadline.Token).AsTask().Result ?? throw new InvalidOperationException($"The process ended: {seen}");
    }
}
