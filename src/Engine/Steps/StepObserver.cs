using MinimaxQP.Checks;
using MinimaxQP.Factors;
using MinimaxQP.Input;
using MinimaxQP.Kernels;
using MinimaxQP.Memory;

namespace MinimaxQP.Steps;

/// <summary>Turns a step into the caller's variables, for <see cref="SolverOptions.OnStep"/>.</summary>
internal sealed class StepObserver(
    Action<SolveStep> onStep, ProblemData data, SaddleFactor factor, Iterate iterate, Dense dense, Arena arena)
{
    private readonly KktCheck check = new(data, dense, arena);
    private readonly Vec direction = arena.Vector(data.N);

    /// <summary>The point is about to move along stepSign·step, and λ along rateSign·rates.</summary>
    public void Report(Player player, int entering, int stepSign, Vec step, int rateSign, Vec rates, in StepLengths lengths)
    {
        // The search for a feasible x keeps no y, so the observer is shown the unconstrained reply.
        bool xOnly = iterate.XOnly;
        if (xOnly)
            iterate.ReplyToX(data.C);
        iterate.Update();
        iterate.XOnly = xOnly;
        player.WriteMultipliers(iterate.Multipliers);
        check.Measure(iterate.Z, iterate.Multipliers);

        direction.Clear();
        dense.Scale(stepSign, step, direction);
        factor.Unwhiten(direction);
        double toCaller = -rateSign * player.MultiplierSign;
        onStep(new SolveStep
        {
            Point = iterate.Z.Span.ToArray(),
            Violations = [.. Enumerable.Range(0, data.ConstraintCount).Select(player.Constraints.Violation)],
            Objective = check.Objective,
            Active = player.Active.Members.Span.ToArray(),
            Multipliers = iterate.Multipliers.Span.ToArray(),
            Entering = entering,
            IsRelease = player.Role == Role.Maximiser && !data.InvolvesY(entering),
            Direction = direction.Span.ToArray(),
            MultiplierRates = Array.ConvertAll(rates.Span.ToArray(), rate => toCaller * rate),
            PartialLength = lengths.Partial,
            FullLength = lengths.Full,
            Length = lengths.Shortest,
            Dropped = lengths.Drops ? player.Active.Members[lengths.Leaving] : null,
            Blocking = lengths.IsBlocked ? lengths.Blocker.Constraint : null,
        });
    }
}
