using System.Buffers;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using MinimaxQP.Memory;

namespace MinimaxQP.Cluster.Wire;

/// <summary>One of the caller's matrices, read in place.</summary>
internal sealed class PinnedMatrix : IDisposable
{
    private readonly MatrixView view;
    private readonly Matrix<double> entries;
    private MemoryHandle pin;

    public PinnedMatrix(MatrixView view) => (this.view, entries) = (view, view.Pin(out pin));

    public ReadOnlySpan<double> Row(int row) => entries.Row(row).Span;

    /// <summary>A 128-bit hash of the shape, and of every row that is a multiple of the step.</summary>
    public Guid Hash(long seed, int step)
    {
        var hash = new XxHash128(seed);
        hash.Append(MemoryMarshal.AsBytes([view.Rows, view.Columns]));
        for (int row = 0; row < view.Rows; row += step)
            hash.Append(MemoryMarshal.AsBytes(Row(row)));
        return new(hash.GetCurrentHash());
    }

    /// <summary>Bit for bit: any other block goes whole, for the engine to average or refuse.</summary>
    public bool IsSymmetric()
    {
        Matrix<double> m = entries;
        for (int first = 0; first < m.Rows; first += 16)
        {
            long differences = 0;
            for (int j = 0, end = Math.Min(first + 16, m.Rows); j < end; j++)
            {
                for (int i = Math.Max(first, j); i < end; i++)
                    differences |= BitConverter.DoubleToInt64Bits(m[i, j]) ^ BitConverter.DoubleToInt64Bits(m[j, i]);
            }

            if (differences != 0)
                return false;
        }

        return true;
    }

    public void Dispose()
    {
        pin.Dispose();
        GC.KeepAlive(view.Owner);
    }
}
