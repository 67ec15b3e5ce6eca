using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MinimaxQP.Memory;

namespace MinimaxQP.Kernels;

/// <summary>A 128-bit checksum of a matrix's bits. It is the same on any number of threads.</summary>
internal static unsafe class Checksum
{
    private const int MostParts = 64, EntriesOfPart = 1 << 16;

    /// <summary>Adds a matrix to an earlier checksum, on the calling thread if there are no kernels.</summary>
    public static UInt128 Add(UInt128 earlier, in Matrix matrix, Dense? dense)
    {
        if (matrix.Size < 2 * EntriesOfPart)
            return Add(earlier, matrix);
        var rows = new Cut(matrix.Rows, Math.Min(MostParts, matrix.Size / EntriesOfPart), 1);
        UInt128* sums = stackalloc UInt128[MostParts];
        var job = new Job(matrix, rows, new(sums, rows.Count));
        dense?.Run(job, rows.Count);
        for (int part = 0; part < rows.Count && dense is null; part++)
            job.Run(part);
        return Add(earlier, new Matrix((double*)sums, rows.Count, 2, 2));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static UInt128 Add(UInt128 earlier, in Matrix matrix)
    {
        (uint a, uint b) = ((uint)earlier, (uint)(earlier >> 32));
        (uint c, uint d) = ((uint)(earlier >> 64), (uint)(earlier >> 96));
        for (int i = 0; i < matrix.Rows; i++)
        {
            // Four streams keep more of memory in flight than one.
            ReadOnlySpan<ulong> row = MemoryMarshal.Cast<double, ulong>(matrix.Row(i).Span);
            nint quarter = row.Length / 4;
            for (ulong* bits = (ulong*)matrix.Row(i).Data, end = bits + quarter; bits < end; bits++)
            {
                (a, b) = (BitOperations.Crc32C(a, bits[0]), BitOperations.Crc32C(b, bits[quarter]));
                (c, d) = (BitOperations.Crc32C(c, bits[2 * quarter]), BitOperations.Crc32C(d, bits[3 * quarter]));
            }

            foreach (ulong entry in row[(int)(4 * quarter)..])
                (a, b, c, d) = (b, c, d, BitOperations.Crc32C(a, entry));

            // Carries make the sum non-linear, and spread each lane's changes over the others.
            a += d + 1;
            b += a;
            c += b;
            d += c;
        }

        return new(((ulong)d << 32) | c, ((ulong)b << 32) | a);
    }

    private readonly struct Job(Matrix matrix, Cut rows, Slice<UInt128> sums) : IJob
    {
        public void Run(SerialKernels kernels, int part) => Run(part);

        public void Run(int part) => sums[part] = Add(0, matrix.RowRange(rows[part].Start, rows[part].Length));
    }
}
