using System.Reflection;
using System.Runtime.Loader;

namespace MinimaxQP.Perf.Support;

/// <summary>
/// A second copy of these benchmarks, bound to another build of the engine, so that both run in one process.
/// </summary>
internal sealed class EarlierRelease(string folder) : AssemblyLoadContext
{
    /// <summary>The workloads, as that build runs them.</summary>
    public Func<string, string, Action> Workloads => LoadFromAssemblyPath(typeof(EarlierRelease).Assembly.Location)
        .GetType(typeof(Workload).FullName!)!.GetMethod(
            nameof(Workload.Prepare))!.CreateDelegate<Func<string, string, Action>>();

    protected override Assembly? Load(AssemblyName name) =>
        name.Name!.StartsWith("MinimaxQP", StringComparison.Ordinal)
            ? LoadFromAssemblyPath(Path.GetFullPath($"{folder}/{name.Name}.dll"))
            : null;
}
