using System.Runtime.InteropServices;

namespace MinimaxQP.Interop;

/// <summary>The outcome of looking for one library: it, or the reasons why there is none.</summary>
internal sealed record BlasSearch(BlasLibrary? Library, string? Reason);

/// <summary>Finds MKL and OpenBLAS, once for the process.</summary>
internal static class BlasLocator
{
    private const string Variable = "MINIMAXQP_BLAS";

    private static readonly string[][] UnderMklRoot = [["lib"], ["lib", "intel64"], ["bin"], ["redist", "intel64"]];

    private static readonly Lazy<BlasSearch?> NamedSearch =
        new(() => Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } path ? Load(path) : null);
    private static readonly Lazy<BlasSearch> MklSearch = new(() => Find<MklLibrary>(MklNames(), MklFolders()));
    private static readonly Lazy<BlasSearch> OpenBlasSearch =
        new(() => Find<OpenBlasLibrary>(OpenBlasNames(), OpenBlasFolders()));

    public static BlasSearch Mkl => MklSearch.Value;

    public static BlasSearch OpenBlas => OpenBlasSearch.Value;

    public static BlasSearch Load(string path) =>
        NativeLibrary.TryLoad(path, out nint handle) ? Identify(handle, path) : new(null, $"{path} could not be loaded");

    private static BlasSearch Find<T>(string[] names, IEnumerable<string> folders)
        where T : BlasLibrary
    {
        if (NamedSearch.Value is { Library: T } named)
            return named;
        List<string> reasons = NamedSearch.Value?.Reason is { } failure ? [$"{Variable}: {failure}"] : [];
        var files = folders.SelectMany(folder => names.Select(name => Path.Combine(folder, name))).Where(File.Exists);
        foreach (string candidate in files.Concat(names))
        {
            // This overload also probes the runtimes/<rid>/native folders of the application's packages.
            if (!NativeLibrary.TryLoad(candidate, typeof(BlasLocator).Assembly, null, out nint handle))
                continue;
            BlasSearch found = Identify(handle, candidate);
            if (found.Library is T)
                return found;
            reasons.Add(found.Reason ?? $"{candidate} is another library");
        }

        reasons.Add($"no usable {string.Join(" or ", names)} was found");
        return new(null, string.Join("; ", reasons));
    }

    private static BlasSearch Identify(nint handle, string path)
    {
        if (!BitConverter.IsLittleEndian)
            return new(null, "native libraries need a little-endian processor");
        BlasLibrary? library = MklLibrary.Recognises(handle) ? new MklLibrary(handle, path)
            : OpenBlasLibrary.Recognises(handle) ? new OpenBlasLibrary(handle, path)
            : null;
        if (library is null || library.MissingRoutines.Contains("dgemm"))
            return new(null, $"{path} is neither MKL nor OpenBLAS with the standard Fortran names");
        return library is MklLibrary && MklDispatcher.Prepare(handle, path) is { } obstacle
            ? new(null, $"{path} {obstacle}")
            : new(library, null);
    }

    private static string[] MklNames() =>
        OperatingSystem.IsWindows() ? ["mkl_rt.3.dll", "mkl_rt.2.dll", "mkl_rt.1.dll", "mkl_rt.dll"]
        : OperatingSystem.IsMacOS() ? ["libmkl_rt.2.dylib", "libmkl_rt.dylib"]
        : ["libmkl_rt.so.3", "libmkl_rt.so.2", "libmkl_rt.so.1", "libmkl_rt.so"];

    // Fedora's plain name is its sequential build, so its threaded ones come first.
    private static string[] OpenBlasNames() =>
        OperatingSystem.IsWindows() ? ["libopenblas.dll", "openblas.dll"]
        : OperatingSystem.IsMacOS() ? ["libopenblas.0.dylib", "libopenblas.dylib"]
        : ["libopenblasp.so.0", "libopenblaso.so.0", "libopenblas.so.0", "libopenblas.so"];

    private static string[] MklFolders() => Environment.GetEnvironmentVariable("MKLROOT") is { Length: > 0 } root
        ? [AppContext.BaseDirectory, .. UnderMklRoot.Select(steps => Path.Combine([root, .. steps]))]
        : [AppContext.BaseDirectory];

    // Homebrew keeps OpenBLAS off the system path.
    private static string[] OpenBlasFolders() => OperatingSystem.IsMacOS()
        ? [AppContext.BaseDirectory, "/opt/homebrew/opt/openblas/lib", "/usr/local/opt/openblas/lib"]
        : [AppContext.BaseDirectory];
}
