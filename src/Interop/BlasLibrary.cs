using System.Runtime.InteropServices;

namespace MinimaxQP.Interop;

/// <summary>
/// The Fortran entry points of a loaded BLAS; a routine that the library lacks is null.
/// </summary>
/// <remarks>
/// Integers go by pointer to a non-negative 64-bit value. On a little-endian machine a 32-bit reader sees the same
/// number, so LP64 and ILP64 builds both work. The trailing values are Fortran's hidden string lengths.
/// </remarks>
internal abstract unsafe class BlasLibrary(nint handle, string path)
{
    public readonly delegate* unmanaged<byte*, byte*, long*, long*, long*, double*, double*, long*, double*, long*, double*, double*, long*, nint, nint, void> Dgemm =
        (delegate* unmanaged<byte*, byte*, long*, long*, long*, double*, double*, long*, double*, long*, double*, double*, long*, nint, nint, void>)Routine(handle, "dgemm");

    public readonly delegate* unmanaged<byte*, byte*, long*, long*, double*, double*, long*, double*, double*, long*, nint, nint, void> Dsyrk =
        (delegate* unmanaged<byte*, byte*, long*, long*, double*, double*, long*, double*, double*, long*, nint, nint, void>)Routine(handle, "dsyrk");

    public readonly delegate* unmanaged<byte*, byte*, byte*, byte*, long*, long*, double*, double*, long*, double*, long*, nint, nint, nint, nint, void> Dtrsm =
        (delegate* unmanaged<byte*, byte*, byte*, byte*, long*, long*, double*, double*, long*, double*, long*, nint, nint, nint, nint, void>)Routine(handle, "dtrsm");

    public readonly delegate* unmanaged<byte*, long*, double*, long*, long*, nint, void> Dpotrf =
        (delegate* unmanaged<byte*, long*, double*, long*, long*, nint, void>)Routine(handle, "dpotrf");

    public readonly delegate* unmanaged<byte*, long*, long*, double*, double*, long*, double*, long*, double*, double*, long*, nint, void> Dgemv =
        (delegate* unmanaged<byte*, long*, long*, double*, double*, long*, double*, long*, double*, double*, long*, nint, void>)Routine(handle, "dgemv");

    public readonly delegate* unmanaged<byte*, byte*, byte*, long*, double*, long*, double*, long*, nint, nint, nint, void> Dtrsv =
        (delegate* unmanaged<byte*, byte*, byte*, long*, double*, long*, double*, long*, nint, nint, nint, void>)Routine(handle, "dtrsv");

    public readonly delegate* unmanaged<long*, double*, long*, double*, long*, double*, double*, void> Drot =
        (delegate* unmanaged<long*, double*, long*, double*, long*, double*, double*, void>)Routine(handle, "drot");

    private static readonly string[] RoutineNames = ["dgemm", "dsyrk", "dtrsm", "dpotrf", "dgemv", "dtrsv", "drot"];

    public string Path => path;

    public abstract string Version { get; }

    public IEnumerable<string> MissingRoutines => RoutineNames.Where(name => Routine(handle, name) == 0);

    /// <summary>Makes calls on this thread run on it alone until the scope ends; the engine threads them itself.</summary>
    public SerialCall Serial() => new(this, EnterSerial());

    /// <summary>Brackets a run of calls, for a library whose thread count is too costly to set around each one.</summary>
    public virtual void Acquire()
    {
    }

    public virtual void Release()
    {
    }

    protected abstract int EnterSerial();

    protected abstract void ExitSerial(int saved);

    protected static nint Export(nint library, string name) => NativeLibrary.TryGetExport(library, name, out nint address) ? address : 0;

    // Windows builds of MKL export the names without the underscore.
    private static nint Routine(nint library, string name) => Export(library, name + "_") is not 0 and var address ? address : Export(library, name);

    internal readonly struct SerialCall(BlasLibrary library, int saved) : IDisposable
    {
        public void Dispose() => library.ExitSerial(saved);
    }
}
