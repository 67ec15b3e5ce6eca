using System.Diagnostics;
using System.Runtime.InteropServices;

namespace MinimaxQP.Interop;

/// <summary>MKL's threading layers, by the names of MKL_THREADING_LAYER and the codes of mkl_service.h.</summary>
internal enum MklThreading
{
    Unset = -1,
    Intel,
    Sequential,
    Pgi,
    Gnu,
    Tbb,
}

/// <summary>Settles, before its first call, whether mkl_rt can run and will keep each call on one thread.</summary>
internal static unsafe class MklDispatcher
{
    /// <summary>Returns why this MKL must not be called, or null when it is ready.</summary>
    public static string? Prepare(nint library, string path)
    {
        if (LoadedFile(library, path) is not { } file || !IsDispatcher(file))
            return null;

        // Given an invalid code, MKL only reports the layer that the host has set, which overrides the variable.
        MklThreading chosen = SetLayer(library, MklThreading.Unset);
        if (chosen == MklThreading.Unset)
            chosen = Parse(Environment.GetEnvironmentVariable("MKL_THREADING_LAYER"));
        const string Advice = "set MKL_THREADING_LAYER=SEQUENTIAL";
        if (chosen == MklThreading.Tbb)
            return $"would thread with TBB, which ignores the solver's thread count ({Advice})";
        if (chosen == MklThreading.Pgi)
            return $"would thread with PGI's OpenMP, which is not supported ({Advice})";

        var installation = new MklInstallation(file, IsLoadable);
        string? interfaceLayer = Environment.GetEnvironmentVariable("MKL_INTERFACE_LAYER");
        if (installation.Missing(chosen, interfaceLayer) is not { } missing)
            return null;
        if (installation.Missing(MklThreading.Sequential, interfaceLayer) is not null)
            return $"needs {missing} beside it";

        // oneAPI keeps OpenMP with its compiler, off the library path. Our calls have one thread and need none, and
        // a host that chose no layer loses nothing: the default one would have ended the process.
        return chosen == MklThreading.Unset && SetLayer(library, MklThreading.Sequential) == MklThreading.Sequential
            ? null
            : $"needs {missing} (or {Advice})";
    }

    private static MklThreading SetLayer(nint library, MklThreading layer) =>
        NativeLibrary.TryGetExport(library, "MKL_Set_Threading_Layer", out nint address)
            ? (MklThreading)((delegate* unmanaged<int, int>)address)((int)layer)
            : MklThreading.Unset;

    private static MklThreading Parse(string? name) => Enum.GetValues<MklThreading>().FirstOrDefault(
        layer => name?.Contains(layer.ToString(), StringComparison.OrdinalIgnoreCase) == true, MklThreading.Unset);

    private static bool IsLoadable(string name) =>
        NativeLibrary.TryLoad(name, typeof(MklDispatcher).Assembly, null, out _);

    private static bool IsDispatcher(string file) => Path.GetFileName(file).Contains("mkl_rt", StringComparison.Ordinal);

    // Links are followed, since distributions offer the dispatcher as libblas too.
    private static string? LoadedFile(nint library, string path)
    {
        if (IsDispatcher(path) && Path.IsPathRooted(path))
            return MklInstallation.Target(path);

        // Several releases may be loaded, and a library may only link to one, so it is told by an address within it.
        nint address = NativeLibrary.GetExport(library, "MKL_Get_Version_String");
        using var process = Process.GetCurrentProcess();
        ProcessModule? holder = process.Modules.Cast<ProcessModule>()
            .Where(module => (nuint)module.BaseAddress <= (nuint)address).MaxBy(module => (nuint)module.BaseAddress);
        return holder is null ? null : MklInstallation.Target(holder.FileName);
    }
}
