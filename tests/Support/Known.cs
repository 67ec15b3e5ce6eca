using static MinimaxQP.Tests.Support.Plain;

namespace MinimaxQP.Tests.Support;

/// <summary>
/// A convex problem in small dyadic numbers, built around its exact answer, and the ways to restate it that must not
/// change that answer. The answer is Origin + Unit·Point, entry by entry; an infeasible problem has no Point.
/// </summary>
internal sealed record Known(
    int Nx, double[][] G, double[] C, double[][] D, double[] Lower, double[] Upper, double[]? Point)
{
    public static readonly string[] Restatements =
        [
            "variables",
            "rows",
            "objective",
            "all units",
            "origin",
            "slack",
            "unrelated",
            "no bound",
            "units and slack",
            "everything",
        ];

    public double[] Unit { get; init; } = [.. C.Select(_ => 1.0)];

    public double[] Origin { get; init; } = new double[C.Length];

    /// <summary>How far rounding may move a shifted problem's point: one part in 1e16, at a condition of 1e4.</summary>
    public double Slop { get; init; }

    private int N => C.Length;

    private int M => D.Length;

    /// <summary>
    /// Lower and Upper list the rows, and then the bounds. A flat problem has singular blocks, and so many answers.
    /// </summary>
    public static Known Draw(int seed, bool flat = false)
    {
        var random = new Random(seed);
        int most = random.Next(4) == 0 ? 12 : 4, nx = random.Next(most + 1), ny = random.Next(nx == 0 ? 1 : 0, most + 1);
        int n = nx + ny, m = random.Next(2 * most + 1);
        double Entry() => random.Next(3) == 0 ? 0 : random.Next(-3, 4);
        double[][] root = Table(n, n, (_, _) => Entry()), cross = Table(n, n, (_, _) => Entry());
        (int xRank, int yRank) = flat ? (random.Next(nx + 1) / 2, random.Next(ny + 1) / 2) : (nx, ny);
        double Square(int i, int j, int rank) => Sum(rank, k => root[i][k] * root[j][k]) + (i == j && !flat ? 1 : 0);
        double[][] g = Table(n, n, (i, j) =>
            i < nx != j < nx ? cross[Math.Min(i, j)][Math.Max(i, j)] : i < nx ? Square(i, j, xRank) : -Square(i, j, yRank));
        bool[] onX = [.. Enumerable.Range(0, m).Select(_ => random.Next(n) < nx)];
        double[][] d = Table(m, n, (i, j) => j < nx == onX[i] ? Entry() : 0);
        Known separate = Plant(random, nx, g, d);
        return (random.Next(8) == 0 ? separate.Contradict(random) : separate).Couple(random);
    }

    /// <summary>Any problem, with the answer that it was given.</summary>
    public static Known Of(Problem problem, SolveResult answer)
    {
        var p = new Plain(problem);
        return new(
            p.Nx, p.G, p.C, p.D[..p.M], p.Lower, p.Upper,
            answer.Status == SolveStatus.Optimal ? [.. answer.X, .. answer.Y] : null);
    }

    public Problem ToProblem() => new()
    {
        G11 = Table(Nx, Nx, (i, j) => G[i][j]),
        G12 = Table(Nx, N - Nx, (i, j) => G[i][Nx + j]),
        G22 = Table(N - Nx, N - Nx, (i, j) => G[Nx + i][Nx + j]),
        Cx = C[..Nx],
        Cy = C[Nx..],
        A = Table(M, Nx, (i, j) => D[i][j]),
        B = Table(M, N - Nx, (i, j) => D[i][Nx + j]),
        Lower = Lower[..M],
        Upper = Upper[..M],
        XLower = Lower[M..(M + Nx)],
        XUpper = Upper[M..(M + Nx)],
        YLower = Lower[(M + Nx)..],
        YUpper = Upper[(M + Nx)..],
    };

    /// <summary>
    /// The largest error of a result's point, in the original units, beyond what the origin's rounding explains.
    /// </summary>
    public double Error(SolveResult result) => result.X.Concat(result.Y)
        .Select((value, j) => (Math.Abs(value - Origin[j] - Unit[j] * Point![j]) - 1e-15 * Math.Abs(Origin[j])) / Unit[j])
            .Max() - Slop;

    public Known Restate(string how, Random random)
    {
        double Power(int most) => Math.Pow(10, random.Next(-most, most + 1));
        return how switch
        {
            "variables" => Scale(_ => Power(8), _ => 1, 1),
            "rows" => Scale(_ => 1, _ => Power(8), 1),
            "objective" => Scale(_ => 1, _ => 1, Power(16)),
            "all units" => Scale(_ => Power(8), _ => Power(8), Power(8)),
            "origin" => Shift([.. C.Select(_ => random.Next(-1, 2) * 1e9)]),
            "slack" => WithSlack(random),
            "unrelated" => WithUnrelated(random),
            "no bound" => this with
            {
                Lower = [.. Lower.Select(side => Math.Max(side, -1e15))],
                Upper = [.. Upper.Select(side => Math.Min(side, 1e15))],
            },
            "units and slack" => WithSlack(random).Restate("all units", random),
            _ => WithUnrelated(random).WithSlack(random).Scale(_ => Power(4), _ => Power(4), Power(4)),
        };
    }

    // Constraints are slack, touching or pushing at random, so many answers are degenerate.
    private static Known Plant(Random random, int nx, double[][] g, double[][] d)
    {
        int n = g.Length;
        double[] point = [.. g.Select(_ => random.Next(4) == 0 ? 0 : random.Next(-24, 25) / 8.0)];
        double[] c = [.. g.Select(row => -Dot(row, point))], lower = new double[d.Length + n];
        double[] upper = new double[d.Length + n];
        foreach ((double[] row, int i) in d.Concat(Table(n, n, (i, j) => i == j ? 1 : 0)).Select((row, i) => (row, i)))
        {
            double Room() => random.Next(2) == 0 ? double.PositiveInfinity : random.Next(1, 17) / 8.0;
            int kind = random.Next(12), side = 2 * random.Next(2) - 1;
            (double near, double far) = kind == 0 ? (0, 0) : kind < 5 ? (0, Room()) : (Room(), Room());
            (lower[i], upper[i]) = (Dot(row, point) - (side > 0 ? far : near), Dot(row, point) + (side > 0 ? near : far));
            double u = kind < 4 ? side * random.Next(1, 33) / 8.0 * (row[nx..].Any(entry => entry != 0) ? -1 : 1) : 0;
            c = [.. c.Zip(row, (sum, entry) => sum - u * entry)];
        }

        return new(nx, g, c, d, lower, upper, point);
    }

    // Adds two rows of one player, and a third that their sum cannot meet.
    private Known Contradict(Random random)
    {
        bool onX = random.Next(N) < Nx;
        double[][] pair = Table(2, N, (_, j) => j < Nx == onX ? random.Next(1, 4) * (2 * random.Next(2) - 1) : 0);
        double[] sum = [.. pair[0].Zip(pair[1], (a, b) => a + b)];
        double none = double.PositiveInfinity;
        return WithRow(pair[0], -none, Dot(pair[0], Point!)).WithRow(pair[1], -none, Dot(pair[1], Point!))
            .WithRow(sum, Dot(sum, Point!) + random.Next(1, 9) / 8.0, none) with
        { Point = null };
    }

    // Writing y + Px for y couples the rows, and changes no value. Bounds on y become rows.
    private Known Couple(Random random)
    {
        if (random.Next(2) == 0 || Nx == 0)
            return this;
        Known rowed = this;
        for (int j = Nx; j < N; j++)
            rowed = rowed.WithRow([.. C.Select((_, k) => k == j ? 1.0 : 0)], Lower[M + j], Upper[M + j]);
        double[][] columns = Table(N, N, (j, i) => i == j ? 1 : i >= Nx && j < Nx ? random.Next(-1, 2) : 0);
        double[] Through(double[] row) => [.. columns.Select(column => Dot(column, row))];
        double[][] half = [.. G.Select(Through)];
        return rowed with
        {
            G = [.. C.Select((_, j) => Through([.. half.Select(row => row[j])]))],
            C = Through(C),
            D = [.. rowed.D.Select(Through)],
            Lower = [.. rowed.Lower.Select((side, i) => i < rowed.M + Nx ? side : double.NegativeInfinity)],
            Upper = [.. rowed.Upper.Select((side, i) => i < rowed.M + Nx ? side : double.PositiveInfinity)],
            Point = Point?.Select((value, i) => i < Nx ? value : value - Sum(Nx, j => columns[j][i] * Point[j])).ToArray(),
        };
    }

    private Known WithRow(double[] row, double lower, double upper) =>
        this with
        {
            D = [.. D, row],
            Lower = [.. Lower[..M], lower, .. Lower[M..]],
            Upper = [.. Upper[..M], upper, .. Upper[M..]],
        };

    private Known Scale(Func<int, double> ofVariable, Func<int, double> ofRow, double ofObjective)
    {
        double[] unit = [.. Enumerable.Range(0, N).Select(ofVariable)];
        double[] sides = [.. Enumerable.Range(0, M).Select(ofRow), .. unit];
        return this with
        {
            G = Table(N, N, (i, j) => ofObjective * G[i][j] / (unit[i] * unit[j])),
            C = [.. C.Select((entry, j) => ofObjective * entry / unit[j])],
            D = Table(M, N, (i, j) => sides[i] * D[i][j] / unit[j]),
            Lower = [.. Lower.Zip(sides, (side, scale) => side * scale)],
            Upper = [.. Upper.Zip(sides, (side, scale) => side * scale)],
            Unit = [.. Unit.Zip(unit, (a, b) => a * b)],
            Origin = [.. Origin.Zip(unit, (a, b) => a * b)],
        };
    }

    private Known Shift(double[] origin)
    {
        double[] moved = [.. D.Select(row => Dot(row, origin)), .. origin];
        return this with
        {
            C = [.. C.Select((entry, j) => entry - Dot(G[j], origin))],
            Lower = [.. Lower.Zip(moved, (side, by) => side + by)],
            Upper = [.. Upper.Zip(moved, (side, by) => side + by)],
            Origin = origin,
            Slop = 1e-12 * origin.Max(Math.Abs),
        };
    }

    // It would ease the minimiser's rows, at a cost that no multiplier repays.
    private Known WithSlack(Random random)
    {
        bool Eases(int i) => Point is not null && D[i][Nx..].All(entry => entry == 0) && random.Next(2) == 0;
        double curvature = Math.Pow(10, -random.Next(10)), cost = Math.Pow(10, random.Next(3, 16));
        return WithVariable(Nx, Nx + 1, curvature, cost, i => Eases(i) ? -1 : 0, 0, origin: 0);
    }

    private Known WithUnrelated(Random random)
    {
        (double size, int sign) = (Math.Pow(10, random.Next(16)), 2 * random.Next(2) - 1);
        return WithVariable(Nx, sign > 0 ? Nx + 1 : Nx, sign, -sign * size, _ => 0, double.NegativeInfinity, origin: size);
    }

    private Known WithVariable(
        int at, int nx, double curvature, double cost, Func<int, double> inRow, double lower, double origin)
    {
        static T[] Insert<T>(T[] values, int index, T value) => [.. values[..index], value, .. values[index..]];
        double[][] g = Insert([.. G.Select(row => Insert(row, at, 0))], at, Insert(new double[N], at, curvature));
        double[][] d = [.. D.Select((row, i) => Insert(row, at, inRow(i)))];
        double[]? point = Point is null ? null : Insert(Point, at, 0);
        return new(
            nx, g, Insert(C, at, cost), d, Insert(Lower, M + at, lower), Insert(Upper, M + at, double.PositiveInfinity),
            point)
        {
            Unit = Insert(Unit, at, 1),
            Origin = Insert(Origin, at, origin),
        };
    }
}
