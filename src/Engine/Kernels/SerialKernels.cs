using MinimaxQP.Memory;

namespace MinimaxQP.Kernels;

/// <summary>
/// What a back end supplies: seven BLAS and LAPACK operations on row-major views, each on the calling thread.
/// Blocking, threading and cancellation are built on them once, in <see cref="Dense"/>.
/// </summary>
/// <remarks>Triangles are lower. What lies above the diagonal is never used, and may be overwritten.</remarks>
internal abstract class SerialKernels
{
    public abstract Backend Backend { get; }

    /// <summary>Brackets a solve.</summary>
    public virtual void Acquire()
    {
    }

    public virtual void Release()
    {
    }

    /// <summary>c += alpha·a·b, or alpha·a·bᵀ.</summary>
    public abstract void Gemm(double alpha, in Matrix a, in Matrix b, bool transposeB, in Matrix c);

    /// <summary>The triangle of c += alpha·a·aᵀ.</summary>
    public abstract void Syrk(double alpha, in Matrix a, in Matrix c);

    /// <summary>Replaces each row of x by l⁻¹ times it. The order is at most <see cref="Panels.Height"/>.</summary>
    public abstract void Trsm(in Matrix l, in Matrix x);

    /// <summary>Factors a = llᵀ in place. Returns how many rows had a positive pivot before any failed.</summary>
    public abstract int Potrf(in Matrix a);

    /// <summary>y += alpha·a·x, or alpha·aᵀ·x.</summary>
    public abstract void Gemv(double alpha, in Matrix a, bool transpose, Vec x, Vec y);

    /// <summary>x ← l⁻¹x, or l⁻ᵀx.</summary>
    public abstract void Trsv(in Matrix l, bool transpose, Vec x);

    /// <summary>(x, y) ← (c·x + s·y, c·y − s·x).</summary>
    public abstract void Rot(Vec x, Vec y, double c, double s);
}
