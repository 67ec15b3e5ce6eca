using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.DependencyInjection.Extensions;
using MinimaxQP.Formats;

namespace MinimaxQP.SampleService;

/// <summary>POST a JSON problem to /solve, and get its result.</summary>
internal static class SolveService
{
    public static WebApplication Build(WebApplicationBuilder builder)
    {
        IServiceCollection services = builder.Services;
        services.TryAddSingleton(new ServiceLimits());
        services.TryAddSingleton(
            new SolverOptions { Threads = 1, TimeLimit = TimeSpan.FromSeconds(30), MemoryLimit = 256 << 20 });
        services.AddSingleton<BodyReader>().AddSingleton<SolveQueue>();
        services.AddOptions<KestrelServerOptions>().Configure<ServiceLimits>((server, limits) =>
        {
            server.Limits.MaxRequestBodySize = limits.BodyBytes;
            server.Limits.MaxConcurrentConnections = limits.Connections;
        });

        // The server reads ahead of us on every connection, by default up to 1 MiB.
        services.Configure<SocketTransportOptions>(sockets => sockets.MaxReadBufferSize = 64 << 10);

        WebApplication app = builder.Build();
        app.MapPost("/solve", SolveAsync);
        return app;
    }

    // ASP.NET Core cancels the token when the client goes away, which stops the solve.
    private static async Task<IResult> SolveAsync(
        HttpContext context, BodyReader bodies, SolveQueue queue, SolverOptions options, CancellationToken aborted)
    {
        try
        {
            // A core is held for computing alone: never while a client sends its problem or takes its answer.
            ReadOnlyMemory<byte> body = await bodies.ReadAsync(context);
            return Results.Text(await queue.RunAsync(() => Solve(body, options, aborted)), "application/json");
        }
        catch (Exception fault) when (StatusOf(fault) is { } status)
        {
            if (fault is ServiceBusyException)
                context.Response.Headers.RetryAfter = "1";
            return Results.Problem(fault.Message, statusCode: status);
        }
    }

    // Parsing waits its turn too: it takes time, and its arrays can be several times the size of the text.
    private static string Solve(ReadOnlyMemory<byte> body, SolverOptions options, CancellationToken aborted)
    {
        aborted.ThrowIfCancellationRequested();
        return ResultFile.ToJson(Solver.Solve(ProblemFile.ParseJson(body), options, aborted));
    }

    private static int? StatusOf(Exception fault) => fault switch
    {
        Microsoft.AspNetCore.Http.BadHttpRequestException bad => bad.StatusCode,
        InvalidDataException or ArgumentException => StatusCodes.Status400BadRequest,
        InsufficientMemoryException => StatusCodes.Status413PayloadTooLarge,
        ServiceBusyException => StatusCodes.Status503ServiceUnavailable,
        _ => null,
    };

    private static void Main(string[] args) => Build(WebApplication.CreateBuilder(args)).Run();
}
