using System.Runtime.InteropServices;

namespace MinimaxQP.Interop;

/// <summary>A loaded BLAS, and the way to keep its calls on one thread.</summary>
internal abstract class BlasLibrary(nint handle, string path)
{
    private static readonly string[] RoutineNames =
    [
        "dgemm", "dsyrk", "dtrsm", "dpotrf", "dgemv", "dtrsv", "drot",
        "sgemm", "ssyrk", "strsm", "spotrf", "sgemv", "strsv",
    ];

    public BlasRoutines Doubles { get; } = new(name => Routine(handle, "d" + name));

    public BlasRoutines Singles { get; } = new(name => Routine(handle, "s" + name));

    public string Path => path;

    public abstract string Version { get; }

    public IEnumerable<string> MissingRoutines => RoutineNames.Where(name => Routine(handle, name) == 0);

    /// <summary>
    /// Makes calls on this thread run on it alone until the scope ends; the engine threads them itself.
    /// </summary>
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

    protected static nint Export(nint library, string name) => NativeLibrary.TryGetExport(library, name, out nint address)
        ? address
        : 0;

    // Windows builds of MKL export the names without the underscore.
    private static nint Routine(nint library, string name) => Export(library, name + "_") is not 0 and var address
        ? address
        : Export(library, name);

    internal readonly struct SerialCall(BlasLibrary library, int saved) : IDisposable
    {
        public void Dispose() => library.ExitSerial(saved);
    }
}
