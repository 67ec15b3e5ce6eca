using System.Numerics.Tensors;
using MinimaxQP.Portfolio.Prices;

namespace MinimaxQP.Portfolio;

/// <summary>
/// The game of the paper's Section 6.2: the attacker x minimises, and the investor y maximises,
/// ½xᵀHx + xᵀWy − ½yᵀΣy + μᵀy, subject to x + y ≤ 12 − b. H is a multiple of the identity, and W is diagonal.
/// </summary>
internal sealed class Market
{
    /// <summary>The liquidity level b at which nothing is left to trade.</summary>
    public const double Exhausted = 12;

    public Market(PriceHistory history)
    {
        Symbols = history.Symbols;
        double[][] returns = [.. history.Closes.Select(closes =>
            closes.Zip(closes.Skip(1), (before, after) => (after - before) / before).ToArray())];
        Mu = [.. returns.Select(series => series.Average())];
        double size = Mu.Sum(Math.Abs);
        if (!(size is > 0 and < 1e50))
            throw new InvalidDataException("The mean returns are all 0, or absurdly large, so the model cannot be scaled.");

        double[][] centred = [.. returns.Select((series, i) => series.Select(value => value - Mu[i]).ToArray())];
        double[][] covariance = [.. centred.Select(a => centred.Select(b => TensorPrimitives.Dot(a, b)).ToArray())];
        double scale = 0.2 * size / covariance.Max(row => row.Sum(Math.Abs));
        Sigma = [.. covariance.Select(row => row.Select(entry => scale * entry).ToArray())];

        double[] volumes = [.. history.Volumes.Select(series => series.Average())];
        double thinnest = volumes.Min();
        W = [.. volumes.Select(volume => size * thinnest / volume)];
        H = 0.1 * size;
    }

    public IReadOnlyList<string> Symbols { get; }

    public int Count => Symbols.Count;

    public double[] Mu { get; }

    public double[][] Sigma { get; }

    public double[] W { get; }

    public double H { get; }

    public static MatrixView Matrix(int rows, int columns, Func<int, int, double> entry) =>
        new(Enumerable.Range(0, rows * columns).Select(k => entry(k / columns, k % columns)).ToArray(), rows, columns);

    public double[] Each(Func<int, double> entry) => [.. Enumerable.Range(0, Count).Select(entry)];

    public MatrixView Diagonal(Func<int, double> entry) => Matrix(Count, Count, (i, j) => i == j ? entry(i) : 0);

    /// <summary>The minimax problem, without its sides.</summary>
    public Problem Game() => new()
    {
        G11 = Diagonal(_ => H),
        G12 = Diagonal(i => W[i]),
        G22 = Matrix(Count, Count, (i, j) => -Sigma[i][j]),
        Cy = Mu,
        A = Diagonal(_ => 1),
        B = Diagonal(_ => 1),
    };

    public double Value(double[] x, double[] y)
    {
        double value = 0;
        for (int i = 0; i < Count; i++)
            value += H * x[i] * x[i] / 2 + y[i] * (W[i] * x[i] + Mu[i] - TensorPrimitives.Dot(Sigma[i], y) / 2);
        return value;
    }
}
