namespace MinimaxQP.Portfolio;

/// <summary>
/// The game's normalised Nash equilibrium, as the zero of z − ẑ(z), where ẑ(z) maximises the regularised
/// Nikaido–Isoda function f(x, ŷ) − f(x̂, y) − ½γ‖z − ẑ‖² over x̂ + ŷ ≤ 12 − b.
/// </summary>
internal sealed class NikaidoIsoda(Market market, CancellationToken token) : IDisposable
{
    private const double Gamma = 0.01;
    private const int MostIterations = 500, MostHalvings = 20;

    private readonly int n = market.Count;
    private readonly ReusableSolver inner = new(InnerProblem(market));

    /// <summary>The attacker's half of the equilibrium, by Gauss–Newton with a backtracking line search.</summary>
    public double[] Attack(double room)
    {
        inner.SetH(market.Each(_ => -room));
        Point point = Evaluate(new double[2 * n]);
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            Point target = Evaluate(ZeroOfLinearModel(point.Active, room));
            if (target.Active.SequenceEqual(point.Active) || target.Residual <= 1e-12 * (1 + target.Z.Max(Math.Abs)))
                return target.Z[..n];
            point = Backtrack(point, target);
        }

        throw new InvalidDataException(
            $"The Nikaido–Isoda iteration did not converge at b = {Market.Exhausted - room:G6}.");
    }

    public void Dispose() => inner.Dispose();

    // ẑ is one vector, so this is a plain convex QP.
    private static Problem InnerProblem(Market market)
    {
        int n = market.Count;
        return new Problem
        {
            G11 = Market.Matrix(2 * n, 2 * n, (i, j) =>
                (i >= n && j >= n ? market.Sigma[i - n][j - n] : i == j ? market.H : 0) + (i == j ? Gamma : 0)),
            A = Market.Matrix(n, 2 * n, (i, j) => j % n == i ? 1 : 0),
        };
    }

    // At a kink no short step need help; the whole one then moves on to another piece.
    private Point Backtrack(Point from, Point target)
    {
        Point trial = target;
        for (int halvings = 0; halvings < MostHalvings; halvings++)
        {
            if (trial.Residual <= (1 - Math.ScaleB(1e-4, -halvings)) * from.Residual)
                return trial;
            trial = Evaluate([.. from.Z.Zip(trial.Z, (a, b) => (a + b) / 2)]);
        }

        return target;
    }

    private Point Evaluate(double[] z)
    {
        double[] onX = market.Each(i => market.W[i] * z[n + i] - Gamma * z[i]);
        double[] onY = market.Each(i => -market.W[i] * z[i] - market.Mu[i] - Gamma * z[n + i]);
        inner.SetLinearTerms([.. onX, .. onY], []);
        SolveResult best = Investor.Optimal(inner.Solve(token));
        double residual = Math.Sqrt(z.Zip(best.X, (a, b) => (a - b) * (a - b)).Sum());
        return new(z, residual, [.. best.Multipliers.Rows.Select(multiplier => multiplier != 0)]);
    }

    // While the same rows are active, z − ẑ(z) is affine with a regular Jacobian, so the Gauss–Newton step ends at its
    // zero. There x = −Wy/H on a slack row and x = room − y on an active one, which leaves a definite system in y.
    private double[] ZeroOfLinearModel(bool[] active, double room)
    {
        (double h, double[] w) = (market.H, market.W);
        var system = new Problem
        {
            G11 = Market.Matrix(n, n, (i, j) => market.Sigma[i][j] + (i != j ? 0 : active[i] ? h : w[i] * w[i] / h)),
            Cx = market.Each(i => -market.Mu[i] - (active[i] ? (w[i] + h) * room : 0)),
        };
        double[] y = Investor.Optimal(Solver.Solve(system, null, token)).X;
        return [.. market.Each(i => active[i] ? room - y[i] : -w[i] * y[i] / h), .. y];
    }

    private sealed record Point(double[] Z, double Residual, bool[] Active);
}
