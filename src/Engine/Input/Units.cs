using MinimaxQP.Kernels;
using MinimaxQP.Memory;

namespace MinimaxQP.Input;

/// <summary>
/// A unit for each variable and each constraint, found from the matrices, so that sizes can be compared whatever units
/// the caller chose. They are kept as vectors: the problem itself is never scaled.
/// </summary>
internal sealed class Units
{
    // Keeps the square of an entry times a unit within range.
    private const double Smallest = 1e-50, Largest = 1e50;

    private const int MostSweeps = 60;

    // Equilibration ends once no sweep changes a unit by more than this factor.
    private const double Settled = 1.1;

    /// <summary>For each constraint, the norm of its coefficients with the variables in their units; 0 for a row of zeros.</summary>
    public readonly Vec Norms;

    /// <summary>The unit of each variable, which is also the norm of its bound. A force on it has the reciprocal unit.</summary>
    public readonly Vec OfVariables;

    public readonly Vec Reciprocals;

    /// <summary>The parts of each row's norm that come from A and from B.</summary>
    public readonly Vec XNorms, YNorms;

    private readonly Arena arena;
    private readonly int nx, rows;
    private Vec scratch;

    public Units(ProblemSize size, Arena arena)
    {
        (nx, rows, this.arena) = (size.Nx, size.Rows, arena);
        Norms = arena.Vector(rows + nx + size.Ny);
        OfVariables = Norms.From(rows);
        Reciprocals = arena.Vector(nx + size.Ny);
        XNorms = arena.Vector(rows);
        YNorms = arena.Vector(rows);
    }

    /// <summary>The largest entry of a point, or of its first part, in these units.</summary>
    public double SizeOf(Vec point) => Elementwise.MaxAbsProduct(point, Reciprocals);

    /// <summary>
    /// Gives each variable the unit in which its curvature is about 1, counting for x what y's reply adds. That takes
    /// one pass over G12, which it checks. Returns false if some variable has no curvature.
    /// </summary>
    public bool SetByCurvature(in Blocks blocks, Dense dense)
    {
        bool curved = SetByCurvature(blocks.G22, default, nx, OfVariables.Length - nx);
        Vec coupling = blocks.G12.IsEmpty ? default : Reciprocals.First(nx);
        Entries.CheckRows("G12", blocks.G12, OfVariables.From(nx), coupling, dense);
        return SetByCurvature(blocks.G11, coupling, 0, nx) && curved;
    }

    /// <summary>Finds the rows' norms, and checks A and B on the way.</summary>
    public void MeasureRows(in Blocks blocks, Dense dense)
    {
        Entries.CheckRows("A", blocks.A, OfVariables.First(nx), XNorms, dense);
        Entries.CheckRows("B", blocks.B, OfVariables.From(nx), YNorms, dense);
        XNorms.CopyTo(Norms);
        for (int i = 0; i < rows && !blocks.B.IsEmpty; i++)
        {
            (double x, double y) = (XNorms[i], YNorms[i]);
            Norms[i] = x == 0 || y == 0 ? x + y : Math.Sqrt(x * x + y * y);
        }
    }

    /// <summary>
    /// Scales [G Dᵀ; D 0] until the non-zero entries of every line have a mean magnitude of 1. Unlike equal maxima, that
    /// has one solution, so the caller's units leave no trace in it. The matrices must have been checked.
    /// </summary>
    public void Equilibrate(in Blocks blocks, Dense dense)
    {
        int n = OfVariables.Length;
        if (scratch.Length == 0)
            scratch = arena.Vector(3 * (n + rows));
        Vec counts = scratch.First(n), sums = scratch.Part(n, n), unused = scratch.Part(2 * n, n);
        Vec rowCounts = scratch.Part(3 * n, rows), rowScales = scratch.Part(3 * n + rows, rows);
        scratch.Clear();
        CountEntries(blocks.G11, counts, default);
        CountEntries(blocks.G12, counts, counts.From(nx));
        CountEntries(blocks.G22, counts.From(nx), default);
        CountEntries(blocks.A, rowCounts, counts);
        CountEntries(blocks.B, rowCounts, counts.From(nx));
        for (int j = 0; j < n; j++)
            SetUnit(j, 1);

        double change = double.PositiveInfinity;
        for (int sweep = 0; sweep < MostSweeps && change > Settled; sweep++)
        {
            rowScales.Clear();
            blocks.AddRows(dense, nx, OfVariables, scratch.From(3 * n + 2 * rows), rowScales);
            for (int i = 0; i < rows; i++)
                rowScales[i] = rowScales[i] > 0 ? Math.Min(rowCounts[i] / rowScales[i], Largest * Largest) : 0;
            sums.Clear();
            blocks.AddHessian(dense, nx, OfVariables, unused, sums);
            blocks.AddWeightedRows(dense, nx, rowScales, unused, sums);
            change = Rescale(sums, counts);
        }

        MeasureRows(blocks, dense);
    }

    private static void CountEntries(in Matrix block, Vec byRow, Vec byColumn)
    {
        for (int i = 0; i < block.Rows; i++)
        {
            ReadOnlySpan<double> row = block.Row(i).Span;
            int count = row.Length - row.Count(0);
            byRow[i] += count;
            for (int j = 0; j < row.Length && count > 0 && byColumn.Length > 0; j++)
                byColumn[j] += row[j] != 0 ? 1 : 0;
        }
    }

    private bool SetByCurvature(in Matrix block, Vec coupling, int first, int count)
    {
        Vec curvatures = Reciprocals.Part(first, count);
        for (int j = 0; j < count; j++)
            curvatures[j] = (coupling.Length == 0 ? 0 : coupling[j] * coupling[j]) + (block.IsEmpty ? 0 : Math.Abs(block[j, j]));
        bool curved = !curvatures.Span.Contains(0);
        if (!curved)
            curvatures.Span.Replace(0, 1);
        Elementwise.Roots(curvatures, Smallest, Largest, OfVariables.From(first));
        return curved;
    }

    // An entry of G feels the units of two variables, so each goes half the way.
    private double Rescale(Vec sums, Vec counts)
    {
        double change = 1;
        for (int j = 0; j < sums.Length; j++)
        {
            double before = OfVariables[j];
            if (sums[j] > 0)
                SetUnit(j, Math.Sqrt(before * counts[j] / sums[j]));
            change = Math.Max(change, Math.Max(before * Reciprocals[j], OfVariables[j] / before));
        }

        return change;
    }

    private void SetUnit(int variable, double unit)
    {
        OfVariables[variable] = unit = double.ClampNative(unit, Smallest, Largest);
        Reciprocals[variable] = 1 / unit;
    }
}
