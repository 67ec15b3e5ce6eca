namespace MinimaxQP.Cli;

/// <summary>
/// Solves a tiny problem on a spare processor while the arguments and the file are read. The kernels are compiled for
/// the processor at hand on their first use, which is most of a small solve's time.
/// </summary>
internal static class WarmUp
{
    public static void Start()
    {
        // The metrics describe many solves, and setting them up takes longer than a small one.
        AppContext.SetSwitch("MinimaxQP.DisableTelemetry", true);
        if (Environment.ProcessorCount > 1)
            new Thread(Solve) { IsBackground = true }.Start();
    }

    // No matrix is diagonal and the row ends active, so that the usual path is taken.
    private static void Solve() => Solver.Solve(new Problem
    {
        G11 = new double[,] { { 2, 1 }, { 1, 2 } },
        G12 = new double[,] { { 1, 0.5 }, { 0.5, 1 } },
        G22 = new double[,] { { -2, 1 }, { 1, -2 } },
        Cx = [1, 1],
        Cy = [1, 1],
        A = new double[,] { { 0.125, 0 }, { 0, 0.125 } },
        B = new double[,] { { 1, 1 }, { 1, -1 } },
        H = [1, -9],
    });
}
