using static MinimaxQP.Tests.Support.Plain;

namespace MinimaxQP.Tests.Support;

/// <summary>A constraint that can be held, and its finite sides.</summary>
internal sealed record Holdable(int Row, double Lower, double Upper);

/// <summary>
/// The stationary points with some constraints held, one for each choice of their sides. The equations are linear in the
/// sides, so one elimination serves every choice.
/// </summary>
internal sealed class Face
{
    private readonly Plain p;
    private readonly Holdable[] held;

    // The point and the multipliers with every side at 0, and then what a unit of each side adds.
    private readonly double[][] columns;

    // Those sums for the sides chosen so far.
    private readonly double[][] sums;
    private readonly int[] signs;

    private Face(Plain p, Holdable[] held, double[][] columns)
    {
        (this.p, this.held, this.columns) = (p, held, columns);
        sums = [.. columns.Select(column => column.ToArray())];
        signs = new int[held.Length];
    }

    /// <summary>Null if the equations are singular.</summary>
    public static Face? Of(Plain p, Holdable[] held)
    {
        int n = p.N, order = n + held.Length;
        double Entry(int i, int j) => Math.Min(i, j) >= n ? 0
            : Math.Max(i, j) >= n ? p.D[held[Math.Max(i, j) - n].Row][Math.Min(i, j)]
            : p.G[i][j];
        double Right(int k, int i) => k == 0 ? (i < n ? -p.C[i] : 0) : i == n + k - 1 ? 1 : 0;
        double[][]? columns = SolveEach(Table(order, order, Entry), Table(held.Length + 1, order, Right));
        return columns is null ? null : new(p, held, columns);
    }

    /// <summary>
    /// Visits each point at which the maximiser's multipliers have the right signs, so that y is a reply.
    /// </summary>
    public void VisitReplies(Action<double[]> visit, int chosen = 0)
    {
        if (chosen == held.Length)
        {
            if (IsReply(sums[chosen]))
                visit(sums[chosen][..p.N]);
            return;
        }

        (_, double lower, double upper) = held[chosen];
        foreach (int sign in (ReadOnlySpan<int>)(lower == upper ? [0] : [-1, 1]))
        {
            double side = sign > 0 ? upper : lower;
            if (!double.IsFinite(side))
                continue;
            signs[chosen] = sign;
            (double[] before, double[] after, double[] column) = (sums[chosen], sums[chosen + 1], columns[chosen + 1]);
            for (int i = 0; i < after.Length; i++)
                after[i] = before[i] + side * column[i];
            VisitReplies(visit, chosen + 1);
        }
    }

    private bool IsReply(double[] solution)
    {
        for (int k = 0; k < held.Length; k++)
        {
            if (p.OnY[held[k].Row] && signs[k] * solution[p.N + k] > 1e-9)
                return false;
        }

        return true;
    }
}
