namespace MinimaxQP.Perf.Paper;

internal static class CancelTarget
{
    public static bool Run(PaperRow[] rows, Backend backend)
    {
        Harness.Heading("Row", "Cancelled after, s", "In phase", "Stopped after a further, s");
        foreach (PaperRow row in rows)
        {
            Problem problem = row.Generator(1).Generate().Problem;
            foreach (double delay in new[] { 0.05, 0.2, 3, 8 })
            {
                var phase = new LastPhase();
                using var source = new CancellationTokenSource(TimeSpan.FromSeconds(delay));
                var options = new SolverOptions { Backend = backend, Progress = phase };

                // On a pool thread, as in a service, where the token's timer needs the pool too.
                double seconds =
                    Harness.Seconds(() => Task.Run(() => SolveUntilCancelled(problem, options, source.Token)).Wait());
                if (source.IsCancellationRequested)
                    Harness.Line($"{row.Number}", $"{delay}", $"{phase.Phase}", $"{seconds - delay:F3}");
            }
        }

        return true;
    }

    private static void SolveUntilCancelled(Problem problem, SolverOptions options, CancellationToken token)
    {
        try
        {
            Solver.Solve(problem, options, token);
        }
        catch (OperationCanceledException)
        {
            // This is what is being timed.
        }
    }

    private sealed class LastPhase : IProgress<SolveProgress>
    {
        public SolvePhase Phase { get; private set; }

        public void Report(SolveProgress value) => Phase = value.Phase;
    }
}
