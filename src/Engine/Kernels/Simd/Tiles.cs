using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MinimaxQP.Kernels.Simd;

/// <summary>Transposes square tiles with x86 shuffles, which differ for each element type and width.</summary>
internal static unsafe class Tiles
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void FourDoubles(double* source, long from, double* target, long to)
    {
        Vector256<double> r0 = Vector256.Load(source), r1 = Vector256.Load(source + from);
        Vector256<double> r2 = Vector256.Load(source + 2 * from), r3 = Vector256.Load(source + 3 * from);
        Vector256<double> even01 = Avx.UnpackLow(r0, r1), odd01 = Avx.UnpackHigh(r0, r1);
        Vector256<double> even23 = Avx.UnpackLow(r2, r3), odd23 = Avx.UnpackHigh(r2, r3);
        Avx.Permute2x128(even01, even23, 0x20).Store(target);
        Avx.Permute2x128(odd01, odd23, 0x20).Store(target + to);
        Avx.Permute2x128(even01, even23, 0x31).Store(target + 2 * to);
        Avx.Permute2x128(odd01, odd23, 0x31).Store(target + 3 * to);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void EightDoubles(double* source, long from, double* target, long to)
    {
        Vector512<double> r0 = Vector512.Load(source), r1 = Vector512.Load(source + from);
        Vector512<double> r2 = Vector512.Load(source + 2 * from), r3 = Vector512.Load(source + 3 * from);
        Vector512<double> r4 = Vector512.Load(source + 4 * from), r5 = Vector512.Load(source + 5 * from);
        Vector512<double> r6 = Vector512.Load(source + 6 * from), r7 = Vector512.Load(source + 7 * from);
        StorePairs(
            Avx512F.UnpackLow(r0, r1), Avx512F.UnpackLow(r2, r3), Avx512F.UnpackLow(r4, r5), Avx512F.UnpackLow(r6, r7),
            target, 2 * to);
        StorePairs(
            Avx512F.UnpackHigh(r0, r1), Avx512F.UnpackHigh(r2, r3), Avx512F.UnpackHigh(r4, r5),
            Avx512F.UnpackHigh(r6, r7), target + to, 2 * to);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void EightFloats(float* source, long from, float* target, long to)
    {
        FourColumns(source, from, target, to);
        FourColumns(source + 4, from, target + 4 * to, to);
    }

    // Each vector holds four entries of a row, and of the row four below it; so only shuffles within halves remain.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void FourColumns(float* source, long from, float* target, long to)
    {
        Vector256<float> r0 = Vector256.Create(Vector128.Load(source), Vector128.Load(source + 4 * from));
        Vector256<float> r1 = Vector256.Create(Vector128.Load(source + from), Vector128.Load(source + 5 * from));
        Vector256<float> r2 = Vector256.Create(Vector128.Load(source + 2 * from), Vector128.Load(source + 6 * from));
        Vector256<float> r3 = Vector256.Create(Vector128.Load(source + 3 * from), Vector128.Load(source + 7 * from));
        Vector256<double> low01 = Avx.UnpackLow(r0, r1).AsDouble(), high01 = Avx.UnpackHigh(r0, r1).AsDouble();
        Vector256<double> low23 = Avx.UnpackLow(r2, r3).AsDouble(), high23 = Avx.UnpackHigh(r2, r3).AsDouble();
        Avx.UnpackLow(low01, low23).AsSingle().Store(target);
        Avx.UnpackHigh(low01, low23).AsSingle().Store(target + to);
        Avx.UnpackLow(high01, high23).AsSingle().Store(target + 2 * to);
        Avx.UnpackHigh(high01, high23).AsSingle().Store(target + 3 * to);
    }

    // Transposes four vectors, each seen as four pairs.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StorePairs(
        Vector512<double> a, Vector512<double> b, Vector512<double> c, Vector512<double> d, double* target, long stride)
    {
        Vector512<double> evenAb = Avx512F.Shuffle4x128(a, b, 0x88), oddAb = Avx512F.Shuffle4x128(a, b, 0xDD);
        Vector512<double> evenCd = Avx512F.Shuffle4x128(c, d, 0x88), oddCd = Avx512F.Shuffle4x128(c, d, 0xDD);
        Avx512F.Shuffle4x128(evenAb, evenCd, 0x88).Store(target);
        Avx512F.Shuffle4x128(oddAb, oddCd, 0x88).Store(target + stride);
        Avx512F.Shuffle4x128(evenAb, evenCd, 0xDD).Store(target + 2 * stride);
        Avx512F.Shuffle4x128(oddAb, oddCd, 0xDD).Store(target + 3 * stride);
    }
}
