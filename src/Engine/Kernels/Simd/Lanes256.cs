using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MinimaxQP.Kernels.Simd;

internal readonly unsafe struct Lanes256<T> : ILanes<T, Vector256<T>>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public static int Count => Vector256<T>.Count;

    public static int TileRows => 4;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<T> Broadcast(T value) => Vector256.Create(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<T> Load(T* source) => Vector256.Load(source);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<T> LoadFirst(T* source, int count) => !Avx.IsSupported
        ? Vector256.Create(
            Lanes128<T>.LoadFirst(source, count), Lanes128<T>.LoadFirst(source + Count / 2, count - Count / 2))
        : typeof(T) == typeof(double)
            ? Avx.MaskLoad((double*)source, Mask(count).AsDouble()).As<double, T>()
            : Avx.MaskLoad((float*)source, Mask(count).AsSingle()).As<float, T>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Vector256<T> value, T* target) => value.Store(target);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void StoreFirst(Vector256<T> value, T* target, int count)
    {
        if (!Avx.IsSupported)
        {
            Lanes128<T>.StoreFirst(value.GetLower(), target, count);
            Lanes128<T>.StoreFirst(value.GetUpper(), target + Count / 2, count - Count / 2);
        }
        else if (typeof(T) == typeof(double))
        {
            Avx.MaskStore((double*)target, Mask(count).AsDouble(), value.AsDouble());
        }
        else
        {
            Avx.MaskStore((float*)target, Mask(count).AsSingle(), value.AsSingle());
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<T> Add(Vector256<T> a, Vector256<T> b) => a + b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<T> Subtract(Vector256<T> a, Vector256<T> b) => a - b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<T> Multiply(Vector256<T> a, Vector256<T> b) => a * b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<T> MultiplyAdd(Vector256<T> a, Vector256<T> b, Vector256<T> c) => typeof(T) == typeof(double)
        ? Vector256.MultiplyAddEstimate(a.AsDouble(), b.AsDouble(), c.AsDouble()).As<double, T>()
        : Vector256.MultiplyAddEstimate(a.AsSingle(), b.AsSingle(), c.AsSingle()).As<float, T>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<T> Abs(Vector256<T> value) => Vector256.Abs(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<T> Max(Vector256<T> a, Vector256<T> b) => Vector256.MaxNative(a, b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Sum(Vector256<T> value) => Lanes128<T>.Sum(Fold(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddSums(Vector256<T> a, Vector256<T> b, Vector256<T> c, Vector256<T> d, T* target)
    {
        if (!Avx.IsSupported || typeof(T) != typeof(double))
        {
            Lanes128<T>.AddSums(Fold(a), Fold(b), Fold(c), Fold(d), target);
            return;
        }

        Vector256<double> ab = Avx.UnpackLow(a.AsDouble(), b.AsDouble()) + Avx.UnpackHigh(a.AsDouble(), b.AsDouble());
        Vector256<double> cd = Avx.UnpackLow(c.AsDouble(), d.AsDouble()) + Avx.UnpackHigh(c.AsDouble(), d.AsDouble());
        (Load(target) + (Avx.Permute2x128(ab, cd, 0x20) + Avx.Permute2x128(ab, cd, 0x31)).As<double, T>()).Store(target);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Largest(Vector256<T> value) => Lanes128<T>.Largest(Lanes128<T>.Max(value.GetLower(), value.GetUpper()));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Transpose(T* source, long sourceStride, T* target, long targetStride)
    {
        if (Avx.IsSupported)
        {
            if (typeof(T) == typeof(double))
                Tiles.FourDoubles((double*)source, sourceStride, (double*)target, targetStride);
            else
                Tiles.EightFloats((float*)source, sourceStride, (float*)target, targetStride);
            return;
        }

        for (int i = 0, half = Count / 2; i < Count; i += half)
        {
            Lanes128<T>.Transpose(source + i * sourceStride, sourceStride, target + i, targetStride);
            Lanes128<T>.Transpose(
                source + i * sourceStride + half, sourceStride, target + half * targetStride + i, targetStride);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<T> Fold(Vector256<T> value) => value.GetLower() + value.GetUpper();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<T> Mask(int count) => typeof(T) == typeof(double)
        ? Vector256.GreaterThan(Vector256.Create((double)count), Vector256<double>.Indices).As<double, T>()
        : Vector256.GreaterThan(Vector256.Create((float)count), Vector256<float>.Indices).As<float, T>();
}
