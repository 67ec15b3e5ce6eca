using MinimaxQP.Input;
using MinimaxQP.Kernels;
using MinimaxQP.Memory;
using MinimaxQP.Numerics;

namespace MinimaxQP.Checks;

/// <summary>
/// In a box of width 4 at 1e9, a share of the terms is no small error. There the terms are summed again with each
/// variable's width in place of its size, and of the part that cancels only the rounding is excused.
/// </summary>
internal sealed class FarOrigin(ProblemData data, Dense dense, Arena arena)
{
    private readonly Vec spans = arena.Vector(data.ConstraintCount), gradientSpans = arena.Vector(data.N);
    private readonly Vec unused = arena.Vector(data.ConstraintCount);

    /// <summary>Whether some variable or row has two sides that are close together beside its terms.</summary>
    public static bool IsShownBy(ProblemData data, Vec terms) =>
        Elementwise.HasNarrowRange(terms, data.Lower, data.Upper, Tolerances.NarrowBox);

    public void Measure(Vec z, Vec u)
    {
        Vec ofVariables = spans.From(data.M);
        for (int j = 0; j < data.N; j++)
            ofVariables[j] = Narrowed(data.M + j, Math.Abs(z[j]));
        spans.First(data.M).Clear();
        gradientSpans.Clear();
        unused.Clear();
        data.Blocks.AddRows(dense, data.Nx, ofVariables, unused, spans);
        data.Blocks.AddHessian(dense, data.Nx, ofVariables, unused, gradientSpans);
        data.Blocks.AddConstraints(dense, data.Nx, u, unused.First(data.N), gradientSpans);
    }

    public double OfConstraint(int constraint, double terms) => Excused(Narrowed(constraint, spans[constraint]), terms);

    public double OfGradient(int variable, double terms) => Excused(gradientSpans[variable], terms);

    private static double Excused(double span, double terms) => Math.Min(terms, span + Tolerances.CancellingShare * terms);

    private double Narrowed(int constraint, double size)
    {
        double width = data.Upper[constraint] - data.Lower[constraint];
        return width > 0 ? Math.Min(size, width / Tolerances.NarrowBox) : size;
    }
}
