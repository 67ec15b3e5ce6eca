using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using MinimaxQP.Kernels.Simd;
using MinimaxQP.Memory;

namespace MinimaxQP.Kernels.Managed;

internal static class ManagedKernels
{
    public static int WidestBits => Avx512F.IsSupported ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;

    public static SerialKernels Widest { get; } = OfWidth(WidestBits);

    public static SerialKernels OfWidth(int bits) => bits switch
    {
        512 => new ManagedKernels<Lanes512, Vector512<double>>(),
        256 => new ManagedKernels<Lanes256, Vector256<double>>(),
        _ => new ManagedKernels<Lanes128, Vector128<double>>(),
    };
}

/// <summary>The back end that needs no native library, at one SIMD width.</summary>
internal sealed class ManagedKernels<TLanes, TVector> : SerialKernels
    where TLanes : struct, ILanes<TVector>
    where TVector : unmanaged
{
    public override Backend Backend => Backend.Managed;

    public override void Gemm(double alpha, in Matrix a, in Matrix b, bool transposeB, in Matrix c) =>
        MatrixProduct<TLanes, TVector>.Add(alpha, a, b, transposeB, c, lowerOnly: false);

    public override void Syrk(double alpha, in Matrix a, in Matrix c) =>
        MatrixProduct<TLanes, TVector>.Add(alpha, a, a, transposeB: true, c, lowerOnly: true);

    public override void Trsm(in Matrix l, in Matrix x) => Substitution<TLanes, TVector>.SolveRows(l, x);

    public override int Potrf(in Matrix a) => Cholesky<TLanes, TVector>.Factor(a);

    public override void Gemv(double alpha, in Matrix a, bool transpose, Vec x, Vec y)
    {
        if (transpose)
            MatrixVector<TLanes, TVector>.AddTransposed(alpha, a, x, y);
        else
            MatrixVector<TLanes, TVector>.Add(alpha, a, x, y);
    }

    public override void Trsv(in Matrix l, bool transpose, Vec x)
    {
        if (transpose)
            Substitution<TLanes, TVector>.Backward(l, x);
        else
            Substitution<TLanes, TVector>.Forward(l, x);
    }

    public override void Rot(Vec x, Vec y, double c, double s) => VectorLoops<TLanes, TVector>.Rotate(x, y, c, s);
}
