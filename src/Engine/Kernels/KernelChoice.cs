using MinimaxQP.Interop;
using MinimaxQP.Kernels.Managed;

namespace MinimaxQP.Kernels;

/// <summary>Turns the caller's choice of back end into kernels.</summary>
internal static class KernelChoice
{
    // Below this many variables no call is large enough to leave managed code, so no library is even loaded.
    private const int SmallestNativeProblem = 96;

    public static SerialKernels For(Backend backend, int variables)
    {
        if (backend == Backend.Auto)
            backend = variables < SmallestNativeProblem ? Backend.Managed : Automatic();
        if (backend == Backend.Managed)
            return ManagedKernels.Widest;
        BlasSearch search = Search(backend);
        return new NativeKernels(search.Library ?? throw new NotSupportedException($"The {backend} back end is not available: {search.Reason}."));
    }

    public static Backend Automatic() => BlasLocator.Named switch
    {
        MklLibrary => Backend.Mkl,
        OpenBlasLibrary => Backend.OpenBlas,
        _ when BlasLocator.Mkl.Library is not null => Backend.Mkl,
        _ when BlasLocator.OpenBlas.Library is OpenBlasLibrary { MisjudgesProcessor: false } => Backend.OpenBlas,
        _ => Backend.Managed,
    };

    public static BlasSearch Search(Backend backend) => backend == Backend.Mkl ? BlasLocator.Mkl : BlasLocator.OpenBlas;
}
