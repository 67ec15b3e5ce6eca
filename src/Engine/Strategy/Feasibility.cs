using MinimaxQP.Factors;
using MinimaxQP.Input;
using MinimaxQP.Memory;
using MinimaxQP.Steps;

namespace MinimaxQP.Strategy;

/// <summary>Asks whether any (x, y) meets the constraints of both players, by seeking the nearest one in units.</summary>
internal static class Feasibility
{
    /// <summary>Leaves any conflict in the certificate. Its steps are not the solve's, and are not counted.</summary>
    public static bool FindsConflict(Bench bench, Certificate certificate, Oversight oversight)
    {
        ProblemData data = bench.Data;
        using var arena = new Arena(bench.Arena.SpareBytes);
        Units units = data.Equilibrated(bench.Dense, bench.Arena);
        var factor = SaddleFactor.OfUnits(units.Reciprocals, data.Nx, bench.Dense, arena);
        var own = new Oversight(oversight.Options, new(Oversight.UsualLimit(data.ConstraintCount), null), oversight.Meter);
        var moves = new Moves(bench.Share(bench.Dense, arena), factor, units, certificate, own);
        Moves.Turn turn = moves.NewTurn(Role.Feasibility);
        turn.Player.Constraints.Collect();
        moves.Iterate.Reset();
        return turn.Solve(Game.UsesBlocks(oversight.Options, data.N, turn.Player.Constraints.Members.Length)) == Stop.Infeasible;
    }
}
