using System.Runtime.CompilerServices;
using MinimaxQP.Kernels.Simd;
using MinimaxQP.Memory;

namespace MinimaxQP.Kernels.Managed;

/// <summary>The cache-blocked product: a block of b is packed into the second-level cache, and the rows of a stream past it.</summary>
internal static unsafe class MatrixProduct<TLanes, TVector>
    where TLanes : struct, ILanes<TVector>
    where TVector : unmanaged
{
    private static int TileRows => RegisterTile<TLanes, TVector>.Rows;

    private static int TileColumns => RegisterTile<TLanes, TVector>.Columns;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(double alpha, in Matrix a, in Matrix b, bool transposeB, in Matrix c, bool lowerOnly)
    {
        if (c.IsEmpty || a.IsEmpty)
            return;
        if (transposeB && !lowerOnly && c.Rows < Math.Min(c.Columns, PackBuffer.TransposedSide) && a.Columns >= PackBuffer.TransposedSide)
            AddTransposed(alpha, a, b, c);
        else
            AddDirect(alpha, a, b, transposeB, c, lowerOnly);
    }

    // With few rows in a, packing b would cost as much as using it. So cᵀ = b·aᵀ is formed instead, and b is read in place.
    private static void AddTransposed(double alpha, in Matrix a, in Matrix b, in Matrix c)
    {
        for (int j = 0; j < c.Columns; j += PackBuffer.TransposedSide)
        {
            Matrix part = c.ColumnRange(j, Math.Min(PackBuffer.TransposedSide, c.Columns - j));
            var transposed = new Matrix(PackBuffer.SecondOfThisThread, part.Columns, part.Rows, (part.Rows + 7) & ~7);
            Strip<TLanes, TVector>.Transpose(part, transposed);
            AddDirect(alpha, b.RowRange(j, part.Columns), a, transposeB: true, transposed, lowerOnly: false);
            Strip<TLanes, TVector>.Transpose(transposed, part);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddDirect(double alpha, in Matrix a, in Matrix b, bool transposeB, in Matrix c, bool lowerOnly)
    {
        double* packed = PackBuffer.OfThisThread;
        int widthStep = EvenStep(c.Columns, PackBuffer.Width, TileColumns);
        int depthStep = EvenStep(a.Columns, PackBuffer.Depth, 8);
        for (int j = 0; j < c.Columns; j += widthStep)
        {
            int width = Math.Min(widthStep, c.Columns - j), top = lowerOnly ? j : 0;
            for (int p = 0; p < a.Columns; p += depthStep)
            {
                int depth = Math.Min(depthStep, a.Columns - p);
                Pack(transposeB ? b.Block(j, p, width, depth) : b.Block(p, j, depth, width), transposeB, packed);
                Matrix next = transposeB ? b.Block(j, p + depth, width, Math.Min(depth, a.Columns - p - depth)) : default;
                AddBlock(alpha, a.Block(top, p, c.Rows - top, depth), packed, c.Block(top, j, c.Rows - top, width), lowerOnly, next);
            }
        }
    }

    // Equal blocks, so that the last is not a sliver.
    private static int EvenStep(int length, int largest, int multiple)
    {
        int blocks = (length + largest - 1) / largest;
        return ((length + blocks - 1) / blocks + multiple - 1) / multiple * multiple;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Pack(in Matrix block, bool transposed, double* packed)
    {
        (int width, int depth) = transposed ? (block.Rows, block.Columns) : (block.Columns, block.Rows);
        for (int j = 0; j < width; j += TileColumns)
        {
            int count = Math.Min(TileColumns, width - j);
            if (transposed)
                Strip<TLanes, TVector>.PackTransposed(block.RowRange(j, count), packed + j * depth);
            else
                Strip<TLanes, TVector>.Pack(block.ColumnRange(j, count), packed + j * depth);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddBlock(double alpha, in Matrix a, double* packed, in Matrix c, bool lowerOnly, in Matrix next)
    {
        // The last tiles that have nothing of a to fetch bring in the next block of b, two rows each.
        int spareTiles = Math.Max(0, (c.Columns + TileColumns - 1) / TileColumns - TileRows / 2);
        int nextRow = next.IsEmpty ? int.MaxValue : Math.Min(0, next.Rows - 2 * spareTiles * (c.Rows / TileRows));
        for (int i = 0; i < c.Rows; i += TileRows)
        {
            int height = Math.Min(TileRows, c.Rows - i), end = lowerOnly ? Math.Min(c.Columns, i + height) : c.Columns;
            Matrix rows = a.RowRange(i, height);
            for (int j = 0, tile = 0; j < end; j += TileColumns, tile++)
            {
                double* ahead = rows.Data + (TileRows + Math.Min(2 * tile, TileRows - 2)) * a.Stride;
                long aheadStride = a.Stride;
                if (2 * tile >= TileRows && nextRow < next.Rows && (nextRow += 2) > 0)
                {
                    ahead = next.Data + (nextRow - 2) * next.Stride;
                    aheadStride = next.Stride;
                }

                RegisterTile<TLanes, TVector>.Add(alpha, rows, packed + j * a.Columns, c.Block(i, j, height, Math.Min(TileColumns, c.Columns - j)), ahead, aheadStride);
            }
        }
    }
}
