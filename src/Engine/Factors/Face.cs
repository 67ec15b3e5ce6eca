using MinimaxQP.Kernels;
using MinimaxQP.Memory;
using MinimaxQP.Numerics;

namespace MinimaxQP.Factors;

/// <summary>
/// The face of the minimiser's polyhedron on which x lies while the maximiser's rows enter. The minimiser's active set
/// has an orthonormal M, so staying on the face is a projection of ξ, and the maximiser's Q is taken after it.
/// </summary>
internal sealed class Face(ActiveSet held, ProblemSize size, Dense dense, Arena arena)
{
    private readonly int nx = size.Nx;

    // What the last projection took out, in the rows of M.
    private readonly Vec pressure = arena.Vector(size.Nx), secondPass = arena.Vector(size.Nx);
    private Matrix blockScratch;

    /// <summary>
    /// The largest change in the held multipliers since it was last reset: the scale of their rounding errors.
    /// </summary>
    public double Strain { get; set; }

    /// <summary>
    /// Keeps a step's ξ on the face. What is left is 0 if it is rounding error beside the magnitude of its terms.
    /// </summary>
    public void Project(Vec step, double magnitude)
    {
        Vec xi = step.First(nx);
        double before = dense.Norm(xi);
        held.MultiplyM(xi, pressure);
        held.AddRowsOfM(-1, pressure, xi);
        if (dense.Norm(xi) < Tolerances.SecondProjection * before)
        {
            held.MultiplyM(xi, secondPass);
            held.AddRowsOfM(-1, secondPass, xi);
            dense.Axpy(1, secondPass.First(held.Count), pressure);
        }

        if (dense.Norm(xi) <= Tolerances.RateNoise * Math.Max(before, magnitude))
            xi.Clear();
    }

    public void ProjectRows(in Matrix rows)
    {
        if (blockScratch.IsEmpty)
            blockScratch = arena.Matrix(Math.Min(Panels.Height, size.Ny), Math.Min(Panels.Height, nx));
        for (int start = 0, run; start < held.Count; start += run)
        {
            Matrix basis = held.RowsOfM(start, run = Panels.Run(start, held.Count));
            Matrix weights = blockScratch.Block(0, 0, rows.Rows, run);
            weights.Clear();
            dense.Gemm(1, rows, basis, transposeB: true, weights);
            dense.Gemm(-1, weights, basis, transposeB: false, rows);
        }
    }

    /// <summary>Adds to a projected step a move off the face, given in the rows of M.</summary>
    public void Leave(double length, Vec coordinates, Vec step)
    {
        held.AddRowsOfM(length, coordinates, step.First(nx));
        dense.Axpy(-length, coordinates.First(held.Count), pressure);
    }

    /// <summary>Lets the minimiser's multipliers bear t times what the last projection took out.</summary>
    public void AbsorbPressure(double t)
    {
        Vec change = pressure.First(held.Count);
        held.R.SolveTransposed(change);
        dense.Axpy(t, change, held.Multipliers);
        Strain = Math.Max(Strain, Math.Abs(t) * held.Magnitude(change));
    }
}
