using MinimaxQP.Numerics;
using static MinimaxQP.Checks.Curvature.Arrays;

namespace MinimaxQP.Checks.Curvature;

/// <summary>Lawson and Hanson's non-negative least squares: the point of a cone that is nearest to a target.</summary>
internal static class ConeFit
{
    /// <summary>Weights ≥ 0 for the generators, which have unit length, and what they leave of the target.</summary>
    public static (double[] Weights, double[] Remainder) Fit(
        IReadOnlyList<double[]> generators, double[] target, Budget budget)
    {
        var weights = new double[generators.Count];
        List<int> used = [];
        double[] remainder = target;
        double noise = Tolerances.SumRounding * Norm(target);
        for (int round = 0; round < 3 * generators.Count; round++)
        {
            double[] pulls = Multiply(generators, remainder);
            int best = Enumerable.Range(0, pulls.Length).MaxBy(k => used.Contains(k) ? double.MinValue : pulls[k]);
            if (used.Contains(best) || pulls[best] <= Math.Max(noise, Tolerances.Dependent * Norm(remainder)))
                break;
            used.Add(best);
            do
            {
                budget.Spend(4.0 * used.Count * used.Count * target.Length);
            }
            while (!MoveToward(LeastSquares([.. used.Select(k => generators[k])], target), used, weights));
            remainder = Scaled(-1, Combine(weights, generators, target.Length));
            Axpy(1, target, remainder);
        }

        return (weights, remainder);
    }

    // Returns whether it got there; if not, a weight has reached 0 and is dropped.
    private static bool MoveToward(double[] goal, List<int> used, double[] weights)
    {
        (double length, int blocking) = (1, -1);
        for (int k = 0; k < used.Count; k++)
        {
            double toZero = goal[k] < 0 ? weights[used[k]] / (weights[used[k]] - goal[k]) : 1;
            if (toZero < length)
                (length, blocking) = (toZero, k);
        }

        for (int k = 0; k < used.Count; k++)
            weights[used[k]] = k == blocking ? 0 : Math.Max(0, weights[used[k]] + length * (goal[k] - weights[used[k]]));
        if (blocking >= 0)
            used.RemoveAt(blocking);
        return blocking < 0;
    }

    // Modified Gram–Schmidt on the columns and the target together, then back substitution.
    private static double[] LeastSquares(double[][] columns, double[] target)
    {
        int n = columns.Length;
        double[][] q = [.. columns.Append(target).Select(column => (double[])[.. column])], r = new double[n][];
        for (int i = 0; i < n; i++)
        {
            r[i] = new double[n + 1];
            double squares = Dot(q[i], q[i]);
            for (int j = i + 1; j <= n && squares > 0; j++)
                Axpy(-(r[i][j] = Dot(q[i], q[j]) / squares), q[i], q[j]);
        }

        var solution = new double[n];
        for (int i = n - 1; i >= 0; i--)
            solution[i] = r[i][n] - Dot(solution, r[i]);
        return solution;
    }
}
