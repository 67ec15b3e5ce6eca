using System.Numerics;
using System.Runtime.CompilerServices;
using MinimaxQP.Kernels.Simd;
using MinimaxQP.Memory;

namespace MinimaxQP.Kernels.Managed;

/// <summary>
/// The cache-blocked product: a block of b is packed into the second-level cache, and the rows of a stream past it.
/// </summary>
internal static unsafe class MatrixProduct<T, TLanes, TVector>
    where T : unmanaged, IFloatingPointIeee754<T>
    where TLanes : struct, ILanes<T, TVector>
    where TVector : unmanaged
{
    private static int TileRows => RegisterTile<T, TLanes, TVector>.Rows;

    private static int TileColumns => RegisterTile<T, TLanes, TVector>.Columns;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(T alpha, in Matrix<T> a, in Matrix<T> b, bool transposeB, in Matrix<T> c, bool lowerOnly)
    {
        if (c.IsEmpty || a.IsEmpty)
            return;
        if (transposeB && !lowerOnly && c.Rows < Math.Min(c.Columns, PackBuffer.TransposedSide)
            && a.Columns >= PackBuffer.TransposedSide)
        {
            AddTransposed(alpha, a, b, c);
        }
        else
        {
            AddDirect(alpha, a, b, transposeB, c, lowerOnly);
        }
    }

    // With few rows in a, packing b would cost as much as using it. So cᵀ = b·aᵀ is formed instead, and b is read in place.
    private static void AddTransposed(T alpha, in Matrix<T> a, in Matrix<T> b, in Matrix<T> c)
    {
        for (int j = 0; j < c.Columns; j += PackBuffer.TransposedSide)
        {
            Matrix<T> part = c.ColumnRange(j, Math.Min(PackBuffer.TransposedSide, c.Columns - j));
            var transposed =
                new Matrix<T>((T*)PackBuffer.SecondOfThisThread, part.Columns, part.Rows, (part.Rows + 15) & ~15);
            Strip<T, TLanes, TVector>.Transpose(part, transposed);
            AddDirect(alpha, b.RowRange(j, part.Columns), a, transposeB: true, transposed, lowerOnly: false);
            Strip<T, TLanes, TVector>.Transpose(transposed, part);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddDirect(T alpha, in Matrix<T> a, in Matrix<T> b, bool transposeB, in Matrix<T> c, bool lowerOnly)
    {
        T* packed = (T*)PackBuffer.OfThisThread;
        int widthStep = EvenStep(c.Columns, PackBuffer.Width, TileColumns);
        int depthStep = EvenStep(a.Columns, PackBuffer.Depth * sizeof(double) / sizeof(T), 16);
        for (int j = 0; j < c.Columns; j += widthStep)
        {
            int width = Math.Min(widthStep, c.Columns - j), top = lowerOnly ? j : 0;
            for (int p = 0; p < a.Columns; p += depthStep)
            {
                int depth = Math.Min(depthStep, a.Columns - p);
                Pack(transposeB ? b.Block(j, p, width, depth) : b.Block(p, j, depth, width), transposeB, packed);
                Matrix<T> next =
                    transposeB ? b.Block(j, p + depth, width, Math.Min(depth, a.Columns - p - depth)) : default;
                AddBlock(
                    alpha, a.Block(top, p, c.Rows - top, depth), packed, c.Block(top, j, c.Rows - top, width),
                    lowerOnly, next);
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
    private static void Pack(in Matrix<T> block, bool transposed, T* packed)
    {
        (int width, int depth) = transposed ? (block.Rows, block.Columns) : (block.Columns, block.Rows);
        for (int j = 0; j < width; j += TileColumns)
        {
            int count = Math.Min(TileColumns, width - j);
            if (transposed)
                Strip<T, TLanes, TVector>.PackTransposed(block.RowRange(j, count), packed + j * depth);
            else
                Strip<T, TLanes, TVector>.Pack(block.ColumnRange(j, count), packed + j * depth);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddBlock(T alpha, in Matrix<T> a, T* packed, in Matrix<T> c, bool lowerOnly, in Matrix<T> next)
    {
        // The last tiles that have nothing of a to fetch bring in the next block of b, two rows each.
        int spareTiles = Math.Max(0, (c.Columns + TileColumns - 1) / TileColumns - TileRows / 2);
        int nextRow = next.IsEmpty ? int.MaxValue : Math.Min(0, next.Rows - 2 * spareTiles * (c.Rows / TileRows));
        for (int i = 0; i < c.Rows; i += TileRows)
        {
            int height = Math.Min(TileRows, c.Rows - i), end = lowerOnly ? Math.Min(c.Columns, i + height) : c.Columns;
            Matrix<T> rows = a.RowRange(i, height);
            for (int j = 0, tile = 0; j < end; j += TileColumns, tile++)
            {
                T* ahead = rows.Data + (TileRows + Math.Min(2 * tile, TileRows - 2)) * a.Stride;
                long aheadStride = a.Stride;
                if (2 * tile >= TileRows && nextRow < next.Rows && (nextRow += 2) > 0)
                {
                    ahead = next.Data + (nextRow - 2) * next.Stride;
                    aheadStride = next.Stride;
                }

                RegisterTile<T, TLanes, TVector>.Add(
                    alpha, rows, packed + j * a.Columns, c.Block(i, j, height, Math.Min(TileColumns, c.Columns - j)),
                    ahead, aheadStride);
            }
        }
    }
}
