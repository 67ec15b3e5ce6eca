using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MinimaxQP.Kernels.Simd;

internal readonly unsafe struct Lanes512<T> : ILanes<T, Vector512<T>>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public static int Count => Vector512<T>.Count;

    public static int TileRows => 8;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<T> Broadcast(T value) => Vector512.Create(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<T> Load(T* source) => Vector512.Load(source);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<T> LoadFirst(T* source, int count) => !Avx512F.IsSupported
        ? Vector512.Create(
            Lanes256<T>.LoadFirst(source, count), Lanes256<T>.LoadFirst(source + Count / 2, count - Count / 2))
        : typeof(T) == typeof(double)
            ? Avx512F.MaskLoad((double*)source, Mask(count).AsDouble(), Vector512<double>.Zero).As<double, T>()
            : Avx512F.MaskLoad((float*)source, Mask(count).AsSingle(), Vector512<float>.Zero).As<float, T>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Vector512<T> value, T* target) => value.Store(target);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void StoreFirst(Vector512<T> value, T* target, int count)
    {
        if (!Avx512F.IsSupported)
        {
            Lanes256<T>.StoreFirst(value.GetLower(), target, count);
            Lanes256<T>.StoreFirst(value.GetUpper(), target + Count / 2, count - Count / 2);
        }
        else if (typeof(T) == typeof(double))
        {
            Avx512F.MaskStore((double*)target, Mask(count).AsDouble(), value.AsDouble());
        }
        else
        {
            Avx512F.MaskStore((float*)target, Mask(count).AsSingle(), value.AsSingle());
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<T> Add(Vector512<T> a, Vector512<T> b) => a + b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<T> Subtract(Vector512<T> a, Vector512<T> b) => a - b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<T> Multiply(Vector512<T> a, Vector512<T> b) => a * b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<T> MultiplyAdd(Vector512<T> a, Vector512<T> b, Vector512<T> c) => typeof(T) == typeof(double)
        ? Vector512.MultiplyAddEstimate(a.AsDouble(), b.AsDouble(), c.AsDouble()).As<double, T>()
        : Vector512.MultiplyAddEstimate(a.AsSingle(), b.AsSingle(), c.AsSingle()).As<float, T>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<T> Abs(Vector512<T> value) => Vector512.Abs(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<T> Max(Vector512<T> a, Vector512<T> b) => Vector512.MaxNative(a, b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Sum(Vector512<T> value) => Lanes256<T>.Sum(Fold(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddSums(Vector512<T> a, Vector512<T> b, Vector512<T> c, Vector512<T> d, T* target) =>
        Lanes256<T>.AddSums(Fold(a), Fold(b), Fold(c), Fold(d), target);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Largest(Vector512<T> value) => Lanes256<T>.Largest(Lanes256<T>.Max(value.GetLower(), value.GetUpper()));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Transpose(T* source, long sourceStride, T* target, long targetStride)
    {
        if (Avx512F.IsSupported && typeof(T) == typeof(double))
        {
            Tiles.EightDoubles((double*)source, sourceStride, (double*)target, targetStride);
            return;
        }

        for (int i = 0, half = Count / 2; i < Count; i += half)
        {
            Lanes256<T>.Transpose(source + i * sourceStride, sourceStride, target + i, targetStride);
            Lanes256<T>.Transpose(
                source + i * sourceStride + half, sourceStride, target + half * targetStride + i, targetStride);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<T> Fold(Vector512<T> value) => value.GetLower() + value.GetUpper();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<T> Mask(int count) => typeof(T) == typeof(double)
        ? Vector512.GreaterThan(Vector512.Create((long)count), Vector512<long>.Indices).As<long, T>()
        : Vector512.GreaterThan(Vector512.Create(count), Vector512<int>.Indices).As<int, T>();
}
