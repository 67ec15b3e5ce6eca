using System.Diagnostics;

namespace MinimaxQP.Monitoring;

/// <summary>Passes progress to the caller: every change of phase, and otherwise at most ten reports a second.</summary>
internal sealed class ProgressMeter(IProgress<SolveProgress> listener)
{
    private SolvePhase? phase;
    private long reportedAt;
    private int activeRows;

    public void Restart() => (phase, activeRows) = (null, 0);

    public void ReportIterating(int active, int violated, double worstViolation)
    {
        activeRows = active;
        Report(SolvePhase.Iterating, violated == 0 ? 1 : (double)active / (active + violated), worstViolation);
    }

    public void Report(SolvePhase current, double fraction, double worstViolation = 0, int power = 1)
    {
        // Certifying iterates and factors too, but stays one phase to the caller.
        if (phase == SolvePhase.Certifying && current != SolvePhase.Searching)
            current = SolvePhase.Certifying;
        if (phase == current && Stopwatch.GetElapsedTime(reportedAt).TotalSeconds < 0.1)
            return;
        (phase, reportedAt) = (current, Stopwatch.GetTimestamp());
        listener.Report(new(current, Math.Pow(fraction, power), activeRows, worstViolation));
    }
}
