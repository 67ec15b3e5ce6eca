using System.Diagnostics;
using MinimaxQP.Input;
using MinimaxQP.Strategy;

namespace MinimaxQP.Batching;

/// <summary>
/// Solves problems one after another or side by side, keeping the factor of G for a later one that has the same Hessian.
/// Nothing else is kept, so each answer is that of a solve from scratch.
/// </summary>
internal sealed class SharedFactors : IDisposable
{
    // Below this many variables a factor costs less than recognising it.
    private const int FewestVariables = 32;

    private readonly List<(UInt128 Checksum, SolverOptions Options, Pipeline Pipeline)> idle = [];
    private long reuses;

    /// <summary>How many solves have had their factor ready.</summary>
    public long Reuses => Volatile.Read(ref reuses);

    public SolveResult Solve(Problem problem, SolverOptions options, CancellationToken token)
    {
        long started = Stopwatch.GetTimestamp();
        ProblemSize size = problem.GetSize();
        if (size.Nx + size.Ny < FewestVariables)
            return Solver.Solve(problem, options, token);
        UInt128 checksum = ChecksumOf(problem);
        Pipeline? pipeline = Take(checksum, problem, options);
        try
        {
            if (pipeline?.TryAdopt(problem) == true)
            {
                Interlocked.Increment(ref reuses);
            }
            else
            {
                pipeline?.Dispose();
                pipeline = null;
                pipeline = new Pipeline(problem, options);
            }

            var result = new SolveResult();
            pipeline.Solve(result, started, token);
            if (result.Status == SolveStatus.Optimal && pipeline.CanLendFactor)
            {
                pipeline.Data.Given.Release();
                lock (idle)
                    idle.Add((checksum, options, pipeline));
                pipeline = null;
            }

            return result;
        }
        finally
        {
            pipeline?.Dispose();
        }
    }

    /// <summary>Frees what is kept. More problems may follow.</summary>
    public void Dispose()
    {
        lock (idle)
        {
            idle.ForEach(kept => kept.Pipeline.Dispose());
            idle.Clear();
        }
    }

    private static UInt128 ChecksumOf(Problem problem)
    {
        CallerMatrices matrices = default;
        matrices.HoldHessian(problem.G11, problem.G12, problem.G22);
        UInt128 checksum = matrices.HessianChecksum();
        matrices.Release();
        return checksum;
    }

    // A miss evicts the oldest, so the memory in use stays that of the threads' own solves.
    private Pipeline? Take(UInt128 checksum, Problem problem, SolverOptions options)
    {
        lock (idle)
        {
            int place = idle.FindIndex(kept =>
                kept.Checksum == checksum && kept.Options == options && kept.Pipeline.Data.HasShapesOf(problem));
            bool isHit = place >= 0;
            if (!isHit && idle.Count == 0)
                return null;
            Pipeline pipeline = idle[Math.Max(place, 0)].Pipeline;
            idle.RemoveAt(Math.Max(place, 0));
            if (!isHit)
                pipeline.Dispose();
            return isHit ? pipeline : null;
        }
    }
}
