using MinimaxQP.Memory;

namespace MinimaxQP.Method;

/// <summary>
/// Where a constraint touches its side with no multiplier, a point can pass every first-order test and still be no local
/// minimax point: the value may curve down along that constraint, or other multipliers may show a slope. So the ways out
/// of such a point are tried, in a few passes, since each try may change the active sets without moving.
/// </summary>
internal sealed class SecondOrder(Workspace work)
{
    /// <summary>Relative to the size of z: far above rounding error, and far below any distance that matters.</summary>
    private const double NudgeLength = 1e-7;

    // The last pass in which each constraint was entered or released, and nudged.
    private readonly Slice<byte> probedIn = work.Arena.Take<byte>(work.Data.ConstraintCount), nudgedIn = work.Arena.Take<byte>(work.Data.ConstraintCount);
    private double value = double.PositiveInfinity;
    private byte pass;

    /// <summary>Whether the last point probed was one that the factors alone could not prove local.</summary>
    public bool FoundDegenerate { get; private set; }

    // A nudge costs a refinement, so a large problem gets fewer passes.
    private int MostPasses => work.Data.ConstraintCount <= 200 ? 4 : 2;

    private int Steps => work.Adds + work.Drops;

    public void Reset() => value = double.PositiveInfinity;

    /// <summary>Tries what is left to try at this value. Returns null if there was nothing, or it changed nothing.</summary>
    public Stop? Probe(Subproblem maximiser, Release? release)
    {
        if (!(work.Check.Objective >= value - 1e-11 * work.Check.ObjectiveSize))
        {
            (value, pass, FoundDegenerate) = (work.Check.Objective, 1, true);
            probedIn.Clear();
            nudgedIn.Clear();
        }

        for (; pass <= MostPasses; pass++)
        {
            int steps = Steps;
            Stop stop = release is null ? Stop.Done : TryReleasing(maximiser.Face!.Minimiser, release);
            if (stop == Stop.Done)
                stop = TryEntering(maximiser);
            if (stop != Stop.Done || steps != Steps)
                return stop;
            if (!(FoundDegenerate = IsDegenerate(maximiser, release)))
                break;
            if (release is not null && TryNudging(maximiser, release) is { } nudged)
                return nudged;
        }

        return null;
    }

    // Where z is far smaller than the start was, its rounding errors still have the start's size.
    private bool Touches(Subproblem player, int constraint) => !player.Active.Contains(constraint)
        && Math.Abs(player.Constraints.Violation(constraint)) <= Math.Max(player.Constraints.Rounding(constraint), 1e-14 * work.Data.Norms[constraint] * Math.Min(work.Iterate.Reach, 100));

    // Once every touching row is active and every held constraint pushes, the factors prove the point a local one.
    private bool IsDegenerate(Subproblem maximiser, Release? release)
    {
        foreach (int constraint in maximiser.Constraints.Members.Span)
        {
            if (Touches(maximiser, constraint))
                return true;
        }

        return release?.HasIdleConstraint() == true;
    }

    private bool IsNew(Slice<byte> lastPass, int constraint)
    {
        bool isNew = lastPass[constraint] < pass;
        lastPass[constraint] = pass;
        return isNew;
    }

    private Stop TryReleasing(Subproblem minimiser, Release release)
    {
        ActiveSet held = minimiser.Active;
        double noise = release.Noise;
        foreach (int constraint in minimiser.Constraints.Members.Span)
        {
            if (held.Contains(constraint) && !work.Data.IsEquality(constraint) && release.Force(held.PositionOf(constraint)) <= noise
                && IsNew(probedIn, constraint) && release.Run(constraint) is not Stop.Done and var stop)
            {
                return stop;
            }
        }

        return Stop.Done;
    }

    private Stop TryEntering(Subproblem maximiser)
    {
        work.Iterate.Update();
        foreach (int constraint in maximiser.Constraints.Members.Span)
        {
            if (!Touches(maximiser, constraint) || !IsNew(probedIn, constraint))
                continue;
            int drops = work.Drops;
            work.Dense.Watch.Check();

            // An equality's multiplier may grow either way, so the passes take turns.
            int side = work.Data.IsEquality(constraint) ? 1 - pass % 2 * 2 : maximiser.Constraints.NearerSide(constraint);
            if (maximiser.Stepwise.Enter(constraint, side, 0) is not Stop.Done and var stop)
                return stop;

            // A plain add at length 0 moves nothing; anything else may have.
            if (work.Drops != drops || maximiser.Face is not null)
                work.Iterate.Update();
        }

        return Stop.Done;
    }

    // Just inside one of the minimiser's constraints, the maximiser's rows settle on the multipliers that give the true slope there.
    private Stop? TryNudging(Subproblem maximiser, Release release)
    {
        Subproblem minimiser = maximiser.Face!.Minimiser;
        foreach (int constraint in minimiser.Constraints.Members.Span)
        {
            bool held = minimiser.Active.Contains(constraint);
            if (work.Data.IsEquality(constraint) || !(held || Touches(minimiser, constraint)) || !IsNew(nudgedIn, constraint))
                continue;
            if (held || maximiser.Face.Hold(new(0, constraint, minimiser.Constraints.NearerSide(constraint))))
                return release.Nudge(constraint, NudgeLength * (work.Iterate.Reach > 0 ? Math.Max(work.Iterate.Scale, Math.Min(work.Iterate.Reach, 1)) : 1));
        }

        return null;
    }
}
