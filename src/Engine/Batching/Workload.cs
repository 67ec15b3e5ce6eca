namespace MinimaxQP.Batching;

internal static class Workload
{
    /// <summary>
    /// Below ten million entries in G and D, threads gain more from a problem each than from sharing one.
    /// </summary>
    public static bool IsLarge(ProblemSize size) =>
        ((long)size.Nx + size.Ny) * ((long)size.Nx + size.Ny + size.Rows) >= 10_000_000;
}
