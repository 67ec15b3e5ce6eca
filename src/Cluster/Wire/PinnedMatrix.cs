using System.Buffers;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using MinimaxQP.Memory;

namespace MinimaxQP.Cluster.Wire;

/// <summary>One of the caller's matrices, read in place.</summary>
internal sealed class PinnedMatrix : IDisposable
{
    private readonly MatrixView view;
    private MemoryHandle pin;

    public PinnedMatrix(MatrixView view) => (this.view, Entries) = (view, view.Pin(out pin));

    public Matrix<double> Entries { get; }

    /// <summary>A 128-bit hash of the shape, and of every row that is a multiple of the step.</summary>
    public Guid Hash(long seed, int step)
    {
        var hash = new XxHash128(seed);
        hash.Append(MemoryMarshal.AsBytes([view.Rows, view.Columns]));
        for (int row = 0; row < view.Rows; row += step)
            hash.Append(MemoryMarshal.AsBytes(Entries.Row(row).Span));
        return new(hash.GetCurrentHash());
    }

    public void Dispose()
    {
        pin.Dispose();
        GC.KeepAlive(view.Owner);
    }
}
