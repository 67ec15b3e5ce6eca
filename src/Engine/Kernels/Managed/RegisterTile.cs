using System.Numerics;
using System.Runtime.CompilerServices;
using MinimaxQP.Kernels.Simd;
using MinimaxQP.Memory;

namespace MinimaxQP.Kernels.Managed;

/// <summary>The micro-kernel: one tile of a product, summed in registers.</summary>
internal static unsafe class RegisterTile<T, TLanes, TVector>
    where T : unmanaged, IFloatingPointIeee754<T>
    where TLanes : struct, ILanes<T, TVector>
    where TVector : unmanaged
{
    public static int Rows => TLanes.TileRows;

    private static int Line => 64 / sizeof(T);

    public static int Columns => 3 * TLanes.Count;

    /// <summary>
    /// c += alpha·a·strip, where c is at most <see cref="Rows"/> × <see cref="Columns"/>. The rows of a are read in
    /// place, as broadcasts gain nothing from packing. It also prefetches two rows as long as a's,
    /// from <paramref name="ahead"/> on.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void Add(T alpha, in Matrix<T> a, T* strip, in Matrix<T> c, T* ahead, long aheadStride)
    {
        // A short tile repeats its last row, and discards those sums.
        int last = c.Rows - 1;
        T* a0 = a.Data, a1 = a0 + Math.Min(1, last) * a.Stride;
        T* a2 = a0 + Math.Min(2, last) * a.Stride, a3 = a0 + Math.Min(3, last) * a.Stride;
        T* a4 = a0 + Math.Min(4, last) * a.Stride, a5 = a0 + Math.Min(5, last) * a.Stride;
        T* a6 = a0 + Math.Min(6, last) * a.Stride, a7 = a0 + last * a.Stride;
        for (int i = 0; i <= last; i++)
        {
            for (int j = 0; j < Columns + Line - 1; j += Line)
                Cache.FetchToSecond(c.Data + i * c.Stride + j);
        }

        T* secondAhead = ahead + aheadStride;
        TVector c00 = default, c01 = default, c02 = default, c10 = default, c11 = default, c12 = default;
        TVector c20 = default, c21 = default, c22 = default, c30 = default, c31 = default, c32 = default;
        TVector c40 = default, c41 = default, c42 = default, c50 = default, c51 = default, c52 = default;
        TVector c60 = default, c61 = default, c62 = default, c70 = default, c71 = default, c72 = default;
        for (nint p = 0, depth = a.Columns; p < depth; p++, strip += Columns)
        {
            Cache.FetchToSecond(ahead + p);
            Cache.FetchToSecond(secondAhead + p);
            TVector b0 = TLanes.Load(strip), b1 = TLanes.Load(strip + TLanes.Count);
            TVector b2 = TLanes.Load(strip + 2 * TLanes.Count), left;
            left = TLanes.Broadcast(a0[p]);
            c00 = TLanes.MultiplyAdd(left, b0, c00);
            c01 = TLanes.MultiplyAdd(left, b1, c01);
            c02 = TLanes.MultiplyAdd(left, b2, c02);
            left = TLanes.Broadcast(a1[p]);
            c10 = TLanes.MultiplyAdd(left, b0, c10);
            c11 = TLanes.MultiplyAdd(left, b1, c11);
            c12 = TLanes.MultiplyAdd(left, b2, c12);
            left = TLanes.Broadcast(a2[p]);
            c20 = TLanes.MultiplyAdd(left, b0, c20);
            c21 = TLanes.MultiplyAdd(left, b1, c21);
            c22 = TLanes.MultiplyAdd(left, b2, c22);
            left = TLanes.Broadcast(a3[p]);
            c30 = TLanes.MultiplyAdd(left, b0, c30);
            c31 = TLanes.MultiplyAdd(left, b1, c31);
            c32 = TLanes.MultiplyAdd(left, b2, c32);
            if (Rows == 4)
                continue;
            left = TLanes.Broadcast(a4[p]);
            c40 = TLanes.MultiplyAdd(left, b0, c40);
            c41 = TLanes.MultiplyAdd(left, b1, c41);
            c42 = TLanes.MultiplyAdd(left, b2, c42);
            left = TLanes.Broadcast(a5[p]);
            c50 = TLanes.MultiplyAdd(left, b0, c50);
            c51 = TLanes.MultiplyAdd(left, b1, c51);
            c52 = TLanes.MultiplyAdd(left, b2, c52);
            left = TLanes.Broadcast(a6[p]);
            c60 = TLanes.MultiplyAdd(left, b0, c60);
            c61 = TLanes.MultiplyAdd(left, b1, c61);
            c62 = TLanes.MultiplyAdd(left, b2, c62);
            left = TLanes.Broadcast(a7[p]);
            c70 = TLanes.MultiplyAdd(left, b0, c70);
            c71 = TLanes.MultiplyAdd(left, b1, c71);
            c72 = TLanes.MultiplyAdd(left, b2, c72);
        }

        TVector scale = TLanes.Broadcast(alpha);
        AddRow(c, 0, scale, c00, c01, c02);
        AddRow(c, 1, scale, c10, c11, c12);
        AddRow(c, 2, scale, c20, c21, c22);
        AddRow(c, 3, scale, c30, c31, c32);
        if (Rows == 4)
            return;
        AddRow(c, 4, scale, c40, c41, c42);
        AddRow(c, 5, scale, c50, c51, c52);
        AddRow(c, 6, scale, c60, c61, c62);
        AddRow(c, 7, scale, c70, c71, c72);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Prefetch(in Matrix<T> block)
    {
        for (int i = 0; i < block.Rows; i++)
        {
            for (int j = 0; j < block.Columns; j += Line)
                Cache.FetchToSecond(block.Data + i * block.Stride + j);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddRow(in Matrix<T> c, int row, TVector scale, TVector s0, TVector s1, TVector s2)
    {
        if (row >= c.Rows)
            return;
        T* t0 = c.Data + row * c.Stride, t1 = t0 + TLanes.Count, t2 = t1 + TLanes.Count;
        int n0 = c.Columns, n1 = n0 - TLanes.Count, n2 = n1 - TLanes.Count;
        if (n0 == Columns)
        {
            TLanes.Store(TLanes.MultiplyAdd(scale, s0, TLanes.Load(t0)), t0);
            TLanes.Store(TLanes.MultiplyAdd(scale, s1, TLanes.Load(t1)), t1);
            TLanes.Store(TLanes.MultiplyAdd(scale, s2, TLanes.Load(t2)), t2);
        }
        else
        {
            TLanes.StoreFirst(TLanes.MultiplyAdd(scale, s0, TLanes.LoadFirst(t0, n0)), t0, n0);
            TLanes.StoreFirst(TLanes.MultiplyAdd(scale, s1, TLanes.LoadFirst(t1, n1)), t1, n1);
            TLanes.StoreFirst(TLanes.MultiplyAdd(scale, s2, TLanes.LoadFirst(t2, n2)), t2, n2);
        }
    }
}
