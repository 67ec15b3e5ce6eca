using System.Buffers;
using System.Numerics;
using System.Runtime.InteropServices;
using MinimaxQP.Kernels;
using MinimaxQP.Memory;

namespace MinimaxQP.Input;

/// <summary>One of the caller's matrices, pinned.</summary>
internal struct CallerMatrix
{
    private MatrixView view;
    private MemoryHandle pin;
    private Matrix average;

    public Matrix Entries { get; private set; }

    public void Hold(in MatrixView next)
    {
        Release();
        view = next;
        Entries = next.Pin(out pin);
    }

    public void Release()
    {
        pin.Dispose();
        GC.KeepAlive(view.Owner);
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

    /// <summary>A 128-bit checksum of the entries' bits, added to an earlier one.</summary>
    public readonly UInt128 Checksum(UInt128 earlier)
    {
        (uint a, uint b, uint c, uint d) =
            ((uint)earlier, (uint)(earlier >> 32), (uint)(earlier >> 64), (uint)(earlier >> 96));
        for (int i = 0; i < Entries.Rows; i++)
        {
            ReadOnlySpan<ulong> bits = MemoryMarshal.Cast<double, ulong>(Entries.Row(i).Span);
            for (; bits.Length >= 4; bits = bits[4..])
            {
                (a, b) = (BitOperations.Crc32C(a, bits[0]), BitOperations.Crc32C(b, bits[1]));
                (c, d) = (BitOperations.Crc32C(c, bits[2]), BitOperations.Crc32C(d, bits[3]));
            }

            foreach (ulong entry in bits)
                (a, b, c, d) = (b, c, d, BitOperations.Crc32C(a, entry));

            // Carries make the sum non-linear, and spread each lane's changes over the others.
            a += d + 1;
            b += a;
            c += b;
            d += c;
        }

        return new(((ulong)d << 32) | c, ((ulong)b << 32) | a);
    }
}
