namespace MinimaxQP.Method;

/// <summary>
/// Iterates, refines and checks, until the check passes or the iteration proves that nothing can. Recovery from
/// rounding error is here: insist on the rows that the check rejects, refactor once, and keep the best iterate.
/// </summary>
internal sealed class Search(Workspace work, Game game)
{
    private const int MostRecoveries = 12;

    private readonly KktCheck check = work.Check;
    private SecondOrder? secondOrder;
    private Subproblem? feasibility;
    private Vec bestPoint, bestMultipliers;
    private double bestError;
    private bool refactored;
    private bool? convex;
    private double? verifiedValue;

    /// <summary>Whether every minimax point is global, with no need to look at Q.</summary>
    public bool IsConvexByStructure => convex ??= !work.Data.HasBothPlayers || (!work.Data.HasCoupledRows && Convexity.HasDefiniteG11(work));

    /// <summary>Whether the optimal point has constraints that touch with no multiplier, so that probes stood in for a proof.</summary>
    public bool IsDegenerate => !IsConvexByStructure && secondOrder!.FoundDegenerate;

    /// <summary>Leaves the iterate in the workspace, and its multipliers in the check.</summary>
    public SolveStatus Run()
    {
        (bestError, verifiedValue, work.Interrupted) = (double.PositiveInfinity, null, default);
        secondOrder?.Reset();
        Stop stop = game.Start();
        refactored = false;
        for (int recoveries = 0; recoveries <= MostRecoveries && stop is Stop.Done or Stop.Stuck;)
        {
            stop = game.Play();
            if (stop is not (Stop.Done or Stop.Stuck) || (stop = Refine()) != Stop.Done)
                break;
            if (IsLowerThanVerified())
                (verifiedValue, bestError) = (null, double.PositiveInfinity);
            if (check.Worst <= work.Options.Tolerance && (IsClean() || recoveries > 1))
            {
                if (IsConvexByStructure || Probe() is not { } probed)
                    return SolveStatus.Optimal;
                stop = probed;
                recoveries += stop == Stop.Stuck ? 1 : 0;
                continue;
            }

            recoveries++;
            KeepIfBest();
            stop = Recover();
        }

        return Conclude(stop);
    }

    /// <summary>
    /// Whether the constraints of an unbounded or unsolved problem contradict each other. That is the more useful news,
    /// and which the method meets first is chance. The iterate is lost.
    /// </summary>
    public bool FindsConflict()
    {
        work.Meter?.Report(SolvePhase.Certifying, 0);
        feasibility ??= new Subproblem(work, Role.Feasibility);
        feasibility.Constraints.Collect(Role.Feasibility);
        feasibility.Active.Clear();
        (int adds, int drops) = (work.Adds, work.Drops);
        try
        {
            work.Iterate.Reset();
            (work.Adds, work.Drops) = (0, 0);
            return feasibility.Solve(game.ByBlocks) == Stop.Infeasible;
        }
        finally
        {
            (work.Adds, work.Drops) = (adds, drops);
        }
    }

    // The point is kept, since probing a badly conditioned one can lose it without finding any lower.
    private Stop? Probe()
    {
        bestError = double.PositiveInfinity;
        KeepIfBest();
        (verifiedValue, bestError) = (check.Objective, 0);
        return (secondOrder ??= new SecondOrder(work)).Probe(game.Current, game.Release);
    }

    private bool IsLowerThanVerified() =>
        Math.Max(check.Residuals.Dual, check.Residuals.Complementarity) <= work.Options.Tolerance && check.Objective < verifiedValue - 1e-11 * check.ObjectiveSize;

    private Stop Refine()
    {
        Stop stop = Refinement.Run(game.Current);
        if (stop == Stop.Done && check.Residuals.Primal > work.Options.Tolerance)
            Refinement.FlushNoise(game.Current);
        return stop;
    }

    // Within the tolerance is not always enough: under large multipliers a small violation moves the value a lot.
    private bool IsClean()
    {
        if (game.Release?.Choose() is not null)
            return false;
        if (check.Residuals.Primal == 0)
            return true;
        Constraints constraints = game.Current.Constraints;
        foreach (int constraint in constraints.Members.Span)
        {
            if (constraints.Violation(constraint) is > 0 and var violation && !game.Current.Active.Contains(constraint) && violation > constraints.Allowance(constraint))
                return false;
        }

        return true;
    }

    private Stop Recover()
    {
        bool rowsRejected = InsistOnRejected(game.Current);
        if (game.Current.Face is { } face && InsistOnRejected(face.Minimiser))
        {
            // The minimiser's own method takes x to the nearest feasible point, on a face for which Q must be formed anew.
            Stop stop = face.Minimiser.Stepwise.Run();
            if (stop is not (Stop.Done or Stop.Stuck))
                return stop;
        }
        else if (rowsRejected || check.Worst <= work.Options.Tolerance)
        {
            return Stop.Done;
        }
        else
        {
            game.Release?.Leniency /= 100;
            if (refactored)
                return Stop.Done;
            refactored = true;
        }

        game.Current.Refactor();
        return Refine();
    }

    private bool InsistOnRejected(Subproblem player)
    {
        bool found = false;
        foreach (int constraint in player.Constraints.Members.Span)
        {
            if (player.Active.Contains(constraint) || !(check.Violation(constraint) is > 0 and var violation && violation > work.Options.Tolerance * check.Size(constraint)))
                continue;
            player.Constraints.Insist(constraint, work.Options.Tolerance * check.Size(constraint) / 2);
            found = true;
        }

        return found;
    }

    private void KeepIfBest()
    {
        if (!(check.Worst < bestError))
            return;
        if (bestPoint.Length == 0)
            (bestPoint, bestMultipliers) = (work.Arena.Vector(work.Data.N), work.Arena.Vector(work.Data.ConstraintCount));
        bestError = check.Worst;
        work.Iterate.Z.CopyTo(bestPoint);
        check.Multipliers.CopyTo(bestMultipliers);
    }

    private SolveStatus Conclude(Stop stop)
    {
        if (stop is Stop.Done or Stop.Stuck && double.IsFinite(bestError))
        {
            work.Iterate.UpdatePoint();
            for (int j = 0; j < bestPoint.Length; j++)
                work.Iterate.Set(j, bestPoint[j]);
            bestMultipliers.CopyTo(check.Multipliers);
            check.Measure();
            if (verifiedValue is not null && check.Worst <= work.Options.Tolerance)
                return SolveStatus.Optimal;
        }
        else if (stop != Stop.Unbounded)
        {
            check.CollectMultipliers(game.Current, work.Interrupted.Constraint, work.Interrupted.Multiplier);
        }

        if (stop == Stop.Unbounded && game.Current.Face is { } face)
            Refinement.ReturnToFace(face);
        return stop switch
        {
            Stop.Infeasible => SolveStatus.Infeasible,
            Stop.Unbounded => SolveStatus.Unbounded,
            Stop.StepLimit => SolveStatus.StepLimit,
            _ => SolveStatus.Inaccurate,
        };
    }
}
