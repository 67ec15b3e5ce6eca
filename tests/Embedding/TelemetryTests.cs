using System.Diagnostics;
using System.Diagnostics.Metrics;
using MinimaxQP.Formats;
using MinimaxQP.Tests.Kernels;

namespace MinimaxQP.Tests.Embedding;

[Collection(nameof(Alone))]
public class TelemetryTests
{
    [Fact]
    public void A_solve_is_traced_and_measured()
    {
        List<Activity> traces = [];
        List<(string Name, double Value)> measurements = [];
        using ActivityListener tracer = Listen(traces.Add);
        using var meter =
            new MeterListener { InstrumentPublished = (instrument, listener) => listener.EnableIfOurs(instrument) };
        meter.SetMeasurementEventCallback<double>((instrument, value, _, _) => measurements.Add((instrument.Name, value)));
        meter.SetMeasurementEventCallback<long>((instrument, value, _, _) => measurements.Add((instrument.Name, value)));
        meter.Start();

        SolveResult result = Solver.Solve(ProblemFile.Read(Needs.Sample("example1.json")));
        Activity trace = Assert.Single(traces);
        Assert.Equal(
            ("Optimal", 5, ActivityStatusCode.Unset),
            (trace.GetTagItem("minimaxqp.status"), trace.GetTagItem("minimaxqp.rows"), trace.Status));
        Assert.Equal(
            [
                ("minimaxqp.solve.running", 1),
                ("minimaxqp.solve.duration", result.Stats.Seconds),
                ("minimaxqp.solve.steps", 1),
                ("minimaxqp.solve.running", -1),
            ],
            measurements);
        meter.RecordObservableInstruments();
        Assert.True(measurements[^1] is ("minimaxqp.pool.idle", > 0));
    }

    internal static ActivityListener Listen(Action<Activity> stopped)
    {
        var listener = new ActivityListener
        {
            ShouldListenTo = source => source.Name == "MinimaxQP",
            Sample = (ref _) => ActivitySamplingResult.AllData,
            ActivityStopped = stopped,
        };
        ActivitySource.AddActivityListener(listener);
        return listener;
    }
}

internal static class MeterListeners
{
    public static void EnableIfOurs(this MeterListener listener, Instrument instrument)
    {
        if (instrument.Meter.Name == "MinimaxQP")
            listener.EnableMeasurementEvents(instrument);
    }
}
