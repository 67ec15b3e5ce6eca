using System.Numerics;
using System.Runtime.CompilerServices;
using MinimaxQP.Memory;

namespace MinimaxQP.Kernels;

/// <summary>
/// A back end. Blocking, threading and cancellation are built once on its routines, which run on the calling thread.
/// </summary>
internal abstract class SerialKernels(Routines<double> doubles)
{
    private Routines<float>? singles;

    public abstract Backend Backend { get; }

    /// <summary>Brackets a solve.</summary>
    public virtual void Acquire()
    {
    }

    public virtual void Release()
    {
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Routines<T> Of<T>()
        where T : unmanaged, IFloatingPointIeee754<T> =>
        typeof(T) == typeof(double) ? Unsafe.As<Routines<T>>(doubles) : Unsafe.As<Routines<T>>(singles ??= MakeSingles());

    /// <summary>Most solves need none, and so need not compile them.</summary>
    protected abstract Routines<float> MakeSingles();
}

/// <summary>Seven BLAS and LAPACK operations on row-major views.</summary>
/// <remarks>Triangles are lower. What lies above the diagonal is never used, and may be overwritten.</remarks>
internal abstract class Routines<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>c += alpha·a·b, or alpha·a·bᵀ.</summary>
    public abstract void Gemm(T alpha, in Matrix<T> a, in Matrix<T> b, bool transposeB, in Matrix<T> c);

    /// <summary>The triangle of c += alpha·a·aᵀ.</summary>
    public abstract void Syrk(T alpha, in Matrix<T> a, in Matrix<T> c);

    /// <summary>Replaces each row of x by l⁻¹ times it. The order is at most <see cref="Panels.Height"/>.</summary>
    public abstract void Trsm(in Matrix<T> l, in Matrix<T> x);

    /// <summary>Factors a = llᵀ in place. Returns how many rows had a positive pivot before any failed.</summary>
    public abstract int Potrf(in Matrix<T> a);

    /// <summary>y += alpha·a·x, or alpha·aᵀ·x.</summary>
    public abstract void Gemv(T alpha, in Matrix<T> a, bool transpose, Slice<T> x, Slice<T> y);

    /// <summary>x ← l⁻¹x, or l⁻ᵀx.</summary>
    public abstract void Trsv(in Matrix<T> l, bool transpose, Slice<T> x);

    /// <summary>(x, y) ← (c·x + s·y, c·y − s·x).</summary>
    public abstract void Rot(Slice<T> x, Slice<T> y, T c, T s);
}
