using MinimaxQP.Memory;

namespace MinimaxQP.Method;

/// <summary>
/// A constraint that touches its side with no multiplier gives no first-order reason to move, yet the value may curve
/// down along it, and then the point is no local minimax point. So each is tried once at a point.
/// </summary>
internal sealed class SecondOrder(Workspace work)
{
    private readonly Slice<bool> tried = work.Arena.Take<bool>(work.Data.ConstraintCount);
    private double value;

    public void Reset() => value = double.PositiveInfinity;

    /// <summary>Tries the constraints not yet tried at this value. Returns null if that changed nothing.</summary>
    public Stop? Probe(Subproblem maximiser, Release? release)
    {
        if (!(work.Check.Objective >= value - 1e-12 * Math.Abs(value)))
            tried.Clear();
        value = Math.Min(value, work.Check.Objective);
        int steps = work.Adds + work.Drops;
        Stop stop = release is null ? Stop.Done : TryReleasing(maximiser.Face!.Minimiser, release);
        if (stop == Stop.Done)
            stop = TryEntering(maximiser);
        return stop == Stop.Done && steps == work.Adds + work.Drops ? null : stop;
    }

    private Stop TryReleasing(Subproblem minimiser, Release release)
    {
        ActiveSet held = minimiser.Active;
        double noise = release.Noise;
        foreach (int constraint in minimiser.Constraints.Members.Span)
        {
            if (!held.Contains(constraint) || tried[constraint] || work.Data.IsEquality(constraint) || release.Force(held.PositionOf(constraint)) > noise)
                continue;
            tried[constraint] = true;
            if (release.Run(constraint) is not Stop.Done and var stop)
                return stop;
        }

        return Stop.Done;
    }

    private Stop TryEntering(Subproblem maximiser)
    {
        Constraints constraints = maximiser.Constraints;
        work.Iterate.Update();
        foreach (int constraint in constraints.Members.Span)
        {
            if (Math.Abs(constraints.Violation(constraint)) > constraints.Rounding(constraint) || maximiser.Active.Contains(constraint) || tried[constraint])
                continue;
            tried[constraint] = true;
            int drops = work.Drops;
            work.Dense.Watch.Check();
            if (maximiser.Stepwise.Enter(constraint, 0) is not Stop.Done and var stop)
                return stop;

            // A plain add at length 0 moves nothing; anything else may have.
            if (work.Drops != drops || maximiser.Face is not null)
                work.Iterate.Update();
        }

        return Stop.Done;
    }
}
