using System.Diagnostics;
using MinimaxQP.Kernels;
using MinimaxQP.Memory;

namespace MinimaxQP.Method;

/// <summary>One problem's way from the caller's data to a result: validate, factor, search, report.</summary>
internal sealed class Pipeline : IDisposable
{
    // Below this many entries in G and D no operation is large enough to share.
    private const int FewestThreadedEntries = 1 << 15;

    private readonly Arena arena;
    private readonly Workspace work;
    private readonly Search search;
    private bool validated, factored;
    private int? wrongCurvatureAt;

    public Pipeline(Problem problem, SolverOptions? options)
    {
        ArgumentNullException.ThrowIfNull(problem);
        options ??= SolverOptions.Default;
        options.Validate();
        ProblemSize size = Shapes.Check(problem);
        long n = size.Nx + size.Ny;
        int threads = n * (n + size.Rows) < FewestThreadedEntries ? 1 : options.Threads ?? Environment.ProcessorCount;
        var dense = new Dense(KernelChoice.For(options.Backend, (int)n), threads) { Operations = options.Operations };
        arena = new Arena(options.MemoryLimit ?? SystemMemory.Total, dense);
        try
        {
            Data = new ProblemData(problem, size, arena);
            work = new Workspace(Data, options, dense, arena);
            Game = new Game(work);
            search = new Search(work, Game);
        }
        catch
        {
            Data?.Dispose();
            arena.Dispose();
            throw;
        }
    }

    public ProblemData Data { get; }

    public Game Game { get; }

    public void Solve(SolveResult result, long started, CancellationToken token)
    {
        Report.Unfinished(result);
        token.ThrowIfCancellationRequested();
        using SolveTelemetry telemetry = SolveTelemetry.Start(Data);
        bool optimal = false;
        work.Dense.Begin(new Watch(started, work.Options.TimeLimit, token));
        try
        {
            (work.Adds, work.Drops) = (0, 0);
            work.Meter?.Restart();
            SolveWithinTime(result, token);
            optimal = result.Status == SolveStatus.Optimal;
        }
        finally
        {
            work.Dense.End();
            if (!optimal)
                Game.Forget();
        }

        SolveMethod method = Game.ByBlocks || work.Options.Method == SolveMethod.Block ? SolveMethod.Block : SolveMethod.Stepwise;
        result.Stats = new(Stopwatch.GetElapsedTime(started).TotalSeconds, work.Adds, work.Drops, method, work.Dense.Kernels.Backend, work.Dense.Threads);
        telemetry.Finish(result);
    }

    public void Dispose()
    {
        Data.Dispose();
        arena.Dispose();
    }

    private void SolveWithinTime(SolveResult result, CancellationToken token)
    {
        bool searching = false;
        try
        {
            ValidateAndFactor();
            if (wrongCurvatureAt is { } variable)
            {
                Report.WrongCurvature(result, Data, variable);
                return;
            }

            if (FindBrokenEmptyRow(result))
                return;
            Game.Prepare();
            searching = true;
            SolveStatus status = SearchWarmThenCold();
            Report.Iterate(result, status, work);
        }
        catch (TimeLimitException)
        {
            work.Dense.Watch = new Watch(0, null, token);
            if (searching)
                Report.Interrupted(result, Game.Current, work);
            else
                Report.WithoutIterate(result, SolveStatus.TimeLimit, Data);
            return;
        }

        Strengthen(result);
    }

    private void ValidateAndFactor()
    {
        if (!validated)
        {
            work.Meter?.Report(SolvePhase.Validating, 0);
            Data.CheckMatrices(work.Dense);
            validated = true;
        }

        if (!factored)
        {
            wrongCurvatureAt = work.Factor.Factor(Data.G11, Data.G12, Data.G22, work.Meter);
            factored = true;
        }
    }

    // A row of zeros belongs to neither player. Its side is often a computed 0, so rounding is forgiven.
    private bool FindBrokenEmptyRow(SolveResult result)
    {
        for (int row = 0; row < Data.M; row++)
        {
            if (Data.Norms[row] == 0 && Math.Max(Data.Lower[row], -Data.Upper[row]) > Math.Min(work.Options.Tolerance, 1e-12))
            {
                Report.BrokenEmptyRow(result, row, work);
                return true;
            }
        }

        return false;
    }

    // A start may cost time, but it must not be the reason for a failure.
    private SolveStatus SearchWarmThenCold()
    {
        bool warm = Game.IsWarm;
        SolveStatus status = search.Run();
        if (!warm || status is not (SolveStatus.Inaccurate or SolveStatus.Unbounded))
            return status;
        Game.Forget();
        Game.Prepare();
        return search.Run();
    }

    // The result already stands, so running out of time or memory here only leaves it as it is.
    private void Strengthen(SolveResult result)
    {
        try
        {
            if (result.Status == SolveStatus.Optimal && IsProvedGlobal())
                Report.Global(result);
            else if (result.Status == SolveStatus.Optimal && search.IsDegenerate)
                Report.Degenerate(result);
            else if (result.Status is SolveStatus.Unbounded or SolveStatus.Inaccurate && search.FindsConflict())
                Report.Conflict(result, work);
        }
        catch (Exception limit) when (limit is TimeLimitException or InsufficientMemoryException)
        {
            if (result.Status == SolveStatus.Optimal)
                result.Message += $" The {(limit is TimeLimitException ? "time" : "memory")} limit cut short the proof that it is global.";
        }
    }

    private bool IsProvedGlobal() => search.IsConvexByStructure || (work.Options.Certify && Convexity.HasSemidefiniteQ(Game.Current));
}
