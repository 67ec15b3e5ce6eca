using MinimaxQP.Kernels;
using MinimaxQP.Memory;

namespace MinimaxQP.Input;

/// <summary>Opens a problem for work: pins it, picks its kernels and threads, and owns the memory until disposed.</summary>
internal sealed class Bench : IDisposable
{
    // Below this many entries in G and D no operation is large enough to share.
    private const int FewestThreadedEntries = 1 << 15;

    public readonly ProblemData Data;
    public readonly Dense Dense;
    public readonly Arena Arena;

    public Bench(Problem problem, SolverOptions options)
    {
        ArgumentNullException.ThrowIfNull(problem);
        options.Validate();
        ProblemSize size = Shapes.Check(problem);
        long n = size.Nx + size.Ny;
        int threads = n * (n + size.Rows) < FewestThreadedEntries ? 1 : options.Threads ?? Environment.ProcessorCount;
        Dense = new Dense(KernelChoice.For(options.Backend, (int)n), threads) { Operations = options.Operations };
        Arena = new Arena(options.MemoryLimit ?? SystemMemory.Total, Dense);
        try
        {
            Data = new ProblemData(problem, size, Arena);
        }
        catch
        {
            Arena.Dispose();
            throw;
        }
    }

    public void Dispose()
    {
        Data.Dispose();
        Arena.Dispose();
    }
}
