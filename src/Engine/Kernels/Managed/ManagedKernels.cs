using System.Numerics;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using MinimaxQP.Kernels.Simd;
using MinimaxQP.Memory;

namespace MinimaxQP.Kernels.Managed;

/// <summary>The back end that needs no native library, at one SIMD width.</summary>
internal sealed class ManagedKernels(int bits) : SerialKernels(AtWidth<double>(bits))
{
    public static int WidestBits => Avx512F.IsSupported ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;

    public static SerialKernels Widest { get; } = new ManagedKernels(WidestBits);

    public override Backend Backend => Backend.Managed;

    protected override Routines<float> MakeSingles() => AtWidth<float>(bits);

    private static Routines<T> AtWidth<T>(int bits)
        where T : unmanaged, IFloatingPointIeee754<T> => bits switch
        {
            512 => new ManagedRoutines<T, Lanes512<T>, Vector512<T>>(),
            256 => new ManagedRoutines<T, Lanes256<T>, Vector256<T>>(),
            _ => new ManagedRoutines<T, Lanes128<T>, Vector128<T>>(),
        };
}

internal sealed class ManagedRoutines<T, TLanes, TVector> : Routines<T>
    where T : unmanaged, IFloatingPointIeee754<T>
    where TLanes : struct, ILanes<T, TVector>
    where TVector : unmanaged
{
    public override void Gemm(T alpha, in Matrix<T> a, in Matrix<T> b, bool transposeB, in Matrix<T> c) =>
        MatrixProduct<T, TLanes, TVector>.Add(alpha, a, b, transposeB, c, lowerOnly: false);

    public override void Syrk(T alpha, in Matrix<T> a, in Matrix<T> c) =>
        MatrixProduct<T, TLanes, TVector>.Add(alpha, a, a, transposeB: true, c, lowerOnly: true);

    public override void Trsm(in Matrix<T> l, in Matrix<T> x) => Substitution<T, TLanes, TVector>.SolveRows(l, x);

    public override int Potrf(in Matrix<T> a) => Cholesky<T, TLanes, TVector>.Factor(a);

    public override void Gemv(T alpha, in Matrix<T> a, bool transpose, Slice<T> x, Slice<T> y)
    {
        if (transpose)
            MatrixVector<T, TLanes, TVector>.AddTransposed(alpha, a, x, y);
        else
            MatrixVector<T, TLanes, TVector>.Add(alpha, a, x, y);
    }

    public override void Trsv(in Matrix<T> l, bool transpose, Slice<T> x)
    {
        if (transpose)
            Substitution<T, TLanes, TVector>.Backward(l, x);
        else
            Substitution<T, TLanes, TVector>.Forward(l, x);
    }

    public override void Rot(Slice<T> x, Slice<T> y, T c, T s) => VectorLoops<T, TLanes, TVector>.Rotate(x, y, c, s);
}
