using MinimaxQP.Kernels;
using MinimaxQP.Memory;

namespace MinimaxQP.Input;

/// <summary>The five matrices as the caller holds them. They may be swapped for others of the same shapes.</summary>
internal struct CallerMatrices
{
    private CallerMatrix g11, g12, g22, a, b;

    public readonly Blocks AsGiven => new(g11.Entries, g12.Entries, g22.Entries, a.Entries, b.Entries);

    public readonly UInt128 HessianChecksum(Dense? dense = null) =>
        Checksum.Add(Checksum.Add(Checksum.Add(0, g11.Entries, dense), g12.Entries, dense), g22.Entries, dense);

    public readonly UInt128 RowsChecksum(Dense dense) => Checksum.Add(Checksum.Add(0, a.Entries, dense), b.Entries, dense);

    public void HoldHessian(in MatrixView newG11, in MatrixView newG12, in MatrixView newG22)
    {
        g11.Hold(newG11);
        g12.Hold(newG12);
        g22.Hold(newG22);
    }

    public void HoldRows(in MatrixView newA, in MatrixView newB)
    {
        a.Hold(newA);
        b.Hold(newB);
    }

    /// <summary>Checks G11 and G22, and gives the blocks that the method reads.</summary>
    public Blocks Inspect(bool areCallers, Dense dense, Arena arena)
    {
        (bool isG11Diagonal, bool isG22Diagonal) =
            (Entries.IsDiagonal(g11.Entries, dense), Entries.IsDiagonal(g22.Entries, dense));
        Matrix first = areCallers && !isG11Diagonal ? g11.Symmetric("G11", dense, arena) : g11.Entries;
        Matrix second = areCallers && !isG22Diagonal ? g22.Symmetric("G22", dense, arena) : g22.Entries;
        return new(first, g12.Entries, second, a.Entries, b.Entries)
        {
            IsG11Diagonal = isG11Diagonal,
            IsG22Diagonal = isG22Diagonal,
        };
    }

    public void Release()
    {
        g11.Release();
        g12.Release();
        g22.Release();
        a.Release();
        b.Release();
    }
}
