using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text;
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
        HttpResponseMessage[] replies = await Task.WhenAll(
            Enumerable.Range(0, 20).Select(_ => client.PostAsync("/solve", new ByteArrayContent(Example))));
        foreach (HttpResponseMessage reply in replies)
            Assert.Equal(6.5, ResultFile.ParseJson(await reply.Content.ReadAsByteArrayAsync()).Objective!.Value, 1e-12);

        HttpResponseMessage bad = await client.PostAsync("/solve", new StringContent("""{"G11": NaN}"""));
        Assert.Equal(HttpStatusCode.BadRequest, bad.StatusCode);
        Assert.Contains("G11[0,0] is NaN", await bad.Content.ReadAsStringAsync(), StringComparison.Ordinal);

        client.DefaultRequestHeaders.ExpectContinue = true;
        Assert.Equal(
            HttpStatusCode.RequestEntityTooLarge,
            (await client.PostAsync("/solve", new ByteArrayContent(new byte[new ServiceLimits().BodyBytes + 1])))
                .StatusCode);
    }

    [Fact]
    public async Task A_client_that_goes_away_cancels_its_solve()
    {
        using var leave = new CancellationTokenSource();

        // Or the test would go on inside the solver's thread, and wait for that thread when it stops the service.
        var ended = new TaskCompletionSource<ActivityStatusCode>(TaskCreationOptions.RunContinuationsAsynchronously);
        using ActivityListener tracer = TelemetryTests.Listen(trace => ended.SetResult(trace.Status));
        var waitForTheClientToLeave = new LibraryTests.Listener(_ =>
        {
            leave.Cancel();
            new HttpContextAccessor().HttpContext!.RequestAborted.WaitHandle.WaitOne(TimeSpan.FromMinutes(1));
        });
        await using WebApplication app = await StartAsync(
            services => services.AddHttpContextAccessor()
                .AddSingleton(new SolverOptions { Progress = waitForTheClientToLeave }));
        using HttpClient client = Client(app);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(
            () => client.PostAsync("/solve", new ByteArrayContent(Example), leave.Token));
        Assert.Equal(ActivityStatusCode.Error, await ended.Task);
    }

    [Fact]
    public async Task Stalled_uploads_hold_no_core_and_only_the_memory_that_they_have_sent()
    {
        var limits = new ServiceLimits { Solves = 1, Waiting = 1, AllBodiesBytes = 8 << 20 };
        await using WebApplication app = await StartAsync(services => services.AddSingleton(limits));
        using HttpClient client = Client(app);
        using TcpClient first = await StallAsync(app, 8 << 20, 5000), second = await StallAsync(app, 8 << 20, 5000);
        await UntilInFlightAsync(app, bytes => bytes is >= 10_000 and <= 20_000);

        Assert.Equal(HttpStatusCode.OK, (await client.PostAsync("/solve", new ByteArrayContent(Example))).StatusCode);
        Assert.Equal((0, 0), (first.Available, second.Available));
    }

    [Fact]
    public async Task Bodies_share_a_budget_and_return_it_however_they_end()
    {
        var limits = new ServiceLimits { AllBodiesBytes = 100_000 };
        await using WebApplication app = await StartAsync(services => services.AddSingleton(limits));
        using HttpClient client = Client(app);
        byte[] padded = [.. Example, .. Enumerable.Repeat((byte)' ', 40_000)];
        using (TcpClient stalled = await StallAsync(app, 80_000, 79_999))
        {
            await UntilInFlightAsync(app, bytes => bytes >= 79_999);
            HttpResponseMessage refused = await client.PostAsync("/solve", new ByteArrayContent(padded));
            Assert.Equal(HttpStatusCode.ServiceUnavailable, refused.StatusCode);
            Assert.NotNull(refused.Headers.RetryAfter);
        }

        await UntilInFlightAsync(app, bytes => bytes == 0);
        client.DefaultRequestHeaders.TransferEncodingChunked = true;
        Assert.Equal(HttpStatusCode.OK, (await client.PostAsync("/solve", new ByteArrayContent(padded))).StatusCode);
        await UntilInFlightAsync(app, bytes => bytes == 0);
    }

    [Fact]
    public async Task An_upload_that_takes_too_long_is_ended()
    {
        var limits = new ServiceLimits { UploadTime = TimeSpan.FromMilliseconds(200) };
        await using WebApplication app = await StartAsync(services => services.AddSingleton(limits));
        using TcpClient stalled = await StallAsync(app, 1000, 10);
        using var reply = new StreamReader(stalled.GetStream());
        Assert.StartsWith("HTTP/1.1 408", await reply.ReadLineAsync(), StringComparison.Ordinal);
        await UntilInFlightAsync(app, bytes => bytes == 0);
    }

    [Fact]
    public async Task Solves_run_off_the_pool_and_a_full_queue_refuses_more()
    {
        using var finish = new ManualResetEventSlim();
        var onPool = new TaskCompletionSource<bool>(TaskCreationOptions.RunContinuationsAsynchronously);
        var hold = new LibraryTests.Listener(_ =>
        {
            onPool.TrySetResult(Thread.CurrentThread.IsThreadPoolThread);
            finish.Wait(TimeSpan.FromMinutes(1));
        });
        await using WebApplication app = await StartAsync(services => services
            .AddSingleton(new ServiceLimits { Solves = 1, Waiting = 1 })
            .AddSingleton(new SolverOptions { Progress = hold }));
        using HttpClient client = Client(app);
        async Task<int> PostAsync() => (int)(await client.PostAsync("/solve", new ByteArrayContent(Example))).StatusCode;

        Task<int> running = PostAsync();
        Assert.False(await onPool.Task);
        Task<int>[] later = [PostAsync(), PostAsync()];
        Assert.Equal(503, await await Task.WhenAny(later));
        finish.Set();
        Assert.Equal([200, 200, 503], (await Task.WhenAll([running, .. later])).Order());
    }

    /// <summary>Announces a body, and sends only its start.</summary>
    private static async Task<TcpClient> StallAsync(WebApplication app, int announced, int sent)
    {
        var client = new TcpClient();
        await client.ConnectAsync(IPAddress.Loopback, new Uri(app.Urls.Single()).Port);
        string head = $"POST /solve HTTP/1.1\r\nHost: localhost\r\nContent-Length: {announced}\r\n\r\n";
        await client.GetStream().WriteAsync(Encoding.ASCII.GetBytes(head + new string(' ', sent)));
        return client;
    }

    private static async Task UntilInFlightAsync(WebApplication app, Func<long, bool> holds)
    {
        BodyReader bodies = app.Services.GetRequiredService<BodyReader>();
        for (int tries = 0; !holds(bodies.BytesInFlight); tries++)
        {
            Assert.True(tries < 2000, $"{bodies.BytesInFlight} bytes stay in flight.");
            await Task.Delay(10);
        }
    }

    private static HttpClient Client(WebApplication app) =>
        new(
            new SocketsHttpHandler { UseProxy = false, Expect100ContinueTimeout = TimeSpan.FromMinutes(1) })
        { BaseAddress = new(app.Urls.Single()) };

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
