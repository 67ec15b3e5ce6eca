using MinimaxQP.Input;
using MinimaxQP.Kernels;
using MinimaxQP.Memory;
using MinimaxQP.Monitoring;
using MinimaxQP.Numerics;

namespace MinimaxQP.Factors;

/// <summary>
/// The factors −G22 = LLᵀ, V = L⁻¹G12ᵀ and Γ = G11 + VᵀV = CCᵀ, which stand in for G⁻¹.
/// </summary>
/// <remarks>
/// In the whitened variables ξ = Cᵀx and η = Lᵀy − Vx the quadratic is ½|ξ|² − ½|η|², and a row (a, b) becomes
/// (C⁻¹(a + VᵀL⁻¹b), L⁻¹b). A vector of length nx is taken to have no part in y.
/// </remarks>
internal sealed class SaddleFactor
{
    private readonly Dense dense;
    private readonly Arena arena;
    private readonly int nx, ny;
    private readonly Triangle? l, c;
    private readonly Vec diagonal, scratch;
    private Matrix vTransposed;
    private double shift;

    public SaddleFactor(Dense dense, Arena arena, int nx, int ny, bool hasCrossTerm)
    {
        (this.dense, this.arena, this.nx, this.ny) = (dense, arena, nx, ny);
        RequireMemory(nx, ny, hasCrossTerm, arena);
        l = ny > 0 ? new Triangle(dense, arena, ny) : null;
        c = nx > 0 ? new Triangle(dense, arena, nx) : null;
        diagonal = arena.Vector(nx + ny);
        scratch = arena.Vector(Math.Max(nx, ny));
    }

    /// <summary>Refuses a factor that would not fit, before any of it is allocated.</summary>
    public static void RequireMemory(int nx, int ny, bool hasCrossTerm, Arena arena) =>
        arena.Require(Panels.TriangleBytes(nx) + Panels.TriangleBytes(ny) + (hasCrossTerm ? 8.0 * nx * ny : 0));

    /// <summary>The factor of a diagonal G with the given roots, for measuring distances in units.</summary>
    public static SaddleFactor OfUnits(Vec roots, int nx, Dense dense, Arena arena)
    {
        var factor = new SaddleFactor(dense, arena, nx, roots.Length - nx, hasCrossTerm: false);
        for (int j = 0; j < roots.Length; j++)
        {
            Vec row = j < nx ? factor.c!.Row(j) : factor.l!.Row(j - nx);
            row.Clear();
            row[row.Length - 1] = roots[j];
        }

        return factor;
    }

    /// <summary>A variable whose diagonal entry alone shows that there is no factor, if any does.</summary>
    public static int? FindFlatVariable(in Blocks blocks, ProblemSize size)
    {
        for (int j = 0; j < size.Ny; j++)
        {
            if (blocks.G22.IsEmpty || !(blocks.G22[j, j] < 0))
                return size.Nx + j;
        }

        for (int j = 0; j < size.Nx && blocks.G12.IsEmpty; j++)
        {
            if (blocks.G11.IsEmpty || !(blocks.G11[j, j] > 0))
                return j;
        }

        return null;
    }

    /// <summary>Factors with each diagonal entry raised by a share of its terms, however ill-conditioned that leaves it.</summary>
    public bool FactorShifted(in Matrix g11, in Matrix g12, in Matrix g22, double share)
    {
        shift = share;
        return Factor(g11, g12, g22) is null;
    }

    /// <summary>Returns null, or the index in (x, y) of a variable at which the curvature is not as required.</summary>
    public int? Factor(in Matrix g11, in Matrix g12, in Matrix g22, ProgressMeter? meter = null)
    {
        if (l is not null && FactorBlock(l, -1, g22, default, diagonal.From(nx), meter) is { } yFailure)
            return nx + yFailure;
        if (!g12.IsEmpty && vTransposed.IsEmpty)
            vTransposed = arena.Matrix(nx, ny);
        for (int start = 0, count; start < vTransposed.Rows; start += count)
        {
            Matrix rows = vTransposed.RowRange(start, count = Panels.Run(start, nx));
            meter?.Report(SolvePhase.Factoring, (Math.Pow(ny, 3) + 3.0 * start * ny * ny) / Math.Pow(nx + ny, 3));
            dense.Copy(1, g12.RowRange(start, count), rows);
            l!.SolveRows(rows);
        }

        return c is null ? null : FactorBlock(c, 1, g11, vTransposed, diagonal.First(nx), meter);
    }

    public void Whiten(Vec row)
    {
        if (row.Length > nx)
        {
            l!.Solve(row.From(nx));
            dense.Multiply(1, vTransposed, row.From(nx), row);
        }

        c?.Solve(row.First(nx));
    }

    public void WhitenRows(in Matrix rows)
    {
        Matrix xPart = rows.ColumnRange(0, nx), yPart = rows.ColumnRange(nx, rows.Columns - nx);
        if (!yPart.IsEmpty)
        {
            l!.SolveRows(yPart);
            if (!vTransposed.IsEmpty)
                dense.Gemm(1, yPart, vTransposed, transposeB: true, xPart);
        }

        c?.SolveRows(xPart);
    }

    /// <summary>Turns (ξ, η) into (x, y).</summary>
    public void Unwhiten(Vec point)
    {
        c?.SolveTransposed(point.First(nx));
        if (point.Length > nx)
            UnwhitenY(point.First(nx), point.From(nx));
    }

    /// <summary>Turns η into y, given x.</summary>
    public void UnwhitenY(Vec x, Vec y)
    {
        dense.MultiplyTransposed(1, vTransposed, x, y);
        l!.SolveTransposed(y);
    }

    /// <summary>b ← L⁻¹b.</summary>
    public void WhitenY(Vec b) => l!.Solve(b);

    // Factors sign·block + extra·extraᵀ, a panel at a time.
    private int? FactorBlock(Triangle factor, int sign, in Matrix block, in Matrix extra, Vec sizes, ProgressMeter? meter)
    {
        int order = sizes.Length;
        for (int start = 0, count; start < order; start += count)
        {
            Matrix rows = factor.Rows(start, count = Panels.Run(start, order));
            meter?.Report(SolvePhase.Factoring, (double)(sign > 0 ? ny + start : start) / (nx + ny), power: 3);
            if (block.IsEmpty)
                rows.Clear();
            else
                dense.Copy(sign, block.Block(start, 0, count, start + count), rows);
            if (!extra.IsEmpty)
            {
                Matrix fresh = extra.RowRange(start, count);
                dense.Gemm(1, fresh, extra.RowRange(0, start), transposeB: true, rows.ColumnRange(0, start));
                dense.Syrk(1, fresh, rows.ColumnRange(start, count));
            }

            // The size of the terms, not of their sum: a diagonal entry of Γ may itself be left by cancellation.
            for (int i = start; i < start + count; i++)
            {
                sizes[i] = rows[i - start, i] + (block.IsEmpty ? 0 : 2 * Math.Max(0, -sign * block[i, i]));
                rows[i - start, i] += shift * sizes[i];
            }

            int factored = factor.FactorPanel(start, count);
            if (factored < count)
                return start + factored;
        }

        if (shift > 0)
            return null;
        (double condition, int weakest) = factor.EstimateCondition(sizes, scratch);
        return condition < Tolerances.SingularCondition ? null : weakest;
    }
}
