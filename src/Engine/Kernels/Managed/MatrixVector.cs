using System.Numerics;
using System.Runtime.CompilerServices;
using MinimaxQP.Kernels.Simd;
using MinimaxQP.Memory;

namespace MinimaxQP.Kernels.Managed;

/// <summary>Matrix-vector products, several rows at a time, so that each load of the vector serves them all.</summary>
/// <remarks>
/// Those rows lie far apart. Each then runs on into its next, in one long stream that the hardware fetches ahead.
/// </remarks>
internal static unsafe class MatrixVector<T, TLanes, TVector>
    where T : unmanaged, IFloatingPointIeee754<T>
    where TLanes : struct, ILanes<T, TVector>
    where TVector : unmanaged
{
    private const int LongRow = 128;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(T alpha, in Matrix<T> a, Slice<T> x, Slice<T> y)
    {
        int quarter = a.Rows / 4;
        for (int i = 0; i < quarter; i++)
        {
            Dot4(a.Data + i * a.Stride, quarter * a.Stride, x.Data, a.Columns, out T s0, out T s1, out T s2, out T s3);
            y.Data[i] += alpha * s0;
            y.Data[i + quarter] += alpha * s1;
            y.Data[i + 2 * quarter] += alpha * s2;
            y.Data[i + 3 * quarter] += alpha * s3;
        }

        for (int i = 4 * quarter; i < a.Rows; i++)
            y.Data[i] += alpha * VectorLoops<T, TLanes, TVector>.Dot(a.Row(i), x);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddTransposed(T alpha, in Matrix<T> a, Slice<T> x, Slice<T> y)
    {
        int eighth = a.Columns >= LongRow ? a.Rows / 8 : 0, i = 8 * eighth;
        T* weights = stackalloc T[8];
        for (int first = 0; first < eighth; first++)
        {
            for (int k = 0; k < 8; k++)
                weights[k] = x.Data[first + k * eighth];
            Axpy8(alpha, a.Data + first * a.Stride, eighth * a.Stride, weights, y.First(a.Columns));
        }

        for (T* w = x.Data + i; i + 4 <= a.Rows; i += 4, w += 4)
        {
            Axpy4(
                a.Data + i * a.Stride, a.Stride, alpha * w[0], alpha * w[1], alpha * w[2], alpha * w[3],
                y.First(a.Columns));
        }

        for (; i < a.Rows; i++)
            VectorLoops<T, TLanes, TVector>.Axpy(alpha * x.Data[i], a.Row(i), y);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Dot4(T* r0, long stride, T* x, int length, out T s0, out T s1, out T s2, out T s3)
    {
        T* r1 = r0 + stride, r2 = r1 + stride, r3 = r2 + stride;
        TVector t0 = default, t1 = default, t2 = default, t3 = default;
        nint j = 0;
        for (nint end = length - TLanes.Count; j <= end; j += TLanes.Count)
        {
            TVector v = TLanes.Load(x + j);
            t0 = TLanes.MultiplyAdd(TLanes.Load(r0 + j), v, t0);
            t1 = TLanes.MultiplyAdd(TLanes.Load(r1 + j), v, t1);
            t2 = TLanes.MultiplyAdd(TLanes.Load(r2 + j), v, t2);
            t3 = TLanes.MultiplyAdd(TLanes.Load(r3 + j), v, t3);
        }

        if (length - (int)j is > 0 and var rest)
        {
            TVector v = TLanes.LoadFirst(x + j, rest);
            t0 = TLanes.MultiplyAdd(TLanes.LoadFirst(r0 + j, rest), v, t0);
            t1 = TLanes.MultiplyAdd(TLanes.LoadFirst(r1 + j, rest), v, t1);
            t2 = TLanes.MultiplyAdd(TLanes.LoadFirst(r2 + j, rest), v, t2);
            t3 = TLanes.MultiplyAdd(TLanes.LoadFirst(r3 + j, rest), v, t3);
        }

        s0 = TLanes.Sum(t0);
        s1 = TLanes.Sum(t1);
        s2 = TLanes.Sum(t2);
        s3 = TLanes.Sum(t3);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Axpy4(T* r0, long stride, T w0, T w1, T w2, T w3, Slice<T> y)
    {
        T* r1 = r0 + stride, r2 = r1 + stride, r3 = r2 + stride, sum = y.Data;
        TVector v0 = TLanes.Broadcast(w0), v1 = TLanes.Broadcast(w1), v2 = TLanes.Broadcast(w2), v3 = TLanes.Broadcast(w3);
        nint j = 0;
        for (nint end = y.Length - TLanes.Count; j <= end; j += TLanes.Count)
        {
            TVector t = TLanes.MultiplyAdd(TLanes.Load(r0 + j), v0, TLanes.Load(sum + j));
            t = TLanes.MultiplyAdd(TLanes.Load(r1 + j), v1, t);
            t = TLanes.MultiplyAdd(TLanes.Load(r2 + j), v2, t);
            TLanes.Store(TLanes.MultiplyAdd(TLanes.Load(r3 + j), v3, t), sum + j);
        }

        if (y.Length - (int)j is > 0 and var rest)
        {
            TVector t = TLanes.MultiplyAdd(TLanes.LoadFirst(r0 + j, rest), v0, TLanes.LoadFirst(sum + j, rest));
            t = TLanes.MultiplyAdd(TLanes.LoadFirst(r1 + j, rest), v1, t);
            t = TLanes.MultiplyAdd(TLanes.LoadFirst(r2 + j, rest), v2, t);
            TLanes.StoreFirst(TLanes.MultiplyAdd(TLanes.LoadFirst(r3 + j, rest), v3, t), sum + j, rest);
        }
    }

    // From memory, eight streams keep more lines in flight than four, and halve the traffic in y.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Axpy8(T alpha, T* r0, long stride, T* w, Slice<T> y)
    {
        T* r1 = r0 + stride, r2 = r1 + stride, r3 = r2 + stride, r4 = r3 + stride;
        T* r5 = r4 + stride, r6 = r5 + stride, r7 = r6 + stride, sum = y.Data;
        TVector v0 = TLanes.Broadcast(alpha * w[0]), v1 = TLanes.Broadcast(alpha * w[1]);
        TVector v2 = TLanes.Broadcast(alpha * w[2]), v3 = TLanes.Broadcast(alpha * w[3]);
        TVector v4 = TLanes.Broadcast(alpha * w[4]), v5 = TLanes.Broadcast(alpha * w[5]);
        TVector v6 = TLanes.Broadcast(alpha * w[6]), v7 = TLanes.Broadcast(alpha * w[7]);
        int whole = y.Length & -TLanes.Count;
        for (nint j = 0; j < whole; j += TLanes.Count)
        {
            TVector first = TLanes.MultiplyAdd(
                TLanes.Load(r1 + j), v1, TLanes.MultiplyAdd(TLanes.Load(r0 + j), v0, TLanes.Load(sum + j)));
            TVector second = TLanes.MultiplyAdd(TLanes.Load(r5 + j), v5, TLanes.Multiply(TLanes.Load(r4 + j), v4));
            first = TLanes.MultiplyAdd(TLanes.Load(r3 + j), v3, TLanes.MultiplyAdd(TLanes.Load(r2 + j), v2, first));
            second = TLanes.MultiplyAdd(TLanes.Load(r7 + j), v7, TLanes.MultiplyAdd(TLanes.Load(r6 + j), v6, second));
            TLanes.Store(TLanes.Add(first, second), sum + j);
        }

        for (int i = 0; i < 8 && whole < y.Length; i += 4)
        {
            Axpy4(
                r0 + i * stride + whole, stride, alpha * w[i], alpha * w[i + 1], alpha * w[i + 2], alpha * w[i + 3],
                y.Part(whole, y.Length - whole));
        }
    }
}
