using MinimaxQP.Factors;
using MinimaxQP.Input;
using MinimaxQP.Memory;
using MinimaxQP.Steps;

namespace MinimaxQP.Strategy;

/// <summary>Asks whether any (x, y) meets the constraints of both players, by seeking the nearest one in units.</summary>
internal static class Feasibility
{
    private const int Refinements = 2;

    /// <summary>Leaves any conflict in the certificate. Its steps are not the solve's, and are not counted.</summary>
    public static bool FindsConflict(Bench bench, Certificate certificate, Oversight oversight)
    {
        ProblemData data = bench.Data;
        using var arena = new Arena(bench.Arena);
        Units units = data.Equilibrated(bench.Dense);
        var factor = SaddleFactor.OfUnits(units.OfVariables, data.Nx, bench.Dense, arena);
        var own = new Oversight(oversight.Options, new(Oversight.UsualLimit(data.ConstraintCount), null), oversight.Meter);
        var moves = new Moves(bench.Share(bench.Dense, arena), factor, units, certificate, own);
        Moves.Turn turn = moves.NewTurn(Role.Feasibility);
        turn.Player.Constraints.Collect();
        moves.Iterate.Reset();
        bool byBlocks = Game.UsesBlocks(oversight.Options, data.N, turn.Player.Constraints.Members.Length);
        Vec activity = arena.Vector(data.ConstraintCount), terms = arena.Vector(data.ConstraintCount);
        Stop stop = turn.Solve(byBlocks);

        // The first pass is blurred by the rounding of its longest move, which may hide a contradiction elsewhere.
        for (int pass = 0; pass < Refinements && !stop.IsFinal(); pass++)
        {
            moves.Iterate.UpdatePoint();
            data.Blocks.MeasureConstraints(bench.Dense, data.Nx, moves.Iterate.Z, activity, terms);
            moves.Iterate.Adopt(activity, terms);
            turn.Player.ForgetLoose();
            turn.Player.Constraints.ForgetExcuses();
            turn.Settling.Run();
            stop = turn.Solve(byBlocks);
        }

        return stop == Stop.Infeasible;
    }

    /// <summary>
    /// Whether the maximiser has no reply to the allowed x nearest a given one. Leaves the descent that says so.
    /// </summary>
    public static bool FindsNoReply(Bench bench, Vec near, Certificate certificate, Oversight oversight)
    {
        ProblemData data = bench.Data;
        if (!data.HasCoupledRows)
            return false;
        using var arena = new Arena(bench.Arena);
        Bench own = bench.Share(bench.Dense, arena);
        if (Projection.Nearest(own, near.Span) is not { } allowed)
            return false;
        Vec x = arena.Vector(data.Nx);
        allowed.CopyTo(x.Span);
        Bench reply = own.Derive(Replies.Draft(own, x).ToProblem());
        var conflict = new Certificate(reply.Data, bench.Dense, arena);
        return FindsConflict(reply, conflict, oversight) && Replies.TryNone(data, x, conflict, certificate);
    }
}
