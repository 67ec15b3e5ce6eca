using MinimaxQP.Factors;
using MinimaxQP.Input;
using MinimaxQP.Kernels;
using MinimaxQP.Memory;
using MinimaxQP.Steps;

namespace MinimaxQP.Strategy;

/// <summary>
/// The gradient and the active rows' activities, which are all that a correction needs. The other rows are not read.
/// </summary>
internal sealed class HeldResiduals(ProblemData data, Dense dense, Arena arena)
{
    public readonly Vec Gradient = arena.Vector(data.N);

    private readonly Vec unused = arena.Vector(data.ConstraintCount);
    private readonly Slice<int> rows = arena.Take<int>(data.N);

    /// <summary>Writes the activities into the iterate.</summary>
    public void Measure(Iterate iterate, ActiveSet active)
    {
        int count = 0;
        foreach (int constraint in active.Members.Span)
        {
            if (constraint < data.M)
                (rows[count++], iterate.Activity[constraint]) = (constraint, 0);
        }

        (Vec z, Vec u, Vec terms) = (iterate.Z, iterate.Multipliers, unused.From(data.M));
        unused.Clear();
        data.C.CopyTo(Gradient);
        dense.Axpy(1, u.From(data.M), Gradient);
        data.Blocks.AddHessian(dense, data.Nx, z, Gradient, terms);
        Way byRow = new(u, iterate.Activity, unused), byColumn = new(z, Gradient, terms);
        TwoWay.AddListed(dense, data.A, rows.First(count), byRow, byColumn);
        TwoWay.AddListed(dense, data.B, rows.First(count), byRow, byColumn.From(data.Nx));
    }
}
