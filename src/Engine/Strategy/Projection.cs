using MinimaxQP.Factors;
using MinimaxQP.Input;
using MinimaxQP.Memory;
using MinimaxQP.Steps;
using MinimaxQP.Strategy.Routes;

namespace MinimaxQP.Strategy;

/// <summary>The x that the minimiser may choose which is nearest, in units, to a given one.</summary>
internal static class Projection
{
    /// <summary>Returns null if none is found.</summary>
    public static double[]? Nearest(Bench bench, ReadOnlySpan<double> x)
    {
        ProblemData data = bench.Data;
        int[] rows = [.. data.MinimiserRows()];
        if (rows.Length == 0)
        {
            return
            [
                .. x[..data.Nx].ToArray()
                .Select((value, j) => Math.Clamp(value, data.Lower[data.M + j], data.Upper[data.M + j])),
            ];
        }

        using var arena = new Arena(bench.Arena);
        Units units = data.Equilibrated(bench.Dense);
        var draft = new Draft(new(data.Nx, 0, rows.Length), bench.Dense, arena);
        for (int k = 0; k < rows.Length + data.Nx; k++)
        {
            int j = k - rows.Length, constraint = j < 0 ? rows[k] : data.M + j;
            (draft.Lower[k], draft.Upper[k]) = (data.Lower[constraint], data.Upper[constraint]);
            if (j < 0)
                data.A.Row(constraint).CopyTo(draft.A.Row(k));
            else
                draft.C[j] = -x[j] * (draft.G11[j, j] = units.Reciprocals[j] * units.Reciprocals[j]);
        }

        Bench own = bench.Share(bench.Dense, arena).Derive(draft.ToProblem());
        var evidence = new Evidence(own, SolverOptions.DefaultTolerance);
        var factor = SaddleFactor.OfUnits(units.OfVariables.First(data.Nx), data.Nx, bench.Dense, arena);
        var oversight = Oversight.Of(SolverOptions.Default, own.Data.ConstraintCount);
        var route = new DirectRoute(own, factor, new Suggestions(0, arena), evidence, oversight);
        return route.Run() == Stop.Done ? evidence.Answer.Z.Span.ToArray() : null;
    }
}
