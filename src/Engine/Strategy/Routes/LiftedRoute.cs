using MinimaxQP.Input;
using MinimaxQP.Steps;

namespace MinimaxQP.Strategy.Routes;

/// <summary>For a definite G22 and any G11: the active-set method on the <see cref="Lift"/>.</summary>
internal sealed class LiftedRoute(Bench bench, Evidence evidence, Lift lift, Bench lifted, Oversight oversight)
    : Restatement(bench, evidence, lifted, oversight)
{
    public override bool ProvesLocal => InnerEvidence.Answer.Worst <= SolverOptions.DefaultTolerance && Inner.ProvesLocal;

    protected override Route Inner => field ??= new DirectRoute(
        InnerBench,
        lift.Factor,
        new Suggestions(InnerBench.Data.ConstraintCount, InnerBench.Arena),
        InnerEvidence,
        Oversight);

    // With the multipliers S·x on y′ = x, the lifted bound on the value touches the true one at x.
    protected override Departure ToInner(Departure departure)
    {
        double[] onCopies = [.. lift.Stiffness.Select((stiffness, j) => stiffness * departure.Z[j])];
        double[] u = [.. departure.U[..Data.M], .. onCopies, .. departure.U[Data.M..], .. new double[Data.Nx]];
        return departure with { Z = [.. departure.Z, .. departure.Z[..Data.Nx]], U = u };
    }

    protected override void FromInner(Vec innerZ, Vec innerU, Vec outerZ, Vec outerU)
    {
        innerZ.First(Data.N).CopyTo(outerZ);
        WithoutCopies(innerU, outerU);
    }

    protected override Stop TranslateConflict()
    {
        WithoutCopies(InnerEvidence.Certificate.Weights, Certificate.Weights);
        return Certificate.TryConflict() ? Stop.Infeasible : Stop.Stuck;
    }

    // The lifted bound is never below the true one, so that falls along the same ray.
    protected override Stop TranslateRay()
    {
        Certificate ray = InnerEvidence.Certificate;
        ray.X.CopyTo(Certificate.X);
        WithoutCopies(ray.U, Certificate.U);
        WithoutCopies(ray.Weights, Certificate.Weights);
        return Certificate.TryDescentAtAnyLevel(ray.Dx) ? Stop.Unbounded : Stop.Stuck;
    }

    private void WithoutCopies(Vec inner, Vec outer)
    {
        inner.First(Data.M).CopyTo(outer);
        inner.Part(Data.M + Data.Nx, Data.N).CopyTo(outer.From(Data.M));
    }
}
