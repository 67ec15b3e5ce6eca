using MinimaxQP.Factors;
using MinimaxQP.Input;
using MinimaxQP.Steps;
using MinimaxQP.Strategy.Routes;

namespace MinimaxQP.Strategy;

/// <summary>The x that the minimiser may choose which is nearest, in units, to a given one.</summary>
internal sealed class Projection
{
    private readonly ProblemData own;
    private readonly Evidence evidence;
    private readonly DirectRoute route;
    private readonly Oversight oversight;

    public Projection(Bench bench)
    {
        ProblemData data = bench.Data;
        Vec perUnit = data.Equilibrated(bench.Dense).Reciprocals.First(data.Nx);
        int[] rows = [.. Enumerable.Range(0, data.M).Where(row => !data.InvolvesY(row) && data.Limits(row))];
        var draft = new Draft(new(data.Nx, 0, rows.Length), bench.Dense, bench.Arena);
        for (int k = 0; k < rows.Length + data.Nx; k++)
        {
            int j = k - rows.Length, constraint = j < 0 ? rows[k] : data.M + j;
            (draft.Lower[k], draft.Upper[k]) = (data.Lower[constraint], data.Upper[constraint]);
            if (j < 0)
                data.A.Row(constraint).CopyTo(draft.A.Row(k));
            else
                draft.G11[j, j] = perUnit[j] * perUnit[j];
        }

        Bench derived = bench.Derive(draft.ToProblem());
        (own, oversight) = (derived.Data, Oversight.Of(SolverOptions.Default, derived.Data.ConstraintCount));
        evidence = new Evidence(derived, SolverOptions.DefaultTolerance);
        var factor = SaddleFactor.OfUnits(data.Equilibrated(bench.Dense).OfVariables.First(data.Nx), data.Nx, bench.Dense, bench.Arena);
        route = new DirectRoute(derived, factor, new Suggestions(0, bench.Arena), evidence, oversight);
    }

    /// <summary>Returns null if none is found. The answer depends on x alone, not on earlier calls.</summary>
    public double[]? Of(ReadOnlySpan<double> x)
    {
        for (int j = 0; j < own.Nx; j++)
            own.C[j] = -own.G11[j, j] * x[j];
        route.Forget();
        oversight.Steps.Restart();
        return route.Run() == Stop.Done ? evidence.Answer.Z.Span.ToArray() : null;
    }
}
