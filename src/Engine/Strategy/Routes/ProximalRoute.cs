using MinimaxQP.Factors;
using MinimaxQP.Input;
using MinimaxQP.Numerics;
using MinimaxQP.Steps;

namespace MinimaxQP.Strategy.Routes;

/// <summary>
/// Proximal rounds: the direct route on f + ½ε‖x − xₖ‖² − ½ε‖y − yₖ‖², in units, again and again. It works at the problem's
/// own size, where the exact routes triple it, so it is the quick way to the right face of a large coupled problem.
/// Once the rounds keep one face, the point is solved for on it with no ridge.
/// </summary>
internal sealed class ProximalRoute(
    Bench bench, Evidence evidence, Bench ridged, Vec ridge, SaddleFactor factor, Oversight oversight)
    : Restatement(bench, evidence, ridged, oversight)
{
    /// <summary>
    /// The values of ε, in turn. A smaller one moves further in a round, and conditions the factor worse.
    /// </summary>
    public static readonly double[] Ridges = [1e-2, 1e-4, 1e-6];

    private const int MostRounds = 12;

    private readonly Suggestions start = new(ridged.Data.ConstraintCount + ridged.Data.N, bench.Arena);

    protected override Route Inner => field ??= new DirectRoute(InnerBench, factor, start, InnerEvidence, Oversight);

    /// <summary>Returns null if even the ridged problem has no saddle factor.</summary>
    public static ExactPlan.Maker? Plan(Bench bench, double epsilon, Oversight oversight)
    {
        ProblemData data = bench.Data;
        Vec perUnit = data.Equilibrated(bench.Dense).Reciprocals, ridge = bench.Arena.Vector(data.N);
        var draft = new Draft(data.Size, bench.Dense, bench.Arena, hasCrossTerm: !data.G12.IsEmpty);
        draft.Embed(data);
        for (int j = 0; j < data.N; j++)
        {
            ridge[j] = (j < data.Nx ? epsilon : -epsilon) * perUnit[j] * perUnit[j];
            (j < data.Nx ? ref draft.G11[j, j] : ref draft.G22[j - data.Nx, j - data.Nx]) += ridge[j];
        }

        Bench ridged = bench.Derive(draft.ToProblem());
        return SaddleFactor.Of(ridged.Data, bench.Dense, bench.Arena, oversight.Meter) is { } factor
            ? (own, evidence, limits) => new ProximalRoute(own, evidence, ridged, ridge, factor, limits)
            : null;
    }

    /// <summary>Starts from the departure's point, and keeps its active constraints.</summary>
    public override Stop Run(Departure? departure = null)
    {
        double[] centre = departure?.Z ?? new double[Data.N], held = departure?.U ?? new double[Data.ConstraintCount];
        for (int constraint = 0; constraint < held.Length; constraint++)
        {
            if (held[constraint] != 0)
                start.Add(constraint, Sign.Of(held[constraint]), isMultiplierSign: true);
        }

        for (int round = 1; ; round++)
        {
            for (int j = 0; j < Data.N; j++)
                InnerBench.Data.C[j] = Data.C[j] - ridge[j] * centre[j];
            Stop stop = Inner.Run();
            if (stop != Stop.Done || round == MostRounds)
                return Translate(stop);
            double[] before = held;
            (centre, held) = (InnerEvidence.Answer.Z.Span.ToArray(), InnerEvidence.Answer.U.Span.ToArray());
            bool keptItsFace = held.Zip(before).All(pair => Sign.Of(pair.First) == Sign.Of(pair.Second));
            if (keptItsFace)
                return Translate(stop);
        }
    }

    protected override Stop TranslateRay()
    {
        Certificate.CopyFrom(InnerEvidence.Certificate);
        return Certificate.TryDescentAtAnyLevel(InnerEvidence.Certificate.Dx) ? Stop.Unbounded : Stop.Stuck;
    }
}
