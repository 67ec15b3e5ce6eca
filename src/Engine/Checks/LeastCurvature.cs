using MinimaxQP.Input;
using MinimaxQP.Kernels;
using MinimaxQP.Memory;
using MinimaxQP.Numerics;

namespace MinimaxQP.Checks;

/// <summary>How far from convex the minimiser's curvature is, for a message. It decides nothing.</summary>
internal static class LeastCurvature
{
    /// <summary>
    /// The least eigenvalue of Γ, or of G11 where y does not reply smoothly, to three digits; null if it is not
    /// clearly negative.
    /// </summary>
    public static (double Value, bool IsOfGamma)? Find(ProblemData data, Dense dense, Arena parent)
    {
        using var arena = new Arena(parent);
        Matrix curvature = arena.Matrix(data.Nx, data.Nx);
        dense.Copy(1, data.G11, curvature);
        bool isOfGamma = !data.G12.IsEmpty && AddReply(data, curvature, dense, arena);
        var factor = new ShiftedFactor(dense, arena, data.Nx);
        if (factor.Factor(1, curvature, Tolerances.RoundedData) is null)
            return null;

        // Bisection on the least shift that makes it semidefinite, below the bound that the largest entry gives.
        double[] diagonal = [.. Enumerable.Range(0, data.Nx).Select(j => curvature[j, j])];
        double enough = data.Nx * Enumerable.Range(0, data.Nx).Max(j => dense.MaxAbs(curvature.Row(j).First(j + 1)));
        double tooLittle = Math.Max(-diagonal.Min(), enough * Tolerances.Epsilon * Tolerances.Epsilon);
        tooLittle = Math.Max(tooLittle, Tolerances.SmallestNormal);
        while (enough > 1.001 * tooLittle)
        {
            double shift = Math.Sqrt(enough) * Math.Sqrt(tooLittle);
            for (int j = 0; j < data.Nx; j++)
                curvature[j, j] = diagonal[j] + shift;
            (tooLittle, enough) = factor.Factor(1, curvature, 0) is null ? (tooLittle, shift) : (shift, enough);
        }

        return (-enough, isOfGamma);
    }

    private static bool AddReply(ProblemData data, in Matrix curvature, Dense dense, Arena arena)
    {
        var factor = new ShiftedFactor(dense, arena, data.Ny);
        if (factor.Factor(-1, data.G22, ShiftedFactor.Rounding(data.Ny)) is not null || !factor.IsDefinite)
            return false;
        Matrix coupling = arena.Matrix(data.Nx, data.Ny);
        dense.Copy(1, data.G12, coupling);
        factor.Triangle.SolveRows(coupling);
        dense.Syrk(1, coupling, curvature);
        return true;
    }
}
