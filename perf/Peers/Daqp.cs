using System.Runtime.InteropServices;

namespace MinimaxQP.Perf.Peers;

/// <summary>DAQP 0.9's daqp_quadprog, with its default settings.</summary>
internal sealed unsafe class Daqp(nint entry) : IPeer
{
    private const int Equality = 5;

    public string Name => "DAQP";

    public static Daqp? Load(string? path)
    {
        if (path is not null)
            return new(NativeLibrary.GetExport(NativeLibrary.Load(path), "daqp_quadprog"));
        Console.WriteLine("DAQP is skipped: give the path of its library with --daqp.");
        return null;
    }

    public Func<double[]?> Prepare(ConvexQp qp)
    {
        // Bounds come first, and only if there are any.
        int bounds = qp.XLower.Concat(qp.XUpper).Any(double.IsFinite) ? qp.N : 0;
        double[] lower = [.. qp.XLower[..bounds].Concat(qp.Lower).Select(side => Math.Max(side, -1e30))];
        double[] upper = [.. qp.XUpper[..bounds].Concat(qp.Upper).Select(side => Math.Min(side, 1e30))];
        int[] kinds = [.. lower.Zip(upper, (low, high) => low == high ? Equality : 0)];
        double[] solution = new double[qp.N], multipliers = new double[upper.Length];
        return () =>
        {
            fixed (double* h = qp.H, c = qp.C, a = qp.A, low = lower, high = upper, x = solution, lambda = multipliers)
            fixed (int* sense = kinds)
            {
                var input = new Input(
                    qp.N, upper.Length, bounds, (nint)h, (nint)c, (nint)a, (nint)high, (nint)low, (nint)sense, 0, 0, 0);
                var output = new Output((nint)x, (nint)lambda, 0, 0, 0, 0, 0, 0, 0);
                ((delegate* unmanaged<Output*, Input*, void*, void>)entry)(&output, &input, null);
                return output.ExitFlag > 0 ? solution : null;
            }
        };
    }

    private readonly record struct Input(
        int Variables, int Constraints, int Bounds, nint H, nint C, nint A, nint Upper, nint Lower, nint Sense,
        nint Breaks, int Levels, int Kind);

    private readonly record struct Output(
        nint X, nint Multipliers, double Value, double SoftSlack, int ExitFlag, int Iterations, int Nodes,
        double SolveTime, double SetupTime);
}
