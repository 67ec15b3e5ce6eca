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

    /// <summary>Leaves the iterate in the workspace, and its multipliers in the check.</summary>
    public SolveStatus Run()
    {
        (bestError, work.Interrupted) = (double.PositiveInfinity, default);
        if (work.Data.HasBothPlayers)
            (secondOrder ??= new SecondOrder(work)).Reset();
        Stop stop = game.Start();
        bool refactored = false;
        for (int recoveries = 0; recoveries <= MostRecoveries && stop is Stop.Done or Stop.Stuck;)
        {
            stop = game.Play();
            if (stop is not (Stop.Done or Stop.Stuck) || (stop = Refine()) != Stop.Done)
                break;
            if (check.Worst <= work.Options.Tolerance && (IsClean() || recoveries > 1))
            {
                if (secondOrder?.Probe(game.Current, game.Release) is not { } probed)
                    return SolveStatus.Optimal;
                stop = probed;
                recoveries += stop == Stop.Stuck ? 1 : 0;
                continue;
            }

            recoveries++;
            KeepIfBest();
            if (!InsistOnRejectedRows() && !(check.Worst <= work.Options.Tolerance) && !refactored)
            {
                game.Current.Refactor();
                refactored = true;
                stop = Refine();
            }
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

    private bool InsistOnRejectedRows()
    {
        bool found = false;
        foreach (int constraint in game.Current.Constraints.Members.Span)
        {
            if (!IsRejected(game.Current, constraint))
                continue;
            game.Current.Constraints.Insist(constraint, work.Options.Tolerance * check.Size(constraint) / 2);
            found = true;
        }

        if (game.Current.Face is not { } face)
            return found;
        foreach (int constraint in face.Minimiser.Constraints.Members.Span)
        {
            if (IsRejected(face.Minimiser, constraint))
                found |= face.Hold(new Blocker(0, constraint, face.Minimiser.Constraints.NearerSide(constraint)));
        }

        return found;
    }

    private bool IsRejected(Subproblem player, int constraint) =>
        !player.Active.Contains(constraint) && check.Violation(constraint) is > 0 and var violation && violation > work.Options.Tolerance * check.Size(constraint);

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
