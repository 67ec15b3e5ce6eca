using System.Buffers;
using MinimaxQP.Kernels;
using MinimaxQP.Memory;

namespace MinimaxQP.Input;

/// <summary>One of the caller's matrices, pinned.</summary>
internal struct CallerMatrix
{
    private object? owner;
    private MemoryHandle pin;
    private Matrix average;

    public Matrix Entries { get; private set; }

    public void Hold(in MatrixView next)
    {
        Release();
        owner = next.Owner;
        Entries = next.Pin(out pin);
    }

    public void Release()
    {
        pin.Dispose();
        GC.KeepAlive(owner);
    }

    /// <summary>Checks a block of the Hessian, and returns its symmetric part, which is meant.</summary>
    public Matrix Symmetric(string key, Dense dense, Arena arena)
    {
        Matrix given = Entries;
        if (Input.Entries.CheckSymmetric(key, given, dense))
            return given;
        if (average.IsEmpty)
            average = arena.Matrix(given.Rows, given.Rows);
        dense.Transpose(given, average);
        for (int i = 0; i < given.Rows; i++)
        {
            dense.Axpy(1, given.Row(i), average.Row(i));
            dense.Scale(0.5, average.Row(i), average.Row(i));
        }

        return average;
    }
}
