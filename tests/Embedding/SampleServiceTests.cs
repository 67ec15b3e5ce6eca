using System.Diagnostics;
using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using MinimaxQP.Formats;
using MinimaxQP.SampleService;
using MinimaxQP.Tests.Kernels;
using MinimaxQP.Tests.Method;

namespace MinimaxQP.Tests.Embedding;

/// <summary>The sample service on its real web server, over loopback.</summary>
[Collection(nameof(Alone))]
public class SampleServiceTests
{
    private static readonly byte[] Example = File.ReadAllBytes(Needs.Sample("example1.json"));

    [Fact]
    public async Task Problems_are_solved_and_bad_or_oversized_ones_refused()
    {
        await using WebApplication app = await StartAsync(_ => { });
        using HttpClient client = Client(app);
        HttpResponseMessage[] replies = await Task.WhenAll(Enumerable.Range(0, 20).Select(_ => client.PostAsync("/solve", new ByteArrayContent(Example))));
        foreach (HttpResponseMessage reply in replies)
            Assert.Equal(6.5, ResultFile.ParseJson(await reply.Content.ReadAsByteArrayAsync()).Objective!.Value, 1e-12);

        HttpResponseMessage bad = await client.PostAsync("/solve", new StringContent("""{"G11": NaN}"""));
        Assert.Equal(HttpStatusCode.BadRequest, bad.StatusCode);
        Assert.Contains("G11[0,0] is NaN", await bad.Content.ReadAsStringAsync(), StringComparison.Ordinal);

        client.DefaultRequestHeaders.ExpectContinue = true;
        Assert.Equal(HttpStatusCode.RequestEntityTooLarge, (await client.PostAsync("/solve", new ByteArrayContent(new byte[SolveService.MostRequestBytes + 1]))).StatusCode);
    }

    [Fact]
    public async Task A_client_that_goes_away_cancels_its_solve()
    {
        using var leave = new CancellationTokenSource();
        var ended = new TaskCompletionSource<ActivityStatusCode>();
        using ActivityListener tracer = TelemetryTests.Listen(trace => ended.SetResult(trace.Status));
        var waitForTheClientToLeave = new LibraryTests.Listener(_ =>
        {
            leave.Cancel();
            new HttpContextAccessor().HttpContext!.RequestAborted.WaitHandle.WaitOne(TimeSpan.FromMinutes(1));
        });
        await using WebApplication app = await StartAsync(services => services.AddHttpContextAccessor().AddSingleton(new SolverOptions { Progress = waitForTheClientToLeave }));
        using HttpClient client = Client(app);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => client.PostAsync("/solve", new ByteArrayContent(Example), leave.Token));
        Assert.Equal(ActivityStatusCode.Error, await ended.Task);
    }

    private static HttpClient Client(WebApplication app) =>
        new(new SocketsHttpHandler { UseProxy = false, Expect100ContinueTimeout = TimeSpan.FromMinutes(1) }) { BaseAddress = new(app.Urls.Single()) };

    private static async Task<WebApplication> StartAsync(Action<IServiceCollection> configure)
    {
        WebApplicationBuilder builder = WebApplication.CreateBuilder(["--urls", "http://127.0.0.1:0"]);
        builder.Logging.ClearProviders();
        configure(builder.Services);
        WebApplication app = SolveService.Build(builder);
        await app.StartAsync();
        return app;
    }
}
