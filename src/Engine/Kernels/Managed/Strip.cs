using System.Numerics;
using System.Runtime.CompilerServices;
using MinimaxQP.Kernels.Simd;
using MinimaxQP.Memory;

namespace MinimaxQP.Kernels.Managed;

/// <summary>
/// A strip is the packed operand of <see cref="RegisterTile{T, TLanes, TVector}"/>: contiguous rows, three vectors
/// wide.
/// </summary>
internal static unsafe class Strip<T, TLanes, TVector>
    where T : unmanaged, IFloatingPointIeee754<T>
    where TLanes : struct, ILanes<T, TVector>
    where TVector : unmanaged
{
    public static int Width => 3 * TLanes.Count;

    /// <summary>Packs up to <see cref="Width"/> columns, padded with zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Pack(in Matrix<T> source, T* strip)
    {
        T* row = source.Data;
        for (int p = 0; p < source.Rows; p++, row += source.Stride, strip += Width)
        {
            for (int j = 0; j < Width; j += TLanes.Count)
                TLanes.Store(TLanes.LoadFirst(row + j, source.Columns - j), strip + j);
        }
    }

    /// <summary>Packs up to <see cref="Width"/> rows as the strip's columns, padded with zeros.</summary>
    public static void PackTransposed(in Matrix<T> source, T* strip)
    {
        if (source.Rows < Width)
            new Span<T>(strip, source.Columns * Width).Clear();
        Transpose(source, new Matrix<T>(strip, source.Columns, source.Rows, Width));
    }

    public static void UnpackTransposed(T* strip, in Matrix<T> target) =>
        Transpose(new Matrix<T>(strip, target.Columns, target.Rows, Width), target);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Transpose(in Matrix<T> source, in Matrix<T> target)
    {
        int side = TLanes.Count, rows = source.Rows, columns = source.Columns;
        int wholeRows = rows & -side, wholeColumns = columns & -side;
        T* from = source.Data, to = target.Data;
        long fromStride = source.Stride, toStride = target.Stride;
        for (int i = 0; i < wholeRows; i += side)
        {
            for (int j = 0; j < wholeColumns; j += side)
                TLanes.Transpose(from + i * fromStride + j, fromStride, to + j * toStride + i, toStride);
        }

        for (int i = wholeColumns == columns ? wholeRows : 0; i < rows; i++)
        {
            for (int j = i < wholeRows ? wholeColumns : 0; j < columns; j++)
                to[j * toStride + i] = from[i * fromStride + j];
        }
    }
}
