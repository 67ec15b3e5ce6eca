using System.Diagnostics;
using System.Diagnostics.Metrics;
using MinimaxQP.Memory;

namespace MinimaxQP.Monitoring;

/// <summary>Apart from <see cref="SolveTelemetry"/>, so that asking sets up none of its instruments.</summary>
internal static class TelemetrySwitch
{
    public static readonly bool IsOn = !(AppContext.TryGetSwitch("MinimaxQP.DisableTelemetry", out bool isOff) && isOff);
}

/// <summary>The metrics and the trace of one solve. With nobody listening they cost a few branches.</summary>
internal readonly struct SolveTelemetry : IDisposable
{
    private const string Name = "MinimaxQP";

    private static readonly ActivitySource Source = new(Name);
    private static readonly Meter Meter = new(Name);
    private static readonly Histogram<double> Duration =
        Meter.CreateHistogram<double>("minimaxqp.solve.duration", "s", "Time of each solve that returned a result.");
    private static readonly Histogram<long> Steps =
        Meter.CreateHistogram<long>(
            "minimaxqp.solve.steps", "{step}", "Adds and drops of each solve that returned a result.");
    private static readonly UpDownCounter<long> Running =
        Meter.CreateUpDownCounter<long>("minimaxqp.solve.running", "{solve}", "Solves under way.");

    private readonly Activity? activity;
    private readonly bool counted;

    static SolveTelemetry() => Meter.CreateObservableGauge(
        "minimaxqp.pool.idle", () => BlockPool.Shared.IdleBytes, "By", "Native memory kept for the next solve.");

    private SolveTelemetry(Activity? activity, bool counted) => (this.activity, this.counted) = (activity, counted);

    public static SolveTelemetry Start(ProblemSize size)
    {
        bool counted = Running.Enabled;
        if (counted)
            Running.Add(1);
        Activity? activity = Source.StartActivity("minimaxqp.solve");
        activity?.SetTag("minimaxqp.nx", size.Nx).SetTag("minimaxqp.ny", size.Ny).SetTag("minimaxqp.rows", size.Rows);
        activity?.SetStatus(ActivityStatusCode.Error);
        return new(activity, counted);
    }

    /// <summary>A solve that throws never gets here, and its trace keeps the error status that it started with.</summary>
    public void Finish(SolveResult result)
    {
        if (activity is null && !Duration.Enabled && !Steps.Enabled)
            return;
        TagList tags = new()
        {
            { "minimaxqp.status", result.Status.ToString() },
            { "minimaxqp.method", result.Stats.Method.ToString() },
            { "minimaxqp.backend", result.Stats.Backend.ToString() },
        };
        Duration.Record(result.Stats.Seconds, tags);
        Steps.Record((long)result.Stats.Adds + result.Stats.Drops, tags);
        activity?.SetStatus(ActivityStatusCode.Unset);
        foreach ((string key, object? value) in tags)
            activity?.SetTag(key, value);
    }

    public void Dispose()
    {
        activity?.Dispose();
        if (counted)
            Running.Add(-1);
    }
}
