namespace MinimaxQP.Interop;

/// <summary>
/// mkl_rt is only a dispatcher: its first call loads sibling libraries, and ends the process if one is missing.
/// So they are looked for before any call.
/// </summary>
internal static class MklInstallation
{
    /// <summary>Names a library that the dispatcher in this folder would fail to load, or returns null.</summary>
    public static string? MissingSibling(string folder, Func<string, string?> environment, Func<string, bool> loadable)
    {
        string[] files = [.. Directory.EnumerateFiles(folder).Select(file => Path.GetFileName(file))];
        bool Has(string stem) => files.Any(file => file.StartsWith(stem + ".", StringComparison.Ordinal) || file.StartsWith($"lib{stem}.", StringComparison.Ordinal));
        bool Chosen(string variable, string value) => environment(variable)?.Contains(value, StringComparison.OrdinalIgnoreCase) == true;

        string threading = Chosen("MKL_THREADING_LAYER", "sequential") ? "mkl_sequential"
            : Chosen("MKL_THREADING_LAYER", "gnu") ? "mkl_gnu_thread"
            : Chosen("MKL_THREADING_LAYER", "tbb") ? "mkl_tbb_thread"
            : "mkl_intel_thread";
        List<string> needed = ["mkl_core", threading];
        if (!OperatingSystem.IsWindows())
            needed.Add(Chosen("MKL_INTERFACE_LAYER", "ilp64") ? "mkl_intel_ilp64" : "mkl_intel_lp64");
        if (needed.Find(stem => !Has(stem)) is { } missing)
            return missing;
        if (!Has("mkl_def") && !Has("mkl_avx2") && !Has("mkl_avx512"))
            return "mkl_def";

        string openMp = OperatingSystem.IsWindows() ? "libiomp5md" : "libiomp5";
        return threading == "mkl_intel_thread" && !Has(openMp) && !loadable(openMp) ? $"{openMp} (or set MKL_THREADING_LAYER=SEQUENTIAL)" : null;
    }
}
