using MinimaxQP.Memory;

namespace MinimaxQP.Kernels;

/// <summary>
/// A lower-triangular Cholesky factor L of any size, kept in panels. The caller says how many of its rows are in use.
/// </summary>
internal sealed class Triangle(Dense dense, Arena arena, int capacity)
{
    private const int SweepHeight = 24;

    private readonly Panels panels = Panels.LowerTriangle(arena, capacity);

    /// <summary>Row i, up to and with its diagonal entry.</summary>
    public Vec Row(int i) => panels.Row(i).First(i + 1);

    /// <summary>The rows of one <see cref="Panels.Run"/>, up to and with their diagonal block.</summary>
    public Matrix Rows(int start, int count) => panels.Rows(start, count).ColumnRange(0, start + count);

    /// <summary>x ← L⁻¹x.</summary>
    public void Solve(Vec x)
    {
        for (int start = 0, count; start < x.Length; start += count)
        {
            Matrix rows = panels.Rows(start, count = Panels.Run(start, x.Length));
            if (start > 0)
                dense.Multiply(-1, rows.ColumnRange(0, start), x, x.From(start));
            dense.Trsv(rows.ColumnRange(start, count), transpose: false, x.From(start));
        }
    }

    /// <summary>x ← L⁻ᵀx.</summary>
    public void SolveTransposed(Vec x)
    {
        for (int end = x.Length, start; end > 0; end = start)
        {
            start = (end - 1) / Panels.Height * Panels.Height;
            Matrix rows = panels.Rows(start, end - start);
            dense.Trsv(rows.ColumnRange(start, end - start), transpose: true, x.From(start));
            if (start > 0)
                dense.MultiplyTransposed(-1, rows.ColumnRange(0, start), x.From(start), x);
        }
    }

    /// <summary>Replaces each row of x by L⁻¹ times it.</summary>
    public void SolveRows(in Matrix x)
    {
        if (x.Rows <= 2)
        {
            for (int i = 0; i < x.Rows; i++)
                Solve(x.Row(i));
            return;
        }

        for (int start = 0, count; start < x.Columns; start += count)
        {
            Matrix rows = panels.Rows(start, count = Panels.Run(start, x.Columns)), part = x.ColumnRange(start, count);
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
        Matrix rows = panels.Rows(start, count), border = rows.ColumnRange(0, start), corner = rows.ColumnRange(start, count);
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
    public (double Condition, int Row) EstimateCondition(Vec diagonal, Vec scratch)
    {
        Vec probe = scratch.First(diagonal.Length);
        for (int i = 0; i < probe.Length; i++)
            probe[i] = Probe(i);
        SolveTransposed(probe);
        (double total, double largest, int row) = (0, 0, 0);
        for (int i = 0; i < probe.Length; i++)
        {
            double term = diagonal[i] * probe[i] * probe[i];
            total += term;
            if (term >= largest)
                (largest, row) = (term, i);
        }

        return (total, row);
    }

    /// <summary>A fixed irregular sequence, with magnitudes from ½ to 1½, to which no structured vector is orthogonal.</summary>
    public static double Probe(int i)
    {
        double value = (int)((uint)(i + 1) * (uint)(i + 7) * 2654435761u) / -(double)int.MinValue;
        return value + Math.CopySign(0.5, value);
    }

    /// <summary>Deletes a row and column of LLᵀ by a Givens sweep, and records the rotation for each later row.</summary>
    public void Delete(int index, int order, Vec carry, Vec cosines, Vec sines)
    {
        for (int start = index, count; start < order - 1; start += count)
        {
            count = Math.Min(SweepHeight, Panels.Run(start, order - 1));
            for (int i = start; i < start + count; i++)
            {
                Vec source = Row(i + 1), target = Row(i);
                carry[i] = source[index];
                source.First(index).CopyTo(target);
                source.From(index + 1).CopyTo(target.From(index));
            }

            SweepRows(index, start, count, 1, carry, cosines, sines);
        }
    }

    /// <summary>
    /// Like <see cref="Delete"/>, but leaves a row and column of the identity in its place. Closing the gap costs more
    /// than the sweep, so <see cref="Compact"/> closes many at once.
    /// </summary>
    public void Isolate(int index, int order, Vec carry, Vec cosines, Vec sines)
    {
        Row(index).Clear();
        Row(index)[index] = 1;
        for (int start = index + 1, count; start < order; start += count)
        {
            Matrix rows = panels.Rows(start, count = Math.Min(SweepHeight, Panels.Run(start, order)));
            for (int i = 0; i < count; i++)
                (carry[start + i], rows[i, index]) = (rows[i, index], 0);
            SweepRows(index + 1, start, count, 1, carry, cosines, sines);
        }
    }

    /// <summary>Removes isolated rows and columns, given in ascending order.</summary>
    public void Compact(ReadOnlySpan<int> isolated, int order)
    {
        for (int i = isolated[0], passed = 0; i < order; i++)
        {
            if (passed < isolated.Length && isolated[passed] == i)
            {
                passed++;
                continue;
            }

            Vec source = Row(i), target = Row(i - passed);
            for (int gap = 0, from = 0; gap <= passed; gap++)
            {
                int end = gap < passed ? isolated[gap] : i + 1;
                source.Part(from, end - from).CopyTo(target.From(from - gap));
                from = end + 1;
            }
        }
    }

    /// <summary>
    /// Makes LLᵀ + sign·xxᵀ the factored matrix, by Givens or hyperbolic rotations, which it records. Consumes x.
    /// The caller has checked that the result is positive definite.
    /// </summary>
    public void Update(double sign, Vec x, Vec cosines, Vec sines)
    {
        for (int start = 0, count; start < x.Length; start += count)
            SweepRows(0, start, count = Math.Min(SweepHeight, Panels.Run(start, x.Length)), sign, x, cosines, sines);
    }

    private void SweepRows(int firstColumn, int start, int count, double sign, Vec carry, Vec cosines, Vec sines)
    {
        Matrix rows = panels.Rows(start, count), corner = rows.ColumnRange(start, count);
        Vec x = carry.Part(start, count);
        dense.Sweep(rows.ColumnRange(firstColumn, start - firstColumn), x, cosines.From(firstColumn), sines.From(firstColumn), sign);
        dense.Operations?.Add(count * (2.0 * count + 12));
        for (int j = 0; j < count; j++)
        {
            double diagonal = corner[j, j];
            double length = sign > 0 ? Hypotenuse(diagonal, x[j]) : Math.Sqrt((diagonal - x[j]) * (diagonal + x[j]));
            double c = cosines[start + j] = diagonal / length, s = sines[start + j] = x[j] / length;
            corner[j, j] = length;
            for (int i = j + 1; i < count; i++)
            {
                ref double entry = ref corner[i, j];
                (entry, x[i]) = (c * entry + sign * s * x[i], c * x[i] - s * entry);
            }
        }
    }

    // The careful form is slow, and needed only where the squares underflow or overflow.
    private static double Hypotenuse(double a, double b) => a * a + b * b is > 1e-290 and < 1e290 and var squares ? Math.Sqrt(squares) : double.Hypot(a, b);
}
