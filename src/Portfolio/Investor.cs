using System.Numerics.Tensors;

namespace MinimaxQP.Portfolio;

/// <summary>An attack x, the investor's best reply y, and the value q(x) that results.</summary>
internal sealed record Outcome(double[] Attack, double[] Reply, double Q);

/// <summary>Finds best replies. Σ is factored once, and each reply starts from the one before.</summary>
internal sealed class Investor(Market market, CancellationToken token) : IDisposable
{
    private const int MostSweeps = 30;

    private readonly ReusableSolver solver = new(new Problem { G22 = market.Game().G22 });

    /// <param name="x">The attack.</param>
    /// <param name="room">12 − b.</param>
    public Outcome Reply(double[] x, double room)
    {
        solver.SetLinearTerms([], market.Each(i => market.Mu[i] + market.W[i] * x[i]));
        solver.SetYBounds([], market.Each(i => room - x[i]));
        double[] y = Optimal(solver.Solve(token)).Y;
        return new(x, y, market.Value(x, y));
    }

    /// <summary>
    /// Whether a few sweeps of coordinate ascent, from a guess, find a reply worth the given value. Any reply bounds
    /// q(x) from below, so this rules out most random attacks for a fraction of a solve.
    /// </summary>
    public bool CanSecure(double value, double[] x, double room, double[] guess)
    {
        token.ThrowIfCancellationRequested();
        double[] y = market.Each(i => Math.Min(guess[i], room - x[i]));
        double secured = market.Value(x, y);
        for (int sweep = 0; sweep < MostSweeps && secured < value; sweep++)
        {
            for (int i = 0; i < y.Length; i++)
            {
                double slope = market.Mu[i] + market.W[i] * x[i] - TensorPrimitives.Dot(market.Sigma[i], y);
                double curvature = market.Sigma[i][i];
                double step = Math.Min(slope / curvature, room - x[i] - y[i]);
                y[i] += step;
                secured += step * (slope - curvature * step / 2);
            }
        }

        return secured >= value;
    }

    /// <summary>
    /// Each QP of the study is strictly convex and feasible, so only a singular Σ can keep it from being solved.
    /// </summary>
    public static SolveResult Optimal(SolveResult result) => result.Status == SolveStatus.Optimal
        ? result
        : throw new InvalidDataException(
            "The covariance Σ is not definite to working precision: "
            + "some symbol's returns are a combination of the others', as when one is listed under two names.");

    public void Dispose() => solver.Dispose();
}
