using MinimaxQP.Checks;
using MinimaxQP.Checks.Curvature;
using MinimaxQP.Input;
using MinimaxQP.Memory;
using MinimaxQP.Numerics;
using MinimaxQP.Steps;

namespace MinimaxQP.Strategy;

/// <summary>
/// What the active-set method itself can say of the constraints that touch its answer with no multiplier.
/// </summary>
internal static class Touching
{
    /// <summary>
    /// Whether the factors alone prove the answer a local point: every touching row of the maximiser's is active, and
    /// every held inequality of the minimiser's pushes. Then the multipliers are unique, and R shows the curvature.
    /// </summary>
    public static bool LeavesProof(Player player, ProblemData data, Evidence evidence)
    {
        foreach (int constraint in player.Constraints.Members.Span)
        {
            if (IsLeftOut(constraint, player, data, evidence))
                return false;
        }

        foreach (int constraint in player.Walls is { } walls ? walls.Held.Members.Span : [])
        {
            if (IsIdle(constraint, data, evidence.Check))
                return false;
        }

        return true;
    }

    /// <summary>Tries each such constraint by itself, for its curvature.</summary>
    public static Stop Probe(Game game, ProblemData data, Evidence evidence)
    {
        (Player player, Iterate iterate, Stop stop) = (game.Current.Player, game.Iterate, Stop.Done);
        foreach (int constraint in player.Walls?.Held.Members.Span.ToArray() ?? [])
        {
            if (stop == Stop.Done && player.Walls!.Held.Contains(constraint) && IsIdle(constraint, data, evidence.Check))
                stop = game.Release!.Run(constraint);
        }

        foreach (int constraint in player.Constraints.Members.Span)
        {
            if (stop != Stop.Done || !IsLeftOut(constraint, player, data, evidence))
                continue;
            iterate.Update();
            if (Math.Abs(iterate.Activity[constraint] - evidence.Check.Activity[constraint]) <= iterate.Rounding(constraint))
                stop = game.Current.Stepwise.Enter(constraint, player.Constraints.NearerSide(constraint), 0);
        }

        return stop;
    }

    /// <summary>Suggests the constraints that a point touches or breaks.</summary>
    public static void Suggest(double[] point, Bench bench, KktCheck check, Suggestions start)
    {
        ProblemData data = bench.Data;
        using var arena = new Arena(bench.Arena);
        Vec z = arena.Vector(data.N);
        point.CopyTo(z.Span);
        data.Blocks.MeasureConstraints(bench.Dense, data.Nx, z, check.Activity, check.Terms);
        for (int constraint = 0; constraint < data.ConstraintCount; constraint++)
        {
            if (data.Limits(constraint) && check.Violation(constraint) >= -Tolerances.Touching * check.Terms[constraint])
                start.Add(constraint, data.NearerSide(constraint, check.Activity[constraint]));
        }
    }

    private static bool IsLeftOut(int constraint, Player player, ProblemData data, Evidence evidence) =>
        !player.Active.Contains(constraint) && Contact.IsAt(constraint, data, evidence.Check, evidence.Answer.U);

    private static bool IsIdle(int constraint, ProblemData data, KktCheck check) =>
        !data.IsEquality(constraint) && !check.Pushes(constraint);
}
