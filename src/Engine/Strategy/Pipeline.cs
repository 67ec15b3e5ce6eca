using System.Diagnostics;
using MinimaxQP.Checks;
using MinimaxQP.Factors;
using MinimaxQP.Input;
using MinimaxQP.Kernels;
using MinimaxQP.Monitoring;
using MinimaxQP.Numerics;
using MinimaxQP.Steps;

namespace MinimaxQP.Strategy;

/// <summary>One problem's way from the caller's data to a result. What a stage learns of the matrices is kept for re-solves.</summary>
internal sealed class Pipeline : IDisposable
{
    private readonly Bench bench;
    private readonly Oversight oversight;
    private readonly SaddleFactor factor;
    private readonly KktCheck check;
    private readonly Answer answer;
    private readonly Certificate certificate;
    private readonly LocalSolve descent;
    private bool validated, factored, descending;
    private int? wrongCurvatureAt;
    private bool? convex;

    public Pipeline(Problem problem, SolverOptions? options)
    {
        options ??= SolverOptions.Default;
        bench = new Bench(problem, options);
        try
        {
            oversight = Oversight.Of(options, Data.ConstraintCount);
            factor = new SaddleFactor(Dense, bench.Arena, Data.Nx, Data.Ny, !Data.G12.IsEmpty);
            Start = new Suggestions(Data.ConstraintCount + Data.N, bench.Arena);
            check = new KktCheck(Data, Dense, bench.Arena);
            answer = new Answer(Data, bench.Arena);
            certificate = new Certificate(Data, Dense, bench.Arena);
            descent = new LocalSolve(bench, factor, Start, check, answer, certificate, oversight);
        }
        catch
        {
            bench.Dispose();
            throw;
        }
    }

    public ProblemData Data => bench.Data;

    /// <summary>The constraints that the next solve starts with.</summary>
    public Suggestions Start { get; }

    private Dense Dense => bench.Dense;

    // With no coupled rows and G11 semidefinite the problem is convex-concave. The factor has shown that if Γ is G11.
    private bool IsConvexByStructure => convex ??= !Data.HasCoupledRows
        && (Data.G12.IsEmpty || Convexity.IsSemidefinite(1, Data.G11, Dense, bench.Arena));

    public void Solve(SolveResult result, long started, CancellationToken token)
    {
        Report.Unfinished(result);
        token.ThrowIfCancellationRequested();
        using SolveTelemetry telemetry = SolveTelemetry.Start(Data.Size);
        oversight.Steps.Restart();
        oversight.Meter?.Restart();
        descending = false;
        Dense.Begin(new Watch(started, oversight.Options.TimeLimit, token));
        bool optimal = false;
        try
        {
            RunWithinTime(result, token);
            optimal = result.Status == SolveStatus.Optimal;
        }
        finally
        {
            Dense.End();
            if (!optimal)
                Forget();
        }

        result.Stats = Stats(started);
        telemetry.Finish(result);
    }

    /// <summary>Makes the next solve start from scratch, with the factors kept.</summary>
    public void Forget() => descent.Game.Forget();

    public void Dispose() => bench.Dispose();

    /// <summary>The stages of a solve.</summary>
    private void Run(SolveResult result)
    {
        Validate();
        if (Factor() is { } variable)
        {
            Report.WrongCurvature(result, Data, variable);
            return;
        }

        if (FindBrokenEmptyRow())
        {
            Report.WithoutIterate(result, SolveStatus.Infeasible, Data);
            Report.Conflict(result, Data, certificate);
            return;
        }

        SolveStatus status = Descend();
        Report.Outcome(result, status, Data, answer, certificate);
        Strengthen(result);
    }

    private void RunWithinTime(SolveResult result, CancellationToken token)
    {
        try
        {
            Run(result);
        }
        catch (TimeLimitException)
        {
            // The limit may strike in the middle of a step, so the point is the last one that was complete.
            Dense.Watch = new Watch(0, null, token);
            answer.Clear();
            if (descending)
            {
                descent.Game.Iterate.AbandonStep();
                TakeLastIterate(Stop.StepLimit);
            }

            Report.Outcome(result, SolveStatus.TimeLimit, Data, answer, certificate);
        }
    }

    private void Validate()
    {
        if (validated)
            return;
        oversight.Meter?.Report(SolvePhase.Validating, 0);
        Data.CheckMatrices(Dense);
        validated = true;
    }

    private int? Factor()
    {
        if (!factored)
            wrongCurvatureAt = factor.Factor(Data.G11, Data.G12, Data.G22, oversight.Meter);
        factored = true;
        return wrongCurvatureAt;
    }

    // A row of zeros belongs to neither player. Its side is often a computed 0, so rounding is forgiven.
    private bool FindBrokenEmptyRow()
    {
        double forgiven = Tolerances.EmptyRow * Math.Min(1, oversight.Options.Tolerance / SolverOptions.DefaultTolerance);
        for (int row = 0; row < Data.M; row++)
        {
            if (!Data.IsEmptyRow(row) || Data.Violation(row, 0) <= forgiven)
                continue;
            certificate.Weights.Clear();
            certificate.Weights[row] = Data.NearerSide(row, 0);
            return certificate.TryConflict();
        }

        return false;
    }

    private SolveStatus Descend()
    {
        bool isConvex = IsConvexByStructure;
        descending = true;
        Stop stop = descent.Run(isConvex);
        if (stop.IsFinal() || !answer.Exists)
            TakeLastIterate(stop);
        return stop switch
        {
            Stop.Done => SolveStatus.Optimal,
            Stop.Infeasible => SolveStatus.Infeasible,
            Stop.Unbounded => SolveStatus.Unbounded,
            Stop.StepLimit => SolveStatus.StepLimit,
            _ => SolveStatus.Inaccurate,
        };
    }

    private void TakeLastIterate(Stop stop)
    {
        Iterate iterate = descent.Game.Iterate;
        descent.Game.Complete();
        if (stop == Stop.Unbounded)
        {
            certificate.X.CopyTo(iterate.Z);
            certificate.U.CopyTo(iterate.Multipliers);
        }

        check.Measure(iterate.Z, iterate.Multipliers);
        answer.Clear();
        answer.Take(iterate.Z, iterate.Multipliers, check);
    }

    // The result already stands, so running out of time or memory here only leaves it as it is.
    private void Strengthen(SolveResult result)
    {
        try
        {
            bool optimal = result.Status == SolveStatus.Optimal;
            bool mayConflict = optimal ? HidesSides() : result.Status is SolveStatus.Unbounded or SolveStatus.Inaccurate;
            if (mayConflict && FindsConflict())
                Report.Conflict(result, Data, certificate);
            else if (optimal && IsProvedGlobal())
                Report.Global(result);
        }
        catch (Exception limit) when (limit is TimeLimitException or InsufficientMemoryException)
        {
            if (result.Status == SolveStatus.Optimal)
                Report.ProofCutShort(result, limit is TimeLimitException ? "time" : "memory");
        }
    }

    // A point that has run out to 1e15, written for no bound, meets any two rows to within its rounding.
    private bool HidesSides()
    {
        if (Dense.MaxAbs(check.Terms) < Tolerances.HugeTerms)
            return false;
        for (int row = 0; row < Data.M; row++)
        {
            if (check.Terms[row] < Tolerances.HugeTerms || !Data.Limits(row))
                continue;
            double side = Data.Side(row, Data.NearerSide(row, check.Activity[row]));
            if (Math.Abs(side) < Tolerances.LargestNoise * check.Terms[row] && answer.U[row] == 0)
                return true;
        }

        return false;
    }

    private bool IsProvedGlobal() => IsConvexByStructure
        || (oversight.Options.Certify && Convexity.HasSemidefiniteQ(Data, Dense, bench.Arena, oversight.Meter));

    // A contradiction is the more useful news, and which of the two the method meets first is chance.
    private bool FindsConflict()
    {
        oversight.Meter?.Report(SolvePhase.Certifying, 0);
        return descent.Game.FindsConflict();
    }

    private SolveStats Stats(long started)
    {
        bool byBlocks = descent.Game.ByBlocks || oversight.Options.Method == SolveMethod.Block;
        return new(
            Stopwatch.GetElapsedTime(started).TotalSeconds,
            oversight.Steps.Adds,
            oversight.Steps.Drops,
            byBlocks ? SolveMethod.Block : SolveMethod.Stepwise,
            Dense.Kernels.Backend,
            Dense.Threads);
    }
}
