using MinimaxQP.Checks;
using MinimaxQP.Input;
using MinimaxQP.Numerics;

namespace MinimaxQP.Strategy.Routes;

/// <summary>
/// Restates a problem that has no usable saddle factor as one that has. Routes made from one plan share that factor.
/// </summary>
internal static class ExactPlan
{
    /// <summary>Makes a route over the plan's factor, with the given memory and evidence.</summary>
    public delegate Route Maker(Bench bench, Evidence evidence, Oversight oversight);

    /// <summary>Lifts the problem as it stands. Returns null if G22 is not definite.</summary>
    public static Maker? Lifted(Bench bench, Oversight oversight) =>
        bench.Data.Nx > 0 && (bench.Data.Ny == 0 || !bench.Data.G22.IsEmpty) && Lift.Of(bench, oversight) is { } lift
            ? (own, evidence, limits) => new LiftedRoute(
                own, evidence, lift, lift.Lifted.Share(own.Dense, own.Arena), limits)
            : null;

    /// <summary>Lifts its dual, which needs only G22 ⪯ 0.</summary>
    public static Maker Dualised(Bench bench, Oversight oversight) => Dualised(bench, double.PositiveInfinity, oversight);

    /// <summary>
    /// The same without the sides that were written for no bound, which in the dual would be huge costs. Returns null if
    /// there are none.
    /// </summary>
    public static Maker? DualisedNearby(Bench bench, Oversight oversight)
    {
        ProblemData data = bench.Data;
        static bool IsHuge(double room) => room >= Tolerances.HugeTerms && double.IsFinite(room);
        return Enumerable.Range(0, data.ConstraintCount)
            .Any(c => data.InvolvesY(c) && (IsHuge(data.Upper[c]) || IsHuge(-data.Lower[c])))
            ? Dualised(bench, Tolerances.HugeTerms, oversight)
            : null;
    }

    private static Maker Dualised(Bench bench, double farthest, Oversight oversight)
    {
        var dual = new Dual(bench, farthest);
        Lift lift = Lift.Of(dual.Problem, oversight) ?? throw new OutOfRangeException();
        return (own, evidence, limits) => new DualRoute(own, evidence, dual, lift, limits);
    }

    /// <summary>Moves the origin first.</summary>
    public static Maker Recentred(Bench bench, double[] centre, Oversight oversight)
    {
        Vec origin = bench.Arena.Vector(centre.Length);
        centre.CopyTo(origin.Span);
        Bench shifted = RecentredRoute.Shift(bench, origin);
        Maker inner = Lifted(shifted, oversight) ?? Dualised(shifted, oversight);
        return (own, evidence, limits) =>
            new RecentredRoute(
                own, evidence, shifted.Share(own.Dense, own.Arena), centre, (b, e) => inner(b, e, limits), limits);
    }

    /// <summary>Makes G22 concave first. Returns null if the maximiser's equalities do not allow that.</summary>
    public static Maker? Augmented(Bench bench, Oversight oversight)
    {
        if (Augmentation.Find(bench.Data, -1, bench.Dense, bench.Arena) is not { } problem)
            return null;
        Bench augmented = bench.Derive(problem);
        Maker inner = Lifted(augmented, oversight) ?? Dualised(augmented, oversight);
        return (own, evidence, limits) =>
            new AugmentedRoute(own, evidence, augmented.Share(own.Dense, own.Arena), (b, e) => inner(b, e, limits), limits);
    }
}
