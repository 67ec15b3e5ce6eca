using MinimaxQP.Checks;
using MinimaxQP.Checks.Curvature;
using MinimaxQP.Factors;
using MinimaxQP.Input;
using MinimaxQP.Memory;
using MinimaxQP.Steps;
using MinimaxQP.Strategy.Routes;

namespace MinimaxQP.Strategy;

/// <summary>
/// Tries the routes, fastest first, until one ends in something that the checks accept: the direct one if G has a saddle
/// factor; the interior one; and then the exact ones, which take any problem with a concave maximiser.
/// </summary>
internal sealed class Planner(Bench bench, Shape shape, Evidence evidence, Suggestions start, Oversight oversight)
{
    // Below this many variables and rows the exact routes are quick, and a coupled problem goes straight to them.
    private const int FewestCoupledInterior = 100;

    private readonly ProblemData data = bench.Data;
    private DirectRoute? direct;
    private InteriorRoute? interior;
    private Route? current;
    private Departure? near;
    private bool factored, remembers;

    /// <summary>The variable at which G was found to have no saddle factor, if it has none.</summary>
    public int? FactorFailedAt { get; private set; }

    public bool ByBlocks { get; private set; }

    /// <summary>Whether the last run has already looked for a conflict among the constraints.</summary>
    public bool SoughtConflict { get; private set; }

    private InteriorRoute Interior => interior ??= new InteriorRoute(bench, evidence, oversight);

    private bool MayUseInterior => oversight.Options.Method == SolveMethod.Auto && !oversight.Options.FollowsSteps;

    public void Factor()
    {
        if (factored)
            return;
        FactorFailedAt = SaddleFactor.FindFlatVariable(data.Blocks, data.Size);
        if (FactorFailedAt is null)
        {
            var factor = new SaddleFactor(bench.Dense, bench.Arena, data.Nx, data.Ny, !data.G12.IsEmpty);
            FactorFailedAt = factor.Factor(data.G11, data.G12, data.G22, oversight.Meter);
            direct = FactorFailedAt is null ? new DirectRoute(bench, factor, start, evidence, oversight) : null;
        }

        if (direct is not null)
            shape.NoteFactor();
        factored = true;
    }

    /// <summary>Makes the next run start from scratch, with the factors kept.</summary>
    public void Forget()
    {
        direct?.Forget();
        start.Clear();
        (remembers, current) = (false, null);
    }

    /// <summary>Returns null if the maximiser's own problem is not concave.</summary>
    public Stop? Run()
    {
        (near, SoughtConflict) = (null, false);
        Stop stop = direct is null ? Stop.Stuck : RunDirect(direct);
        if (IsSettled(stop) || oversight.Options.FollowsSteps)
            return stop;
        oversight.Steps.Renew();
        if (shape.OfY != Bend.Wrong && SuitsInterior() && (stop = RunInterior()) != Stop.Stuck)
            return stop;
        return RunExact();
    }

    /// <summary>Puts the last complete iterate in the evidence, once the time limit has struck.</summary>
    public void KeepLastIterate()
    {
        if (current is null)
            evidence.Answer.Clear();
        current?.KeepLastIterate();
        current = null;
    }

    public bool FindsConflict()
    {
        oversight.Meter?.Report(SolvePhase.Certifying, 0);
        return Feasibility.FindsConflict(bench, evidence.Certificate, oversight);
    }

    // The usual step limit is reached only by cycling, which another route may not share. The caller's own is final.
    private bool IsSettled(Stop stop) => stop != Stop.Stuck && (stop != Stop.StepLimit || oversight.Options.MaxSteps is not null);

    private bool SuitsInterior() => MayUseInterior && (shape.IsConvex || data.ConstraintCount >= FewestCoupledInterior);

    private Stop RunDirect(DirectRoute route)
    {
        bool warm = route.IsWarm;
        oversight.Steps.WatchesChurn = MayUseInterior && shape.IsConvex;
        Stop stop = Descend(route);
        oversight.Steps.WatchesChurn = false;
        if (stop == Stop.Churning && (stop = RunInterior()) != Stop.Stuck)
        {
            route.Forget();
            return stop;
        }

        // A start may cost time, but it must not be the reason for a failure.
        bool again = current != route || (warm && stop is Stop.Stuck or Stop.Unbounded);
        if (!again)
            return Leave(stop);
        route.Forget();
        return Leave(Descend(route));
    }

    private Stop RunInterior()
    {
        (current, ByBlocks) = (Interior, true);
        bool again = remembers && direct is null && Interior.TryFaceOf(evidence.Answer.Z, evidence.Answer.U);
        evidence.Answer.LacksProof = false;
        if (!again)
            evidence.Answer.Clear();
        Stop stop = again ? Stop.Done : Interior.Run();
        remembers = stop == Stop.Done;
        if (stop == Stop.Done && !shape.IsConvex)
            stop = JudgeCurvature();
        else if (stop == Stop.Stuck && Interior.CameClose && evidence.Answer.Exists)
            near = new(evidence.Answer.Z.Span.ToArray(), evidence.Answer.U.Span.ToArray(), IsNear: false);
        current = stop == Stop.Stuck ? current : null;
        return stop;
    }

    // Interior steps find a stationary point, which in a problem that is not convex may have a way down.
    private Stop JudgeCurvature()
    {
        (WayDown? way, bool isDecided) = SecondOrderCheck.Judge(data, evidence.Check, evidence.Answer.U, bench.Dense.Watch);
        evidence.Answer.LacksProof = !isDecided;
        near = way is null ? null : Escape.Along(way, data, evidence) with { IsNear = false };
        return way is null ? Stop.Done : Stop.Stuck;
    }

    private Stop? RunExact()
    {
        // Interior steps that came nowhere near have usually met a contradiction, which is quick to find.
        remembers = false;
        if (current is InteriorRoute && near is null)
        {
            SoughtConflict = true;
            if (Feasibility.FindsConflict(bench, evidence.Certificate, oversight))
                return Leave(Stop.Infeasible);
        }

        if (shape.OfY == Bend.Wrong)
            return RunExact(ExactPlan.Augmented);
        Stop stop = RunExact(ExactPlan.Lifted) ?? Stop.Stuck;
        return IsSettled(stop) || data.Ny == 0 ? stop : RunExact(ExactPlan.Dualised);
    }

    // The restated problems depend on the sides, so their memory is given back after each run.
    private Stop? RunExact(Func<Bench, Oversight, ExactPlan.Maker?> plan)
    {
        data.Equilibrated(bench.Dense, bench.Arena);
        using var arena = new Arena(bench.Arena.SpareBytes, bench.Dense);
        Bench own = bench.Share(bench.Dense, arena);
        if (plan(own, oversight) is not { } maker)
            return null;
        oversight.Steps.Renew(scale: 3);
        try
        {
            return Leave(Descend(maker(own, evidence, oversight), near));
        }
        catch (Kernels.TimeLimitException)
        {
            bench.Dense.Watch = bench.Dense.Watch.WithoutLimit();
            KeepLastIterate();
            return Stop.TimeLimit;
        }
        finally
        {
            current = null;
        }
    }

    private Stop Descend(Route route, Departure? departure = null)
    {
        bool isConvex = shape.IsConvex;
        current = route;
        Stop stop = route.Run(departure);
        ByBlocks = route.ByBlocks;
        return stop == Stop.Done && !isConvex ? Escape.Run(route, bench, evidence) : stop;
    }

    private Stop Leave(Stop stop)
    {
        current = null;
        return stop;
    }
}
