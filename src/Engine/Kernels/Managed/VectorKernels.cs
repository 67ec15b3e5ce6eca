using System.Runtime.Intrinsics;
using MinimaxQP.Kernels.Simd;
using MinimaxQP.Memory;

namespace MinimaxQP.Kernels.Managed;

/// <summary>
/// The operations that every back end takes from managed code: too short for a native call, or not in BLAS.
/// </summary>
internal abstract class VectorKernels
{
    public static VectorKernels Widest { get; } = OfWidth(ManagedKernels.WidestBits);

    public static VectorKernels OfWidth(int bits) => bits switch
    {
        512 => new AtWidth<Lanes512<double>, Vector512<double>>(),
        256 => new AtWidth<Lanes256<double>, Vector256<double>>(),
        _ => new AtWidth<Lanes128<double>, Vector128<double>>(),
    };

    public abstract double Dot(Vec x, Vec y);

    public abstract void Axpy(double alpha, Vec x, Vec y);

    public abstract void Scale(double alpha, Vec x, Vec y);

    public abstract double MaxAbs(Vec x);

    public abstract void Transpose(in Matrix source, in Matrix target);

    public abstract void MeasuredProduct(in Matrix a, bool transpose, Vec x, Vec filter, Vec sum, Vec magnitude);

    public abstract void TwoWay(in Matrix a, Slice<int> listed, int start, int end, in Way rows, in Way columns);

    public abstract void Symmetric(in Matrix a, int start, int end, in Way way);

    public abstract void RowNorms(in Matrix a, Vec norms, Vec weights = default);

    public abstract (double Largest, double Difference) CompareWithMirror(in Matrix a, int firstRow, int rowCount);

    public abstract void Sweep(in Matrix rows, in Matrix carries, in Matrix cosines, in Matrix sines, double sign);

    private sealed class AtWidth<TLanes, TVector> : VectorKernels
        where TLanes : struct, ILanes<double, TVector>
        where TVector : unmanaged
    {
        public override double Dot(Vec x, Vec y) => VectorLoops<double, TLanes, TVector>.Dot(x, y);

        public override void Axpy(double alpha, Vec x, Vec y) => VectorLoops<double, TLanes, TVector>.Axpy(alpha, x, y);

        public override void Scale(double alpha, Vec x, Vec y) => VectorLoops<double, TLanes, TVector>.Scale(alpha, x, y);

        public override double MaxAbs(Vec x) => VectorLoops<double, TLanes, TVector>.MaxAbs(x);

        public override void Transpose(in Matrix source, in Matrix target) =>
            Strip<double, TLanes, TVector>.Transpose(source, target);

        public override void MeasuredProduct(in Matrix a, bool transpose, Vec x, Vec filter, Vec sum, Vec magnitude) =>
            Inspection<TLanes, TVector>.MeasuredProduct(a, transpose, x, filter, sum, magnitude);

        public override void TwoWay(in Matrix a, Slice<int> listed, int start, int end, in Way rows, in Way columns) =>
            TwoWayProduct<TLanes, TVector>.Add(a, listed, start, end, rows, columns);

        public override void Symmetric(in Matrix a, int start, int end, in Way way) =>
            TwoWayProduct<TLanes, TVector>.AddSymmetric(a, start, end, way);

        public override void RowNorms(in Matrix a, Vec norms, Vec weights = default) =>
            Inspection<TLanes, TVector>.RowNorms(a, weights, norms);

        public override (double Largest, double Difference) CompareWithMirror(in Matrix a, int firstRow, int rowCount) =>
            Inspection<TLanes, TVector>.CompareWithMirror(a, firstRow, rowCount);

        public override void Sweep(in Matrix rows, in Matrix carries, in Matrix cosines, in Matrix sines, double sign) =>
            RotationSweep<TLanes, TVector>.Apply(rows, carries, cosines, sines, sign);
    }
}
