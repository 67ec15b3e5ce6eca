using static MinimaxQP.Tests.Support.Plain;

namespace MinimaxQP.Tests.Support;

/// <summary>Seeded problems whose blocks have any rank. Their rows are those of <see cref="RandomProblem"/>.</summary>
internal sealed record SingularProblem(int MostVariables, int MostRows)
{
    public int FewestVariables { get; init; }

    public bool Coupled { get; init; }

    /// <summary>Whether G11 is any symmetric matrix, and not a semidefinite one.</summary>
    public bool Indefinite { get; init; }

    public bool BoxedX { get; init; }

    public bool BoxedY { get; init; }

    public Problem Draw(int seed)
    {
        var random = new Random(seed);
        int nx = random.Next(FewestVariables, MostVariables + 1);
        int ny = random.Next(Math.Max(FewestVariables, nx == 0 ? 1 : 0), MostVariables + 1);
        bool integers = seed % 2 == 0;
        var rows = new RandomProblem(nx, ny, random.Next(MostRows + 1))
        {
            Integers = integers,
            Degenerate = integers && random.Next(2) == 0,
            MinimiserConstraints = true,
            Feasible = random.Next(6) > 0,
        };
        Problem problem = rows.Draw(~seed);
        double Number() => integers ? random.Next(-2, 3) : 4 * random.NextDouble() - 2;
        double[][] Square(int order, Func<int, int> sign)
        {
            double[][] root = Table(order, random.Next(order + 1), (_, _) => Number());
            return Table(order, order, (i, j) => Sum(root[i].Length, k => sign(k) * (root[i][k] * root[j][k])));
        }

        bool[] onY = new Plain(problem).OnY;
        bool crossed = random.Next(4) > 0;
        return problem with
        {
            G11 = Square(nx, k => Indefinite && k % 2 == 0 ? -1 : 1),
            G12 = Table(nx, ny, (_, _) => crossed ? Number() : 0),
            G22 = Square(ny, _ => -1),
            A = Coupled || problem.A.IsEmpty ? problem.A : Table(rows.Rows, nx, (i, j) => onY[i] ? 0 : problem.A[i, j]),
            XLower = BoxedX ? Box(problem.XLower!, -1) : problem.XLower,
            XUpper = BoxedX ? Box(problem.XUpper!, 1) : problem.XUpper,
            YLower = BoxedY ? Box(problem.YLower!, -1) : problem.YLower,
            YUpper = BoxedY ? Box(problem.YUpper!, 1) : problem.YUpper,
        };
    }

    private static double[] Box(double[] sides, int sign) =>
        [.. sides.Select(side => double.IsFinite(side) ? side : 4 * sign)];
}
