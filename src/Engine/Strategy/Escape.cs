using MinimaxQP.Checks;
using MinimaxQP.Checks.Curvature;
using MinimaxQP.Input;
using MinimaxQP.Kernels;
using MinimaxQP.Memory;
using MinimaxQP.Steps;

namespace MinimaxQP.Strategy;

/// <summary>
/// Where a constraint touches its side with no multiplier, a point can pass every first-order test and still be no local
/// minimax point. The second-order check decides, and from a way down that it finds the game starts again, lower.
/// </summary>
internal sealed class Escape(ProblemData data, Game game, Refinement refinement, KktCheck check, Answer answer, Dense dense, Arena arena)
{
    private Vec scratch;

    /// <summary>
    /// Whether the factors alone prove the answer a local point: every touching row of the maximiser's is active, and
    /// every held inequality of the minimiser's pushes. Then the multipliers are unique, and R shows the curvature.
    /// </summary>
    public bool IsProvedByFactors()
    {
        Player player = game.Current.Player;
        foreach (int constraint in player.Constraints.Members.Span)
        {
            if (!player.Active.Contains(constraint) && Contact.IsAt(constraint, data, check, answer.U))
                return false;
        }

        foreach (int constraint in player.Walls is { } walls ? walls.Held.Members.Span : [])
        {
            if (!data.IsEquality(constraint) && !check.Pushes(constraint))
                return false;
        }

        return true;
    }

    /// <summary>For a point too large for the check: tries each touching constraint by itself, for its curvature.</summary>
    public Stop Probe()
    {
        Moves.Turn turn = game.Current;
        foreach (int constraint in turn.Player.Walls is { } walls ? walls.Held.Members.Span.ToArray() : [])
        {
            bool isIdle = turn.Player.Walls!.Held.Contains(constraint) && !data.IsEquality(constraint) && !check.Pushes(constraint);
            if (isIdle && game.Release!.Run(constraint) is not Stop.Done and var stop)
                return stop;
        }

        Constraints constraints = turn.Player.Constraints;
        foreach (int constraint in constraints.Members.Span)
        {
            if (turn.Active.Contains(constraint) || !Contact.IsAt(constraint, data, check, answer.U))
                continue;
            game.Iterate.Update();
            bool stillTouches = Math.Abs(game.Iterate.Activity[constraint] - check.Activity[constraint]) <= game.Iterate.Rounding(constraint);
            if (stillTouches && turn.Stepwise.Enter(constraint, constraints.NearerSide(constraint), 0) is not Stop.Done and var stop)
                return stop;
        }

        return Stop.Done;
    }

    /// <summary>Goes on from multipliers some way down, whose bound on the value is below the answer's.</summary>
    public Stop Follow(WayDown way)
    {
        double length = Length(way);
        Player player = game.Current.Player;
        player.Active.Clear();
        player.Waiting ??= [];
        foreach (int constraint in player.Constraints.Members.Span)
        {
            double u = way.U[constraint] + length * way.Du[constraint];
            if (u != 0)
                player.Waiting.Push((constraint, -u));
        }

        refinement.Measure(player);
        Stop stop = refinement.Correct(game.Current);
        return stop == Stop.Done ? game.AdmitWaiting() : stop;
    }

    // Half of what the signs of the multipliers and the minimiser's other constraints allow, and no more than is typical.
    private double Length(WayDown way)
    {
        if (scratch.Length == 0)
            scratch = arena.Vector(2 * data.ConstraintCount);
        Vec rates = scratch.First(data.ConstraintCount), dz = rates.From(data.M);
        scratch.Clear();
        way.Dz.AsSpan(0, data.Nx).CopyTo(dz.Span);
        data.Blocks.AddRows(dense, data.Nx, dz, rates, scratch.From(rates.Length));
        double length = check.Scale.OfForces > 0 ? check.Scale.OfForces : 1;
        for (int constraint = 0; constraint < rates.Length; constraint++)
        {
            double rate = rates[constraint];
            if (way.U[constraint] * way.Du[constraint] < 0 && !data.IsEquality(constraint))
                length = Math.Min(length, -way.U[constraint] / way.Du[constraint]);
            if (rate != 0 && !data.InvolvesY(constraint) && !check.Touches(constraint, Math.Sign(rate)))
                length = Math.Min(length, (data.Side(constraint, rate) - check.Activity[constraint]) / rate);
        }

        return length / 2;
    }
}
