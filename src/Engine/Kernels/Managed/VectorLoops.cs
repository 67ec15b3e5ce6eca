using System.Numerics;
using System.Runtime.CompilerServices;
using MinimaxQP.Kernels.Simd;
using MinimaxQP.Memory;

namespace MinimaxQP.Kernels.Managed;

/// <summary>Loops over vectors. The first operand gives the length, and no sum depends on an address.</summary>
internal static unsafe class VectorLoops<T, TLanes, TVector>
    where T : unmanaged, IFloatingPointIeee754<T>
    where TLanes : struct, ILanes<T, TVector>
    where TVector : unmanaged
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static T Dot(Slice<T> x, Slice<T> y)
    {
        Bounds.Check(0, x.Length, y.Length);
        TVector even = default, odd = default;
        int i = 0, lanes = TLanes.Count;
        for (; i <= x.Length - 2 * lanes; i += 2 * lanes)
        {
            even = TLanes.MultiplyAdd(TLanes.Load(x.Data + i), TLanes.Load(y.Data + i), even);
            odd = TLanes.MultiplyAdd(TLanes.Load(x.Data + i + lanes), TLanes.Load(y.Data + i + lanes), odd);
        }

        for (; i < x.Length; i += lanes)
        {
            even = TLanes.MultiplyAdd(
                TLanes.LoadFirst(x.Data + i, x.Length - i), TLanes.LoadFirst(y.Data + i, x.Length - i), even);
        }

        return TLanes.Sum(TLanes.Add(even, odd));
    }

    /// <summary>Σ (x·weight)².</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining | MethodImplOptions.AggressiveOptimization)]
    public static T WeightedSquares(Slice<T> x, Slice<T> weights)
    {
        Bounds.Check(0, x.Length, weights.Length);
        TVector sum = default;
        int i = 0;
        for (; i <= x.Length - TLanes.Count; i += TLanes.Count)
        {
            Cache.FetchToFirst((byte*)(x.Data + i) + Cache.Page);
            TVector term = TLanes.Multiply(TLanes.Load(x.Data + i), TLanes.Load(weights.Data + i));
            sum = TLanes.MultiplyAdd(term, term, sum);
        }

        if (x.Length - i is > 0 and var rest)
        {
            TVector term = TLanes.Multiply(TLanes.LoadFirst(x.Data + i, rest), TLanes.LoadFirst(weights.Data + i, rest));
            sum = TLanes.MultiplyAdd(term, term, sum);
        }

        return TLanes.Sum(sum);
    }

    /// <summary>y += alpha·x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Axpy(T alpha, Slice<T> x, Slice<T> y)
    {
        Bounds.Check(0, x.Length, y.Length);
        TVector scale = TLanes.Broadcast(alpha);
        int i = 0;
        for (; i <= x.Length - TLanes.Count; i += TLanes.Count)
            TLanes.Store(TLanes.MultiplyAdd(scale, TLanes.Load(x.Data + i), TLanes.Load(y.Data + i)), y.Data + i);
        if (x.Length - i is > 0 and var rest)
        {
            TLanes.StoreFirst(
                TLanes.MultiplyAdd(scale, TLanes.LoadFirst(x.Data + i, rest), TLanes.LoadFirst(y.Data + i, rest)),
                y.Data + i,
                rest);
        }
    }

    /// <summary>y = alpha·x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Scale(T alpha, Slice<T> x, Slice<T> y)
    {
        Bounds.Check(0, x.Length, y.Length);
        TVector scale = TLanes.Broadcast(alpha);
        int i = 0;
        for (; i <= x.Length - TLanes.Count; i += TLanes.Count)
            TLanes.Store(TLanes.Multiply(scale, TLanes.Load(x.Data + i)), y.Data + i);
        if (x.Length - i is > 0 and var rest)
            TLanes.StoreFirst(TLanes.Multiply(scale, TLanes.LoadFirst(x.Data + i, rest)), y.Data + i, rest);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Rotate(Slice<T> x, Slice<T> y, T c, T s)
    {
        Bounds.Check(0, x.Length, y.Length);
        TVector cos = TLanes.Broadcast(c), sin = TLanes.Broadcast(s), negatedSin = TLanes.Broadcast(-s);
        int i = 0;
        for (; i <= x.Length - TLanes.Count; i += TLanes.Count)
        {
            TVector first = TLanes.Load(x.Data + i), second = TLanes.Load(y.Data + i);
            TLanes.Store(TLanes.MultiplyAdd(sin, second, TLanes.Multiply(cos, first)), x.Data + i);
            TLanes.Store(TLanes.MultiplyAdd(negatedSin, first, TLanes.Multiply(cos, second)), y.Data + i);
        }

        for (; i < x.Length; i++)
            (x.Data[i], y.Data[i]) = (c * x.Data[i] + s * y.Data[i], c * y.Data[i] - s * x.Data[i]);
    }

    /// <summary>The largest magnitude, or NaN if an entry is not finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static T MaxAbs(Slice<T> x)
    {
        TVector largest = default, poison = default;
        for (int i = 0; i < x.Length; i += TLanes.Count)
        {
            TVector value = TLanes.Abs(TLanes.LoadFirst(x.Data + i, x.Length - i));
            largest = TLanes.Max(largest, value);
            poison = TLanes.Add(poison, TLanes.Subtract(value, value));
        }

        return TLanes.Largest(largest) + TLanes.Sum(poison);
    }

    /// <summary>Adds x·y to sum, and |x|·|y|, the scale of its rounding error, to magnitude.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining | MethodImplOptions.AggressiveOptimization)]
    public static void MeasuredDot(Slice<T> x, Slice<T> y, ref T sum, ref T magnitude)
    {
        TVector total = default, size = default;
        int i = 0;
        for (; i <= x.Length - TLanes.Count; i += TLanes.Count)
        {
            TVector product = TLanes.Multiply(TLanes.Load(x.Data + i), TLanes.Load(y.Data + i));
            total = TLanes.Add(total, product);
            size = TLanes.Add(size, TLanes.Abs(product));
        }

        if (x.Length - i is > 0 and var rest)
        {
            TVector product = TLanes.Multiply(TLanes.LoadFirst(x.Data + i, rest), TLanes.LoadFirst(y.Data + i, rest));
            total = TLanes.Add(total, product);
            size = TLanes.Add(size, TLanes.Abs(product));
        }

        sum += TLanes.Sum(total);
        magnitude += TLanes.Sum(size);
    }

    /// <summary>Adds alpha·x to sum, and |alpha·x| to magnitude.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining | MethodImplOptions.AggressiveOptimization)]
    public static void MeasuredAxpy(T alpha, Slice<T> x, Slice<T> sum, Slice<T> magnitude)
    {
        TVector scale = TLanes.Broadcast(alpha);
        int i = 0;
        for (; i <= x.Length - TLanes.Count; i += TLanes.Count)
        {
            TVector product = TLanes.Multiply(scale, TLanes.Load(x.Data + i));
            TLanes.Store(TLanes.Add(product, TLanes.Load(sum.Data + i)), sum.Data + i);
            TLanes.Store(TLanes.Add(TLanes.Abs(product), TLanes.Load(magnitude.Data + i)), magnitude.Data + i);
        }

        for (; i < x.Length; i++)
        {
            sum.Data[i] += alpha * x.Data[i];
            magnitude.Data[i] += T.Abs(alpha * x.Data[i]);
        }
    }
}
