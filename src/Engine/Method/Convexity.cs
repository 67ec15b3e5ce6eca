using MinimaxQP.Kernels;
using MinimaxQP.Memory;

namespace MinimaxQP.Method;

/// <summary>Proofs that a local minimax point is the global one.</summary>
internal static class Convexity
{
    /// <summary>Whether G11 is positive definite, which with no coupled rows makes the problem convex-concave.</summary>
    public static bool HasDefiniteG11(Workspace work)
    {
        if (work.Data.G12.IsEmpty)
            return true;
        using var arena = new Arena(work.Arena.SpareBytes);
        return new SaddleFactor(work.Dense, arena, work.Data.Nx, 0, hasCrossTerm: false).Factor(work.Data.G11, default, default) is null;
    }

    /// <summary>Whether Q is positive semidefinite on the maximiser's constraints, to working precision.</summary>
    public static bool HasSemidefiniteQ(Subproblem maximiser)
    {
        Workspace work = maximiser.Work;
        Slice<int> members = maximiser.Constraints.Members;
        using var arena = new Arena(work.Arena.SpareBytes);
        return members.Length <= Math.Max(2000, 2L * work.Data.N) ? FactorQ(work, members, arena) : CheckInertia(work, members, arena);
    }

    // Q is singular as soon as there are more rows than y has entries, so it is shifted by its own rounding error.
    private static bool FactorQ(Workspace work, Slice<int> members, Arena arena)
    {
        (Dense dense, int nx, int ny) = (work.Dense, work.Data.Nx, work.Data.Ny);
        Matrix rows = arena.Matrix(members.Length, nx + ny);
        var q = new Triangle(dense, arena, members.Length);
        double shift = 1e-14 * Math.Max(members.Length, 16);
        for (int start = 0, count; start < members.Length; start += count)
        {
            work.Meter?.Report(SolvePhase.Certifying, (double)start / members.Length, power: 2);
            Matrix panel = q.Rows(start, count = Panels.Run(start, members.Length)), fresh = rows.RowRange(start, count);
            WhitenToUnitLength(work, members.Part(start, count), fresh);
            panel.Clear();
            dense.Gemm(1, fresh.ColumnRange(nx, ny), rows.Block(0, nx, start + count, ny), transposeB: true, panel);
            dense.Gemm(-1, fresh.ColumnRange(0, nx), rows.Block(0, 0, start + count, nx), transposeB: true, panel);
            for (int i = 0; i < count; i++)
                panel[i, start + i] += shift;
            if (q.FactorPanel(start, count) < count)
                return false;
        }

        return true;
    }

    // For many more rows than variables. By Haynsworth's inertia formula, WSWᵀ + τI ≻ 0 exactly when −WᵀW − τS has a
    // saddle factor. Rounding acts here as a change in S, so a margin in S keeps the proof safe.
    private static bool CheckInertia(Workspace work, Slice<int> members, Arena arena)
    {
        const double Margin = 1e-3;
        (Dense dense, int nx, int ny, int n) = (work.Dense, work.Data.Nx, work.Data.Ny, work.Data.N);
        Matrix gram = arena.Matrix(n, n), rows = arena.Matrix(Panels.Height, n), columns = arena.Matrix(n, Panels.Height);
        gram.Clear();
        for (int start = 0, count; start < members.Length; start += count)
        {
            work.Meter?.Report(SolvePhase.Certifying, (double)start / members.Length);
            count = Panels.Run(start, members.Length);
            WhitenToUnitLength(work, members.Part(start, count), rows.RowRange(0, count));
            dense.Transpose(rows.RowRange(0, count), columns);
            dense.Gemm(-1, columns.ColumnRange(0, count), rows.RowRange(0, count), transposeB: false, gram);
        }

        double tau = 1e-12 * members.Length;
        for (int j = 0; j < n; j++)
            gram[j, j] += j < nx ? tau * (1 - Margin) : -tau;
        return new SaddleFactor(dense, arena, nx, ny, hasCrossTerm: true).Factor(gram.Block(0, 0, nx, nx), gram.Block(0, nx, nx, ny), gram.Block(nx, nx, ny, ny)) is null;
    }

    private static void WhitenToUnitLength(Workspace work, Slice<int> constraints, in Matrix rows)
    {
        for (int i = 0; i < rows.Rows; i++)
            work.Data.CopyRow(constraints[i], rows.Row(i));
        work.Factor.WhitenRows(rows);
        for (int i = 0; i < rows.Rows; i++)
            work.Dense.Scale(1 / work.Dense.Norm(rows.Row(i)), rows.Row(i), rows.Row(i));
    }
}
