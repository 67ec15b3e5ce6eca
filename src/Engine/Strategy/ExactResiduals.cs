using MinimaxQP.Input;
using MinimaxQP.Kernels;
using MinimaxQP.Memory;

namespace MinimaxQP.Strategy;

/// <summary>
/// The gradient and the rows' activities without the rounding of their terms. Refining with these makes each entry
/// accurate by itself, where a far origin or nearly parallel rows would pass on the errors of others.
/// </summary>
internal sealed class ExactResiduals(ProblemData data, Arena arena)
{
    public readonly Vec Gradient = arena.Vector(data.N);

    /// <summary>Each row's activity is the sum of these two.</summary>
    public readonly Vec Activity = arena.Vector(data.M), Remainder = arena.Vector(data.M);

    private readonly Vec lost = arena.Vector(data.N);

    public void Measure(Vec z, Vec u, Watch watch)
    {
        Vec y = z.From(data.Nx), yGradient = Gradient.From(data.Nx), yLost = lost.From(data.Nx);
        data.C.CopyTo(Gradient);
        lost.Clear();
        ExactSums.Multiply(data.G11, z, Gradient, lost);
        ExactSums.Multiply(data.G12, y, Gradient, lost);
        ExactSums.MultiplyTransposed(data.G12, z, yGradient, yLost);
        ExactSums.Multiply(data.G22, y, yGradient, yLost);
        watch.Check();
        ExactSums.MultiplyTransposed(data.A, u, Gradient, lost);
        ExactSums.MultiplyTransposed(data.B, u, yGradient, yLost);
        for (int j = 0; j < data.N; j++)
        {
            ExactSums.Add(u[data.M + j], ref Gradient[j], ref lost[j]);
            Gradient[j] += lost[j];
        }

        watch.Check();
        Activity.Clear();
        Remainder.Clear();
        ExactSums.Multiply(data.A, z, Activity, Remainder);
        ExactSums.Multiply(data.B, y, Activity, Remainder);
        for (int i = 0; i < data.M; i++)
        {
            double low = Remainder[i];
            Remainder[i] = 0;
            ExactSums.Add(low, ref Activity[i], ref Remainder[i]);
        }
    }
}
