using MinimaxQP.Interop;
using MinimaxQP.Kernels.Managed;
using MinimaxQP.Memory;

namespace MinimaxQP.Kernels;

/// <summary>
/// MKL or OpenBLAS. A routine that the library lacks, or a call too small to repay the transition, runs managed.
/// Fortran sees each row-major view transposed, so operands swap and a lower triangle is an upper one.
/// </summary>
internal sealed unsafe class NativeKernels(BlasLibrary library, long smallestCall = 8192) : SerialKernels
{
    private readonly SerialKernels managed = ManagedKernels.Widest;

    public override Backend Backend => library is MklLibrary ? Backend.Mkl : Backend.OpenBlas;

    public override void Acquire() => library.Acquire();

    public override void Release() => library.Release();

    public override void Gemm(double alpha, in Matrix a, in Matrix b, bool transposeB, in Matrix c)
    {
        if (!Pays(library.Dgemm, c.Size * a.Columns))
        {
            managed.Gemm(alpha, a, b, transposeB, c);
            return;
        }

        byte opB = Op(transposeB), plain = Op(false);
        long m = c.Columns, n = c.Rows, k = a.Columns, lda = a.Stride, ldb = b.Stride, ldc = c.Stride;
        double one = 1;
        using var call = library.Serial();
        library.Dgemm(&opB, &plain, &m, &n, &k, &alpha, b.Data, &ldb, a.Data, &lda, &one, c.Data, &ldc, 1, 1);
    }

    public override void Syrk(double alpha, in Matrix a, in Matrix c)
    {
        if (!Pays(library.Dsyrk, c.Size * a.Columns))
        {
            managed.Syrk(alpha, a, c);
            return;
        }

        byte upper = (byte)'U', op = Op(true);
        long n = c.Rows, k = a.Columns, lda = a.Stride, ldc = c.Stride;
        double one = 1;
        using var call = library.Serial();
        library.Dsyrk(&upper, &op, &n, &k, &alpha, a.Data, &lda, &one, c.Data, &ldc, 1, 1);
    }

    public override void Trsm(in Matrix l, in Matrix x)
    {
        if (!Pays(library.Dtrsm, l.Size * x.Rows))
        {
            managed.Trsm(l, x);
            return;
        }

        byte left = (byte)'L', upper = (byte)'U', op = Op(true), nonUnit = (byte)'N';
        long m = l.Rows, n = x.Rows, ldl = l.Stride, ldx = x.Stride;
        double one = 1;
        using var call = library.Serial();
        library.Dtrsm(&left, &upper, &op, &nonUnit, &m, &n, &one, l.Data, &ldl, x.Data, &ldx, 1, 1, 1, 1);
    }

    public override int Potrf(in Matrix a)
    {
        if (!Pays(library.Dpotrf, a.Size))
            return managed.Potrf(a);
        byte upper = (byte)'U';
        long n = a.Rows, lda = a.Stride, failedMinor = 0;
        using var call = library.Serial();
        library.Dpotrf(&upper, &n, a.Data, &lda, &failedMinor, 1);
        return failedMinor == 0 ? a.Rows : (int)failedMinor - 1;
    }

    public override void Gemv(double alpha, in Matrix a, bool transpose, Vec x, Vec y)
    {
        // MKL's sums depend on alignment, which for the caller's matrices is chance; that would change a solve's last bits.
        if (!Pays(library.Dgemv, a.Size) || (a.IsCallers && library is MklLibrary))
        {
            managed.Gemv(alpha, a, transpose, x, y);
            return;
        }

        byte op = Op(!transpose);
        long m = a.Columns, n = a.Rows, lda = a.Stride, step = 1;
        double one = 1;
        using var call = library.Serial();
        library.Dgemv(&op, &m, &n, &alpha, a.Data, &lda, x.Data, &step, &one, y.Data, &step, 1);
    }

    public override void Trsv(in Matrix l, bool transpose, Vec x)
    {
        if (!Pays(library.Dtrsv, l.Size))
        {
            managed.Trsv(l, transpose, x);
            return;
        }

        byte upper = (byte)'U', op = Op(!transpose), nonUnit = (byte)'N';
        long n = l.Rows, ldl = l.Stride, step = 1;
        using var call = library.Serial();
        library.Dtrsv(&upper, &op, &nonUnit, &n, l.Data, &ldl, x.Data, &step, 1, 1, 1);
    }

    public override void Rot(Vec x, Vec y, double c, double s)
    {
        if (!Pays(library.Drot, x.Length))
        {
            managed.Rot(x, y, c, s);
            return;
        }

        long n = x.Length, step = 1;
        using var call = library.Serial();
        library.Drot(&n, x.Data, &step, y.Data, &step, &c, &s);
    }

    private static byte Op(bool transpose) => (byte)(transpose ? 'T' : 'N');

    private bool Pays(void* routine, long work) => routine != null && work >= smallestCall;
}
