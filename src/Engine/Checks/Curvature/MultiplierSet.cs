using MinimaxQP.Numerics;
using static MinimaxQP.Checks.Curvature.Arrays;

namespace MinimaxQP.Checks.Curvature;

/// <summary>
/// All the multipliers that make y the maximiser's reply. Where its rows depend on each other in y they form a
/// polyhedron, and each of its vertices and rays tells the minimiser of a different slope.
/// </summary>
internal sealed class MultiplierSet(Contact[] rows, int nx, int ny, double noise, Budget budget)
{
    private readonly HashSet<string> seen = [];

    /// <summary>Each vertex and each extreme ray, once. A line is given as two rays.</summary>
    public IEnumerable<(double[] Values, bool IsRay)> Extremes()
    {
        // The normals have unit length, but only their parts in y decide what depends on what.
        double[] lengths = [.. rows.Select(row => Norm(row.Normal.AsSpan(nx)))];
        var changes = new Subspace(rows.Length);
        for (int j = 0; j < ny && changes.Dimension > 0; j++)
        {
            budget.Spend(0);
            changes.Cut([.. rows.Select((row, i) => row.Normal[nx + j] / lengths[i])]);
        }

        int[] signed = [.. Enumerable.Range(0, rows.Length).Where(i => !rows[i].IsTwoSided)];
        Subspace lines = changes.Copy();
        foreach (int i in signed)
            lines.Cut(UnitVector(rows.Length, i));
        foreach (double[] line in lines.Basis)
            changes.Cut(line);
        double[] given = [.. rows.Select((row, i) => row.Force * lengths[i])];
        return lines.Basis.SelectMany(line => new[] { line, Scaled(-1, line) })
            .Select(line => (Values: WithoutNoise(line, Tolerances.Dependent), IsRay: true))
            .Concat(Visit(given, changes, signed, 0))
            .Select(extreme => (extreme.Values.Select((value, i) => value / lengths[i]).ToArray(), extreme.IsRay));
    }

    private static double[] WithoutNoise(double[] values, double zero) =>
        [.. values.Select(value => Math.Abs(value) <= zero ? 0 : value)];

    // Sets one more multiplier to 0 at each level, until none can change. Those already 0 come first.
    private IEnumerable<(double[] Values, bool IsRay)> Visit(double[] point, Subspace changes, int[] signed, int first)
    {
        if (!budget.Spend(100 + 4.0 * changes.Dimension * point.Length))
            yield break;
        if (changes.Dimension == 0 && Admit(point, signed, noise, "vertex") is { } vertex)
            yield return (vertex, false);
        for (int sign = -1; sign <= 1 && changes.Dimension == 1; sign += 2)
        {
            if (Admit(Scaled(sign, changes.Basis[0]), signed, Tolerances.Dependent, "ray") is { } ray)
                yield return (ray, true);
        }

        if (first == 0)
            signed = [.. signed.OrderBy(i => point[i])];
        for (int k = first; k < signed.Length && changes.Dimension > 0 && !budget.IsSpent; k++)
        {
            Subspace fewer = changes.Copy();
            if (fewer.Cut(UnitVector(point.Length, signed[k])) is not { } lost)
                continue;
            double[] moved = [.. point];
            Axpy(-point[signed[k]] / lost[signed[k]], lost, moved);
            foreach ((double[] Values, bool IsRay) extreme in Visit(moved, fewer, signed, k + 1))
                yield return extreme;
        }
    }

    // An extreme is known by which of its signed entries are 0.
    private double[]? Admit(double[] values, int[] signed, double zero, string kind)
    {
        zero = Math.Max(zero, Tolerances.Touching * Norm(values));
        if (signed.Any(i => values[i] < -zero))
            return null;
        double[] clean = WithoutNoise(values, zero);
        return seen.Add(kind + string.Concat(signed.Select(i => clean[i] == 0 ? '0' : '+'))) ? clean : null;
    }
}
