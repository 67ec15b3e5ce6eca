using static MinimaxQP.Tests.Support.Plain;

namespace MinimaxQP.Tests.Support;

/// <summary>
/// The global minimax value of a tiny problem with any blocks, from the stationary point of every face. The least
/// value is at one of those, or else along a ray.
/// </summary>
internal sealed class Enumeration
{
    // Far beyond any vertex of these problems. A value that depends on it is on a ray.
    private const double Far = 1e4;

    private readonly Plain p;
    private readonly (int Row, double Side)[] held;

    private Enumeration(Plain p, (int Row, double Side)[] held) => (this.p, this.held) = (p, held);

    /// <summary>The status, and for an optimal problem the value. Its data must be of order 1.</summary>
    public static (SolveStatus Status, double Value) Solve(Problem problem)
    {
        var p = new Plain(problem);
        if (double.IsPositiveInfinity(Least(Nearest(p), double.PositiveInfinity)))
            return (SolveStatus.Infeasible, 0);
        double near = Least(p, Far), far = Least(p, 2 * Far);
        bool isBounded = double.IsFinite(near) && Math.Abs(near - far) <= 1e-5 * (1 + Math.Abs(near)) && !LeavesNoReply(p);
        return isBounded ? (SolveStatus.Optimal, near) : (SolveStatus.Unbounded, 0);
    }

    // The set of x that have a reply is convex, so it holds the minimiser's polyhedron if it holds its vertices.
    private static bool LeavesNoReply(Plain p)
    {
        int[] limits = [.. Enumerable.Range(0, p.D.Length).Where(i => !p.OnY[i])];
        return p.Nx > 0 && Choices(Sides(p, limits, Far), p.Nx, p.Nx)
            .Select(ends => Plain.Solve([.. ends.Select(end => p.D[end.Row][..p.Nx])], [.. ends.Select(end => end.Side)]))
            .Where(x => x is not null && IsAllowed(p, [.. x, .. new double[p.Ny]], limits, Far))
            .Any(x => double.IsPositiveInfinity(Least(Nearest(p, x), double.PositiveInfinity)));
    }

    // The nearest point that meets every constraint, as a problem of one player; optionally with x fixed.
    private static Plain Nearest(Plain p, double[]? x = null)
    {
        int first = x?.Length ?? 0, n = p.N - first;
        int[] rows = [.. Enumerable.Range(0, p.D.Length).Where(i => (x is null || p.OnY[i]) && (double.IsFinite(p.Lower[i]) || double.IsFinite(p.Upper[i])))];
        double Fixed(int i) => x is null ? 0 : Dot(x, p.D[i]);
        return new(new Problem
        {
            G11 = Table(Math.Max(n, 1), Math.Max(n, 1), (i, j) => i == j ? 1 : 0),
            A = Table(rows.Length, Math.Max(n, 1), (i, j) => j < n ? p.D[rows[i]][first + j] : 0),
            Lower = [.. rows.Select(i => p.Lower[i] - Fixed(i))],
            Upper = [.. rows.Select(i => p.Upper[i] - Fixed(i))],
        });
    }

    // Any point whose y is a reply to its x has the value V(x). The least is where the equations of some face, with x boxed,
    // have one solution; a flat direction leads on to a smaller face. Both players are boxed, so that each has such a face.
    private static double Least(Plain p, double box)
    {
        double least = double.PositiveInfinity;
        int[] all = [.. Enumerable.Range(0, p.D.Length)];
        foreach ((int Row, double Side)[] held in Choices(Sides(p, all, box), 0, p.N))
        {
            if (new Enumeration(p, held).Point(box) is not { } z || !IsAllowed(p, z, all, box))
                continue;
            least = Math.Min(least, p.Objective(z));
            if (double.IsInfinity(box))
                break;
        }

        return least;
    }

    private static (int Row, double Side)[] Sides(Plain p, int[] constraints, double box) =>
    [
        .. constraints.SelectMany(
            i => new[] { Lower(p, i, box), Upper(p, i, box) }.Distinct().Where(double.IsFinite).Select(side => (i, side)))
            .Where(end => p.D[end.i].Any(entry => entry != 0)),
    ];

    // The maximiser's box is the larger, so that it can answer any x in the minimiser's.
    private static double Reach(Plain p, int constraint, double box) =>
        constraint < p.M ? double.PositiveInfinity : p.OnY[constraint] ? 1000 * box : box;

    private static double Lower(Plain p, int constraint, double box) =>
        Math.Max(p.Lower[constraint], -Reach(p, constraint, box));

    private static double Upper(Plain p, int constraint, double box) =>
        Math.Min(p.Upper[constraint], Reach(p, constraint, box));

    private static bool IsAllowed(Plain p, double[] z, int[] constraints, double box) => constraints.All(i =>
        Math.Max(Dot(p.D[i], z) - Upper(p, i, box), Lower(p, i, box) - Dot(p.D[i], z)) <= 1e-9 + 1e-12 * Terms(p.D[i], z));

    private static IEnumerable<(int Row, double Side)[]> Choices(
        (int Row, double Side)[] ends, int fewest, int most, int first = 0, int lastRow = -1)
    {
        if (fewest <= 0)
            yield return [];
        for (int k = first; k < ends.Length && most > 0; k++)
        {
            foreach ((int Row, double Side)[] rest in ends[k].Row == lastRow ? [] : Choices(ends, fewest - 1, most - 1, k + 1, ends[k].Row))
                yield return [ends[k], .. rest];
        }
    }

    // Null unless the maximiser's multipliers have the right signs, so that y is a reply.
    private double[]? Point(double box)
    {
        int n = p.N;
        double[][] kkt = Table(n + held.Length, n + held.Length, (i, j) =>
            i < n ? (j < n ? p.G[i][j] : p.D[held[j - n].Row][i]) : j < n ? p.D[held[i - n].Row][j] : 0);
        if (Plain.Solve(kkt, [.. p.C.Select(c => -c), .. held.Select(end => end.Side)]) is not { } solution)
            return null;
        bool Pushes(int k) => p.Lower[held[k].Row] == p.Upper[held[k].Row]
            || (held[k].Side == Upper(p, held[k].Row, box) ? -1 : 1) * solution[n + k] >= -1e-9;
        return Enumerable.Range(0, held.Length).All(k => !p.OnY[held[k].Row] || Pushes(k)) ? solution[..n] : null;
    }
}
