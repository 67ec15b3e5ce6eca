using MinimaxQP.Input;
using MinimaxQP.Kernels;
using MinimaxQP.Memory;
using MinimaxQP.Monitoring;
using MinimaxQP.Numerics;

namespace MinimaxQP.Checks;

/// <summary>
/// Gram–Schmidt on the maximiser's constraints (a, L⁻¹b), in the part in y alone. The part in x is carried along.
/// </summary>
internal sealed class RowBasis(ProblemData data, Triangle<double> l, Dense dense, Arena arena)
{
    private const int BlockRows = 96;

    // Of a unit row: a remainder this short would magnify rounding errors, so longer ones are given their turn first.
    private const double ShortRemainder = 1e-3;

    private readonly Matrix basis = arena.Matrix(data.Ny, data.N), block = arena.Matrix(BlockRows, data.N);
    private readonly Matrix weights = arena.Matrix(BlockRows, data.Ny);
    private readonly Vec columnSizes = arena.Vector(data.Nx);
    private int rank;

    public Matrix Rows => basis.RowRange(0, rank);

    /// <summary>Returns false if some combination of the constraints cancels in y but not in x.</summary>
    public bool Span(ProgressMeter? meter)
    {
        columnSizes.Clear();
        List<int> waiting = [.. data.MaximiserLimits()];
        foreach (double shortest in (ReadOnlySpan<double>)[ShortRemainder, Tolerances.Dependent])
        {
            List<int> later = [];
            int done = 0;
            foreach (int[] group in waiting.Chunk(BlockRows))
            {
                meter?.Report(SolvePhase.Certifying, (double)(done += group.Length) / waiting.Count);
                if (!Take(group, shortest, later))
                    return false;
            }

            waiting = later;
        }

        return true;
    }

    private bool Take(int[] group, double shortest, List<int> later)
    {
        Matrix rows = Load(group);
        TakeOut(Rows, rows);
        if (rank < data.Ny)
            TakeOut(Rows, rows);
        for (int i = 0, first = rank; i < group.Length; i++)
        {
            Vec row = rows.Row(i);
            TakeOut(basis.RowRange(first, rank - first), Matrix.OfRow(row));
            double length = dense.Norm(row.From(data.Nx));
            if (length > Tolerances.Dependent && length < 0.1)
                TakeOut(Rows, Matrix.OfRow(row));
            if (length > shortest && rank < data.Ny)
                Append(row);
            else if (length > Tolerances.Dependent && rank < data.Ny)
                later.Add(group[i]);
            else if (!CancelsInX(row))
                return false;
        }

        return true;
    }

    private Matrix Load(int[] group)
    {
        Matrix rows = block.RowRange(0, group.Length);
        for (int i = 0; i < group.Length; i++)
            data.CopyRow(group[i], rows.Row(i));
        l.SolveRows(rows.ColumnRange(data.Nx, data.Ny));
        for (int i = 0; i < group.Length; i++)
            dense.Scale(1 / dense.Norm(rows.Row(i).From(data.Nx)), rows.Row(i), rows.Row(i));
        return rows;
    }

    private void TakeOut(in Matrix known, in Matrix rows)
    {
        Matrix along = weights.Block(0, 0, rows.Rows, known.Rows), knownInY = known.ColumnRange(data.Nx, data.Ny);
        along.Clear();
        if (rows.Rows == 1)
        {
            dense.Multiply(1, knownInY, rows.Row(0).From(data.Nx), along.Row(0));
            dense.MultiplyTransposed(-1, known, along.Row(0), rows.Row(0));
            return;
        }

        dense.Gemm(1, rows.ColumnRange(data.Nx, data.Ny), knownInY, transposeB: true, along);
        dense.Gemm(-1, along, known, transposeB: false, rows);
    }

    private void Append(Vec row)
    {
        Vec unit = basis.Row(rank++);
        dense.Scale(1 / dense.Norm(row.From(data.Nx)), row, unit);
        for (int j = 0; j < data.Nx; j++)
            columnSizes[j] = Math.Max(columnSizes[j], Math.Abs(unit[j]));
    }

    private bool CancelsInX(Vec row)
    {
        for (int j = 0; j < data.Nx; j++)
        {
            if (!(Math.Abs(row[j]) <= Tolerances.EliminationRounding * columnSizes[j]))
                return false;
        }

        return true;
    }
}
