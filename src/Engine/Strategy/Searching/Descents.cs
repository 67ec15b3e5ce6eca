using MinimaxQP.Checks;
using MinimaxQP.Factors;
using MinimaxQP.Input;
using MinimaxQP.Kernels;
using MinimaxQP.Memory;
using MinimaxQP.Steps;
using MinimaxQP.Strategy.Routes;

namespace MinimaxQP.Strategy.Searching;

/// <summary>A point x to descend from, and the maximiser's multipliers there; by default, those of its reply.</summary>
internal sealed record Origin(double[] X, double[]? Multipliers = null);

/// <summary>
/// Where a descent ended: a checked point or certificate, or null. Terms is the scale of the objective's error.
/// </summary>
internal sealed record Finding(SolveResult? Result, double Terms, int Adds, int Drops)
{
    /// <summary>Whether another point's objective differs from this one's by no more than the rounding of either.</summary>
    public bool IsLevelWith(double objective, double terms) =>
        Math.Abs(Result!.Objective!.Value - objective) <= Numerics.Tolerances.Touching * Math.Min(Terms, terms);
}

/// <summary>
/// Descends from given origins over one shared saddle factor. Each descent has its own memory and one thread, so any
/// number may run at once, and its end depends on its origin alone.
/// </summary>
internal sealed class Descents : IDisposable
{
    private readonly Bench shared;
    private readonly SolverOptions options;
    private readonly ExactPlan.Maker? maker;

    public Descents(Bench bench, Shape shape, bool hasFactor, SolverOptions options)
    {
        this.options = options with { Progress = null, OnChange = null, Precision = Precision.Double };
        var dense = new Dense(bench.Dense.Kernels, threads: 1) { Watch = bench.Dense.Watch };
        shared = bench.Share(dense, dense.Memory = new Arena(bench.Arena));
        try
        {
            bench.Data.Equilibrated(dense);
            maker = Plan(shape, hasFactor);
        }
        catch (OutOfRangeException)
        {
            maker = null;
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <param name="origin">It need not be feasible.</param>
    /// <param name="known">The best so far. A point of its value is not kept, and so needs no second-order check.</param>
    public Finding From(Origin origin, Finding? known = null)
    {
        using var arena = new Arena(shared.Arena);
        var dense = new Dense(shared.Dense.Kernels, threads: 1) { Watch = shared.Dense.Watch, Memory = arena };
        Bench bench = shared.Share(dense, arena);
        var evidence = new Evidence(bench, options.Tolerance);
        Oversight oversight = NewOversight(bench);
        SolveResult? result = null;
        try
        {
            if (Descend(bench, origin, known, evidence, oversight) is (Stop.Done or Stop.Unbounded) and var stop)
            {
                SolveStatus status = stop == Stop.Done ? SolveStatus.Optimal : SolveStatus.Unbounded;
                Report.Outcome(result = new(), status, bench.Data, evidence.Answer, evidence.Certificate);
            }
        }
        catch (OutOfRangeException)
        {
            // Only this origin is lost.
        }

        double terms = result?.Status == SolveStatus.Optimal ? evidence.Check.ObjectiveTerms() : 0;
        return new(result, terms, oversight.Steps.Adds, oversight.Steps.Drops);
    }

    public void Dispose() => shared.Arena.Dispose();

    private ExactPlan.Maker? Plan(Shape shape, bool hasFactor)
    {
        Oversight oversight = NewOversight(shared);
        if (hasFactor && SaddleFactor.Of(shared.Data, shared.Dense, shared.Arena, null) is { } factor)
        {
            return (own, evidence, limits) =>
                new DirectRoute(own, factor, new Suggestions(own.Data.ConstraintCount, own.Arena), evidence, limits);
        }

        return shape.OfY == Bend.Wrong
            ? ExactPlan.Augmented(shared, oversight)
            : ExactPlan.Lifted(shared, oversight)
                ?? ExactPlan.DualisedNearby(shared, oversight)
                ?? ExactPlan.Dualised(shared, oversight);
    }

    private Oversight NewOversight(Bench bench)
    {
        var oversight = Oversight.Of(options, bench.Data.ConstraintCount);
        oversight.Steps.Renew(scale: 3);
        return oversight;
    }

    private Stop Descend(Bench bench, Origin origin, Finding? known, Evidence evidence, Oversight oversight)
    {
        ProblemData data = bench.Data;
        if (maker is null || Projection.Nearest(bench, origin.X) is not { } x)
            return Stop.Stuck;
        double[] z = [.. x, .. new double[data.Ny]], u = origin.Multipliers ?? new double[data.ConstraintCount];
        if (origin.Multipliers is null && data.Ny > 0 && LeavesNoReply(bench, z, u, evidence.Certificate))
            return Stop.Unbounded;
        Route route = maker(bench, evidence, oversight);
        Stop stop = route.Run(new(z, u, IsNear: false));
        bool isKnown = stop == Stop.Done
            && known?.IsLevelWith(evidence.Answer.Objective, evidence.Check.ObjectiveTerms()) == true;
        return stop == Stop.Done && !isKnown ? Escape.Run(route, bench, evidence) : stop;
    }

    // Writes the reply into z and u. If there is none, or no best one, they stay 0, which is as valid a start.
    private bool LeavesNoReply(Bench bench, double[] z, double[] u, Certificate certificate)
    {
        ProblemData data = bench.Data;
        using var arena = new Arena(bench.Arena);
        Bench own = bench.Share(bench.Dense, arena);
        Vec x = arena.Vector(data.Nx), whole = arena.Vector(data.ConstraintCount);
        z.AsSpan(0, data.Nx).CopyTo(x.Span);
        Bench reply = own.Derive(Replies.Draft(own, x).ToProblem());
        var evidence = new Evidence(reply, SolverOptions.DefaultTolerance);
        if (evidence.Certificate.TryEmptyRow(SolverOptions.DefaultTolerance))
            return Replies.TryNone(data, x, evidence.Certificate, certificate);
        var start = new Suggestions(reply.Data.ConstraintCount, arena);
        using var planner =
            new Planner(reply, new Shape(reply.Data, own.Dense, arena), evidence, start, NewOversight(reply));
        planner.Factor();
        Stop? stop = planner.Run();
        if (stop == Stop.TimeLimit)
            throw new TimeLimitException();
        if (stop != Stop.Done)
            return stop == Stop.Infeasible && Replies.TryNone(data, x, evidence.Certificate, certificate);
        evidence.Answer.Z.Span.CopyTo(z.AsSpan(data.Nx));
        Replies.Spread(evidence.Answer.U, data, whole);
        whole.Span.CopyTo(u);
        return false;
    }
}
