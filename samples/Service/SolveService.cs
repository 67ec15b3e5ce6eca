using Microsoft.AspNetCore.RateLimiting;
using Microsoft.Extensions.DependencyInjection.Extensions;
using MinimaxQP.Formats;

namespace MinimaxQP.SampleService;

/// <summary>POST a JSON problem to /solve, and get its result.</summary>
internal static class SolveService
{
    public const int MostRequestBytes = 8 << 20;

    public static WebApplication Build(WebApplicationBuilder builder)
    {
        builder.WebHost.ConfigureKestrel(server => server.Limits.MaxRequestBodySize = MostRequestBytes);

        // One thread for each request and one request for each core; a few more may wait, and the rest get 503.
        builder.Services.TryAddSingleton(new SolverOptions { Threads = 1, TimeLimit = TimeSpan.FromSeconds(30), MemoryLimit = 256 << 20 });
        builder.Services.AddRateLimiter(limiter => limiter.AddConcurrencyLimiter("cores", limit => (limit.PermitLimit, limit.QueueLimit) = (Environment.ProcessorCount, 64)));

        WebApplication app = builder.Build();
        app.UseRateLimiter();
        app.MapPost("/solve", SolveAsync).RequireRateLimiting("cores");
        return app;
    }

    // ASP.NET Core cancels the token when the client goes away, which stops the solve.
    private static async Task<IResult> SolveAsync(HttpRequest request, SolverOptions options, CancellationToken aborted)
    {
        try
        {
            using var body = new MemoryStream();
            await request.Body.CopyToAsync(body, aborted);
            SolveResult result = Solver.Solve(ProblemFile.ParseJson(body.ToArray()), options, aborted);
            return Results.Text(ResultFile.ToJson(result), "application/json");
        }
        catch (BadHttpRequestException fault)
        {
            return Results.Problem(fault.Message, statusCode: fault.StatusCode);
        }
        catch (Exception fault) when (fault is InvalidDataException or ArgumentException or InsufficientMemoryException)
        {
            return Results.Problem(fault.Message, statusCode: fault is InsufficientMemoryException ? 413 : 400);
        }
    }

    private static void Main(string[] args) => Build(WebApplication.CreateBuilder(args)).Run();
}
