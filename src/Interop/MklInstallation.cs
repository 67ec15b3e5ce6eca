using System.Runtime.Intrinsics.X86;
using System.Text.RegularExpressions;

namespace MinimaxQP.Interop;

/// <summary>
/// The files beside mkl_rt. It is only a dispatcher: its first call loads these siblings, and ends the process if one
/// is missing. So they are looked for before any call.
/// </summary>
internal sealed partial class MklInstallation(string dispatcher, Func<string, bool> loadable)
{
    private readonly string version = SharedLibrary().Match(Path.GetFileName(dispatcher)).Groups["version"].Value;

    private readonly Match[] siblings = [.. Directory.EnumerateFiles(Path.GetDirectoryName(dispatcher)!)
        .Where(file => File.Exists(Target(file)))
        .Select(file => SharedLibrary().Match(Path.GetFileName(file)))];

    /// <summary>The file at the end of any links.</summary>
    public static string Target(string file)
    {
        try
        {
            return File.ResolveLinkTarget(file, returnFinalTarget: true)?.FullName ?? file;
        }
        catch (IOException)
        {
            // A circle of links leads to no file.
            return "";
        }
    }

    /// <summary>Names a library that the dispatcher would fail to load with these layers, or returns null.</summary>
    public string? Missing(MklThreading threading, string? interfaceLayer)
    {
        bool Chosen(string word) => interfaceLayer?.Contains(word, StringComparison.OrdinalIgnoreCase) == true;
        (string layer, string? runtime) = threading switch
        {
            MklThreading.Sequential => ("mkl_sequential", null),
            MklThreading.Gnu => ("mkl_gnu_thread", "libgomp.so.1"),
            _ => ("mkl_intel_thread", OperatingSystem.IsWindows() ? "libiomp5md" : "libiomp5"),
        };
        List<string> needed = ["mkl_core", layer];
        if (!OperatingSystem.IsWindows())
            needed.Add($"mkl_{(Chosen("gnu") ? "gf" : "intel")}_{(Chosen("ilp64") ? "ilp64" : "lp64")}");
        if (!Has(ProcessorKernels()))
            needed.Add("mkl_def");
        return needed.Find(stem => !Has(stem)) ?? (runtime is null || HasRuntime(runtime) ? null : runtime);
    }

    // MKL falls back on mkl_def, but not on the kernels of another processor. Intel's name begins with "Genu".
    private static string ProcessorKernels() =>
        !Avx2.IsSupported || X86Base.CpuId(0, 0).Ebx != 0x756e6547 ? "mkl_def"
        : Avx512F.IsSupported ? "mkl_avx512"
        : "mkl_avx2";

    // A static library, or one of another release, is of no use. A dispatcher that was renamed does not tell its release.
    private bool Has(string stem) => siblings.Any(file =>
        file.Groups["stem"].Value == stem && (version == "" || file.Groups["version"].Value == version));

    private bool HasRuntime(string name) =>
        siblings.Any(file => file.Success && name == $"lib{file.Groups["stem"].Value}") || loadable(name);

    [GeneratedRegex(@"^(lib)?(?<stem>\w+)(\.so(?<version>\.\d+)?|(?<version>\.\d+)?\.(dll|dylib))$")]
    private static partial Regex SharedLibrary();
}
