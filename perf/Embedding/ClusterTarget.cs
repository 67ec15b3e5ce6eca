using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using MinimaxQP.Cli.Clustering;
using MinimaxQP.Perf.Paper;

namespace MinimaxQP.Perf.Embedding;

/// <summary>Redis, two workers and the client all share this machine, so whatever the cluster costs comes off the solves.</summary>
internal static class ClusterTarget
{
    public static async Task<bool> RunAsync(Backend backend)
    {
        int port = FreePort();
        List<Process> processes = [Process.Start(new ProcessStartInfo("redis-server", ["--bind", "127.0.0.1", "--port", $"{port}", "--save", ""]) { RedirectStandardOutput = true })!];
        try
        {
            await WaitForAsync(processes[0].StandardOutput, "Ready to accept connections");
            for (int i = 0; i < 2; i++)
            {
                processes.Add(Harness.StartTool("worker", "--cluster", $"127.0.0.1:{port}", "--port", "0", "--threads", "1"));
                await WaitForAsync(processes[^1].StandardError, "has joined");
            }

            await using ClusterClient client = await ClusterClient.ConnectAsync(ClusterSettings.Parse($"127.0.0.1:{port}"), default);
            var options = new SolverOptions { Backend = backend, Threads = 2 };

            // Blocking a thread of the pool here would take a core from the batch in this process.
            await Task.Factory.StartNew(() => Compare(new BatchSolver(options), client.CreateSolver(options), processes), TaskCreationOptions.LongRunning);
            return true;
        }
        finally
        {
            processes.ForEach(process => process.Kill());
        }
    }

    private static void Compare(BatchSolver local, BatchSolver cluster, List<Process> processes)
    {
        Harness.Heading("Problem", "MB", "In process, per s", "Cluster, per s", "Share", "Added processor time for each, ms", "The client's part of it, ms");
        (string Name, ProblemGenerator Generator, int Count)[] cases =
            [("n = 30", new(ProblemType.Type2, 10, 20, 30, 10, 1), 4000), ("Row 1", PaperRow.Numbered(1).Generator(1), 600), ("Row 2", PaperRow.Numbered(2).Generator(1), 60), ("Row 4", PaperRow.Numbered(4).Generator(1), 12)];
        foreach ((string name, ProblemGenerator generator, int count) in cases)
        {
            PlantedProblem[] problems = [.. Enumerable.Range(1, 4).Select(seed => (generator with { Seed = seed }).Generate())];
            Solve(cluster, problems, count / 2);
            (double here, double there, double inClient) = (0, 0, 0);
            double[] seconds = Harness.Race(3, () => here = Cost(() => Solve(local, problems, count), []).Own, () => (inClient, there) = Cost(() => Solve(cluster, problems, count), processes));
            double megabytes = 8e-6 * Cluster.Wire.Layout.Of(problems[0].Problem).Length;
            Harness.Line(name, $"{megabytes:G3}", $"{count / seconds[0]:0.#}", $"{count / seconds[1]:0.#}", $"{seconds[0] / seconds[1]:P0}", $"{1e3 * (inClient + there - here) / count:G3}", $"{1e3 * inClient / count:G3}");
        }
    }

    private static (double Own, double Others) Cost(Action work, List<Process> others)
    {
        (double, double) Used() => (Environment.CpuUsage.TotalTime.TotalSeconds, others.Sum(process => process.TotalProcessorTime.TotalSeconds));
        (double own, double theirs) = Used();
        work();
        (double ownAfter, double theirsAfter) = Used();
        return (ownAfter - own, theirsAfter - theirs);
    }

    private static void Solve(BatchSolver solver, PlantedProblem[] problems, int count)
    {
        foreach (BatchItem<PlantedProblem> item in solver.SolveAsync(Enumerable.Range(0, count).Select(i => problems[i % problems.Length]), planted => planted.Problem).ToBlockingEnumerable())
        {
            if (item.Result?.Status != SolveStatus.Optimal || !(Harness.Distance(item.Result.Y, item.Input.Solution.Y) < 1e-8))
                throw new InvalidOperationException("The planted point was missed.", item.Error);
        }
    }

    private static async Task WaitForAsync(StreamReader output, string words)
    {
        for (string seen = ""; !seen.Contains(words, StringComparison.Ordinal);)
            seen += await output.ReadLineAsync() ?? throw new InvalidOperationException($"The process ended: {seen}");
    }

    private static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }
}
