using System.Diagnostics;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using MinimaxQP.Cli.Clustering;
using MinimaxQP.Cluster;
using MinimaxQP.Formats;
using MinimaxQP.Tests.Cli;
using MinimaxQP.Tests.Kernels;
using MinimaxQP.Tests.Method;

namespace MinimaxQP.Tests.Cluster;

[Collection(nameof(Alone))]
public class ClusterTests
{
    private static readonly string Example = Needs.Sample("example1.json");

    [Fact]
    public async Task A_killed_worker_loses_nothing_and_one_that_joins_takes_over()
    {
        using var cluster = new RealCluster();
        Process first = cluster.StartWorker(), second = cluster.StartWorker();
        await using ClusterClient client = await ClusterClient.ConnectAsync(ClusterSettings.Parse(cluster.Address), default);
        PlantedProblem[] planted = [.. Enumerable.Range(0, 120).Select(seed => new ProblemGenerator(ProblemType.Type2, 60, 120, 180, 60, seed).Generate())];
        List<int> seen = [];
        await foreach (BatchItem<int> item in client.CreateSolver(new() { Method = SolveMethod.Stepwise }).SolveAsync(Enumerable.Range(0, planted.Length), i => planted[i].Problem))
        {
            Assert.Null(item.Error);
            Verdict.AssertPlanted(planted[item.Input], item.Result!);
            seen.Add(item.Input);
            if (seen.Count == 20)
                first.Kill();
            if (seen.Count == 40)
                cluster.StartWorker();

            // From here on, only the worker that joined can finish the batch.
            if (seen.Count == 60)
                second.Kill();
        }

        Assert.Equal(Enumerable.Range(0, planted.Length), seen.Order());
    }

    [Fact]
    public async Task The_batch_command_gives_the_same_lines_on_a_cluster_as_in_process()
    {
        using var cluster = new RealCluster();
        using var scratch = new Scratch();
        cluster.StartWorker();
        scratch.Write("in/nan.json", """{"G11": NaN}""");
        for (int seed = 0; seed < 40; seed++)
            ProblemFile.Write((SmallProblemTests.Sizes(seed, 4, 10) with { MinimiserConstraints = true }).Draw(seed) with { Constant = seed }, scratch[$"in/{seed}.json"]);
        await Run.ToolAsync("batch", scratch["in"], "--output", scratch["here"], "--certify");
        Run run = await Run.ToolAsync("batch", scratch["in"], "--output", scratch["there"], "--certify", "--cluster", cluster.Address);
        IEnumerable<string> Untimed(string name) => File.ReadLines(scratch[name]).Select(line => System.Text.RegularExpressions.Regex.Replace(line, "\"seconds\":[^,]*", "")).Order();
        Assert.Equal(1, run.Code);
        Assert.Equal(Untimed("here"), Untimed("there"));
        Assert.Equal(4, BatchCommandTests.Lines(scratch["there"]).DistinctBy(line => line.Status).Count());
    }

    [Fact]
    public async Task An_existing_silo_solves_for_its_own_client()
    {
        using IHost host = QuietHost.Build(builder => builder.UseOrleans(silo => silo.UseLocalhostClustering(RealCluster.FreePort(), RealCluster.FreePort()).AddMinimaxQP(new() { Threads = 1 })));
        await host.StartAsync();
        BatchItem<Problem> item = await new ClusterBatchSolver(host.Services.GetRequiredService<IClusterClient>()).SolveAsync([ProblemFile.Read(Example)]).SingleAsync();
        Assert.Equal(6.5, item.Result!.Objective!.Value, 1e-12);
        await host.StopAsync();
    }

    [Fact]
    public async Task No_reachable_cluster_is_a_clear_error()
    {
        using var scratch = new Scratch();
        (await Run.ToolAsync("batch", Example, "--output", scratch["out"], "--cluster", $"127.0.0.1:{RealCluster.FreePort()}")).AssertRefused("no Redis server at 127.0.0.1");
        using var empty = new RealCluster();
        (await Run.ToolAsync("batch", Example, "--output", scratch["out"], "--cluster", empty.Address)).AssertRefused("no worker listed");
        Assert.Empty(Directory.GetFiles(scratch.Folder));
    }

    // The address is one reserved for documentation, and the command refuses it before opening any socket.
    [Fact]
    public async Task Listening_beyond_loopback_needs_TLS_or_trust() =>
        (await Run.ToolAsync("worker", "--cluster", "127.0.0.1:1", "--address", "192.0.2.1")).AssertRefused("needs mutual TLS");

    [Fact]
    public async Task Under_mutual_TLS_only_the_authoritys_certificates_get_in()
    {
        using var cluster = new RealCluster();
        using var scratch = new Scratch();
        (string ours, string theirs) = (Issue(scratch, "ours"), Issue(scratch, "theirs"));
        string[] member = ["--tls-certificate", scratch["ours.pem"], "--tls-ca", scratch.Write("ours.ca", ours)];
        string[] stranger = ["--tls-certificate", scratch["theirs.pem"], "--tls-ca", scratch.Write("both.ca", ours + theirs)];
        cluster.StartWorker(member);
        cluster.StartWorker(member);
        Task<Run> Batch(string output, string[] flags) => Run.ToolAsync(["batch", Example, "--output", scratch[output], "--cluster", cluster.Address, .. flags]);

        Assert.Equal(0, (await Batch("member", member)).Code);
        Assert.Equal(6.5, ResultFile.Read(scratch["member"]).Objective!.Value, 1e-12);
        Assert.All(await Task.WhenAll(Batch("stranger", stranger), Batch("plain", [])), run => run.AssertRefused("no worker listed"));
    }

    // Writes a member's certificate and key, and returns its authority's certificate.
    private static string Issue(Scratch scratch, string name)
    {
        using ECDsa authorityKey = ECDsa.Create(ECCurve.NamedCurves.nistP256), memberKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name} authority", authorityKey, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        DateTimeOffset now = DateTimeOffset.UtcNow;
        using X509Certificate2 authority = request.CreateSelfSigned(now.AddDays(-2), now.AddDays(2));
        using X509Certificate2 certificate = new CertificateRequest($"CN={name}", memberKey, HashAlgorithmName.SHA256).Create(authority, now.AddDays(-1), now.AddDays(1), [1]);
        scratch.Write($"{name}.pem", $"{certificate.ExportCertificatePem()}\n{memberKey.ExportPkcs8PrivateKeyPem()}\n");
        return authority.ExportCertificatePem() + "\n";
    }
}
