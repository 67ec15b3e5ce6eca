using System.Runtime.InteropServices;
using System.Text;

namespace MinimaxQP.Formats.NumPy;

/// <summary>Writes float64 arrays in version 1.0 of the .npy format.</summary>
internal static class NpyWriter
{
    private const int HeaderLength = 128;

    public static void Write(RawArray array, bool scalar, Stream stream, CancellationToken token)
    {
        MatrixView values = array.Values;
        string shape = scalar ? "" : array.IsFlat ? $"{array.Length}," : $"{values.Rows}, {values.Columns}";
        string text = $"{{'descr': '{(BitConverter.IsLittleEndian ? '<' : '>')}f8', 'fortran_order': False, 'shape': ({shape}), }}";
        stream.Write([.. NpyHeader.Magic, 1, 0, HeaderLength - 10, 0, .. Encoding.ASCII.GetBytes(text.PadRight(HeaderLength - 11) + "\n")]);
        var row = new double[values.Columns];
        for (int i = 0; i < values.Rows; i++)
        {
            token.ThrowIfCancellationRequested();
            values.CopyRowTo(i, row);
            stream.Write(MemoryMarshal.AsBytes(row.AsSpan()));
        }
    }
}
