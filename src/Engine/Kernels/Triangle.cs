using System.Numerics;
using MinimaxQP.Memory;

namespace MinimaxQP.Kernels;

/// <summary>
/// A lower-triangular Cholesky factor L of any size, kept in panels. The caller says how many of its rows are in use.
/// </summary>
internal sealed class Triangle<T>(Dense dense, Arena arena, int capacity)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Panels<T> panels = new(arena, capacity, capacity, triangular: true);

    /// <summary>Row i, up to and with its diagonal entry.</summary>
    public Slice<T> Row(int i) => panels.Row(i).First(i + 1);

    /// <summary>The rows of one <see cref="Panels.Run"/>, up to and with their diagonal block.</summary>
    public Matrix<T> Rows(int start, int count) => panels.Rows(start, count).ColumnRange(0, start + count);

    /// <summary>x ← L⁻¹x.</summary>
    public void Solve(Slice<T> x)
    {
        for (int start = 0, count; start < x.Length; start += count)
        {
            Matrix<T> rows = panels.Rows(start, count = Panels.Run(start, x.Length));
            if (start > 0)
                dense.Multiply(-1, rows.ColumnRange(0, start), x, x.From(start));
            dense.Trsv(rows.ColumnRange(start, count), transpose: false, x.From(start));
        }
    }

    /// <summary>x ← L⁻ᵀx.</summary>
    public void SolveTransposed(Slice<T> x)
    {
        for (int end = x.Length, start; end > 0; end = start)
        {
            start = (end - 1) / Panels.Height * Panels.Height;
            Matrix<T> rows = panels.Rows(start, end - start);
            dense.Trsv(rows.ColumnRange(start, end - start), transpose: true, x.From(start));
            if (start > 0)
                dense.MultiplyTransposed(-1, rows.ColumnRange(0, start), x.From(start), x);
        }
    }

    /// <summary>Replaces each row of x by L⁻¹ times it.</summary>
    public void SolveRows(in Matrix<T> x)
    {
        if (x.Rows <= 2)
        {
            for (int i = 0; i < x.Rows; i++)
                Solve(x.Row(i));
            return;
        }

        for (int start = 0, count; start < x.Columns; start += count)
        {
            Matrix<T> rows = panels.Rows(start, count = Panels.Run(start, x.Columns)), part = x.ColumnRange(start, count);
            dense.Gemm(-1, x.ColumnRange(0, start), rows.ColumnRange(0, start), transposeB: true, part);
            dense.Trsm(rows.ColumnRange(start, count), part);
        }
    }

    /// <summary>
    /// Turns one panel of a symmetric matrix, written into <see cref="Rows"/>, into the factor's next rows.
    /// Returns how many had a positive pivot.
    /// </summary>
    public int FactorPanel(int start, int count)
    {
        Matrix<T> rows = panels.Rows(start, count), border = rows.ColumnRange(0, start);
        Matrix<T> corner = rows.ColumnRange(start, count);
        if (start > 0)
        {
            SolveRows(border);
            dense.Syrk(-1, border, corner);
        }

        return dense.Potrf(corner);
    }

    /// <summary>
    /// Estimates the condition of LLᵀ, once scaled by the given diagonal, as the trace of its inverse. A pivot test
    /// alone misses a singular matrix whose rounding errors were amplified on the way.
    /// </summary>
    /// <returns>The estimate, and the row that contributes most to it.</returns>
    public (double Condition, int Row) EstimateCondition(Vec diagonal, Slice<T> scratch)
    {
        Slice<T> probe = scratch.First(diagonal.Length);
        for (int i = 0; i < probe.Length; i++)
            probe[i] = T.CreateTruncating(Probe.At(i));
        SolveTransposed(probe);
        (double total, double largest, int row) = (0, 0, 0);
        for (int i = 0; i < probe.Length; i++)
        {
            double entry = double.CreateTruncating(probe[i]), term = diagonal[i] * entry * entry;
            total += term;
            if (term >= largest)
                (largest, row) = (term, i);
        }

        return (total, row);
    }
}

internal static class Probe
{
    /// <summary>
    /// A fixed irregular sequence, with magnitudes from ½ to 1½, to which no structured vector is orthogonal.
    /// </summary>
    public static double At(int i)
    {
        double value = (int)((uint)(i + 1) * (uint)(i + 7) * 2654435761u) / -(double)int.MinValue;
        return value + Math.CopySign(0.5, value);
    }
}
