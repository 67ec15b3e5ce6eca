using MinimaxQP.Kernels;
using MinimaxQP.Memory;

namespace MinimaxQP.Method;

/// <summary>A minimiser's constraint that a step runs into, at the given side and length.</summary>
internal readonly record struct Blocker(double Length, int Constraint, int Side)
{
    public static Blocker None => new(double.PositiveInfinity, -1, 0);
}

/// <summary>
/// The face of the minimiser's polyhedron on which x lies while the maximiser's rows enter. The minimiser's active set
/// has an orthonormal M, so staying on the face is a projection of ξ, and the maximiser's Q is taken after it.
/// </summary>
internal sealed class MinimiserFace
{
    // A rate below this, relative to the row and the step, is rounding error: the row is parallel to the face.
    private const double Parallel = 1e-11;

    private readonly Subproblem maximiser;
    private readonly Workspace work;
    private readonly Dense dense;
    private readonly ActiveSet held;
    private readonly int nx;

    // What the last projection took out, in the rows of M; and how each constraint moves along the last step.
    private readonly Vec pressure, secondPass, rates;

    // How far each constraint has moved since the iterate last updated its activities.
    private readonly Vec drift;
    private int driftVersion = -1;
    private Matrix blockScratch;

    public MinimiserFace(Subproblem minimiser, Subproblem maximiser)
    {
        (Minimiser, this.maximiser, work, dense, held, nx) = (minimiser, maximiser, minimiser.Work, minimiser.Work.Dense, minimiser.Active, minimiser.Work.Data.Nx);
        pressure = work.Arena.Vector(nx);
        secondPass = work.Arena.Vector(nx);
        rates = work.Arena.Vector(work.Data.M + nx);
        drift = work.Arena.Vector(work.Data.M + nx);
    }

    public Subproblem Minimiser { get; }

    /// <summary>Keeps a step's ξ on the face. What is left is 0 if it is rounding error beside the magnitude of its terms.</summary>
    public void Project(Vec step, double magnitude)
    {
        Vec xi = step.First(nx);
        double before = dense.Norm(xi);
        held.MultiplyM(xi, pressure);
        held.AddRowsOfM(-1, pressure, xi);
        if (dense.Norm(xi) < 0.2 * before)
        {
            held.MultiplyM(xi, secondPass);
            held.AddRowsOfM(-1, secondPass, xi);
            dense.Axpy(1, secondPass.First(held.Count), pressure);
        }

        if (dense.Norm(xi) <= 1e-13 * Math.Max(before, magnitude))
            xi.Clear();
    }

    public void ProjectRows(in Matrix rows)
    {
        if (blockScratch.IsEmpty)
            blockScratch = work.Arena.Matrix(Math.Min(Panels.Height, work.Data.Ny), Math.Min(Panels.Height, nx));
        for (int start = 0, run; start < held.Count; start += run)
        {
            Matrix basis = held.RowsOfM(start, run = Panels.Run(start, held.Count)), weights = blockScratch.Block(0, 0, rows.Rows, run);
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

    /// <summary>
    /// The first constraint met along sign·step within the given length. Of those met at nearly the same length, the
    /// one crossed most steeply is taken (Harris's rule), which keeps the face well conditioned.
    /// </summary>
    /// <param name="sign">±1.</param>
    /// <param name="step">A projected step.</param>
    /// <param name="within">The length at which the step ends anyway.</param>
    /// <param name="leaving">A held constraint that the step moves away from, and may meet at its other side.</param>
    public Blocker FirstBlocker(int sign, Vec step, double within, int leaving = -1)
    {
        Vec xi = step.First(nx), dx = rates.From(work.Data.M);
        xi.CopyTo(dx);
        work.Factor.Unwhiten(dx);
        work.Iterate.MultiplyMinimiserRows(dx, rates);
        if (driftVersion != work.Iterate.Version)
            drift.Clear();
        driftVersion = work.Iterate.Version;

        for (double length = dense.Norm(xi); ;)
        {
            Blocker blocker = Steepest(sign, FurthestAllowed(sign, leaving), within, leaving);
            if (blocker.Constraint < 0 || blocker.Constraint == leaving || IsCrossed(blocker.Constraint, xi, length, leaving >= 0))
                return blocker;
            rates[blocker.Constraint] = 0;
        }
    }

    /// <summary>Follows a move of t along the step last given to <see cref="FirstBlocker"/>.</summary>
    public void Advance(double t)
    {
        foreach (int constraint in Minimiser.Constraints.Members.Span)
            drift[constraint] += t * rates[constraint];
        AbsorbPressure(t);
    }

    /// <summary>Lets the minimiser's multipliers bear t times what the last projection took out.</summary>
    public void AbsorbPressure(double t)
    {
        Vec change = pressure.First(held.Count);
        held.R.SolveTransposed(change);
        dense.Axpy(t, change, held.Multipliers);
    }

    /// <summary>Makes a blocker active, unless it depends on those that are. Its direction is left in the minimiser's.</summary>
    /// <param name="blocker">The constraint that was met.</param>
    /// <param name="coordinates">Any coordinates in the maximiser's M, to be kept up with it.</param>
    public bool Hold(Blocker blocker, Vec coordinates = default)
    {
        if (!IsIndependent(blocker.Constraint))
            return false;
        work.CountAdd(held.Count);
        held.Add(blocker.Constraint, blocker.Side, 0, Minimiser.Direction);
        maximiser.Active.ChangeFreedom(1, held.RowsOfM(held.Count - 1, 1).Row(0), coordinates);
        return true;
    }

    // A step along the face cannot cross a row that depends on the held ones; a step off the face can.
    private bool IsCrossed(int constraint, Vec xi, double length, bool leavesFace) =>
        Math.Abs(dense.Dot(Minimiser.Rows.Get(constraint), xi)) > Parallel * length * Minimiser.Rows.Norm(constraint)
        && (leavesFace || IsIndependent(constraint));

    private bool IsIndependent(int constraint)
    {
        Minimiser.Direction.Compute(constraint);
        return Minimiser.Direction.CurvesUp && Minimiser.Direction.Length >= 0.1 * Parallel * Minimiser.Rows.Norm(constraint);
    }

    private double FurthestAllowed(int sign, int leaving)
    {
        double furthest = double.PositiveInfinity, noise = 1e-13 * dense.MaxAbs(work.Iterate.Z.First(nx));
        foreach (int constraint in Minimiser.Constraints.Members.Span)
        {
            double rate = sign * rates[constraint];
            if (CanBlock(constraint, leaving))
                furthest = Math.Min(furthest, Math.Max(0, Room(constraint, rate) + noise * work.Data.Norms[constraint]) / Math.Abs(rate));
        }

        return furthest;
    }

    private Blocker Steepest(int sign, double furthest, double within, int leaving)
    {
        (Blocker blocker, double steepest) = (Blocker.None, 0);
        if (furthest >= within)
            return blocker;
        foreach (int constraint in Minimiser.Constraints.Members.Span)
        {
            double rate = sign * rates[constraint], slope = Math.Abs(rate) / work.Data.Norms[constraint];
            if (slope > steepest && CanBlock(constraint, leaving) && Math.Max(0, Room(constraint, rate)) / Math.Abs(rate) is var length && length <= furthest)
                (blocker, steepest) = (new(length, constraint, Math.Sign(rate)), slope);
        }

        return blocker;
    }

    private bool CanBlock(int constraint, int leaving) => Math.Abs(rates[constraint]) > 0 && (constraint == leaving || !held.Contains(constraint));

    private double Room(int constraint, double rate) =>
        Math.Sign(rate) * (work.Data.Side(constraint, rate) - work.Iterate.Activity[constraint] - drift[constraint]);
}
