using System.Diagnostics;
using MinimaxQP.Method;

namespace MinimaxQP;

/// <summary>Solves one problem. Any number of threads may call it at once.</summary>
public static class Solver
{
    /// <summary>Solves the problem from scratch. A mathematical outcome is a status, not an exception.</summary>
    /// <exception cref="ArgumentException">The problem or the options are invalid; the message names the entry.</exception>
    /// <exception cref="NotSupportedException">The back end that was asked for is not installed.</exception>
    /// <exception cref="InsufficientMemoryException">The solve needs more memory than its limit.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public static SolveResult Solve(Problem problem, SolverOptions? options = null, CancellationToken cancellationToken = default)
    {
        long started = Stopwatch.GetTimestamp();
        using var pipeline = new Pipeline(problem, options);
        var result = new SolveResult();
        pipeline.Solve(result, started, cancellationToken);
        return result;
    }
}
