using MinimaxQP.Input;
using MinimaxQP.Steps;

namespace MinimaxQP.Strategy.Routes;

/// <summary>
/// For a G22 that is concave only on the maximiser's equalities: the problem with their squares taken off.
/// </summary>
internal sealed class AugmentedRoute(
    Bench bench, Evidence evidence, Bench augmented, Func<Bench, Evidence, Route> inner, Oversight oversight)
    : Restatement(bench, evidence, augmented, oversight)
{
    protected override Route Inner => field ??= inner(InnerBench, InnerEvidence);

    // The bound on the value exists only for the augmented problem, so that is where any check judges a ray.
    protected override Stop TranslateRay()
    {
        Certificate.CopyFrom(InnerEvidence.Certificate);
        return Stop.Unbounded;
    }
}
