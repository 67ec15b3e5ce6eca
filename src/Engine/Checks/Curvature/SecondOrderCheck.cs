using MinimaxQP.Input;
using MinimaxQP.Kernels;
using MinimaxQP.Memory;
using MinimaxQP.Numerics;
using static MinimaxQP.Checks.Curvature.Arrays;

namespace MinimaxQP.Checks.Curvature;

internal enum WayKind
{
    /// <summary>The value falls along the move.</summary>
    Falls,

    /// <summary>After the move in x, the change in the multipliers shows that the maximiser has no reply.</summary>
    LeavesNoReply,

    /// <summary>The value falls from these multipliers unless a far-off reply, as good as y, prevents it.</summary>
    Doubtful,
}

/// <summary>A way down from a stationary point, in the caller's units: the move (dz, du) from the multipliers U.</summary>
internal sealed record WayDown(WayKind Kind, double[] U, double[] Dz, double[] Du);

/// <summary>
/// Decides whether a stationary point is a local minimum of the value. It is one just when, for every vertex and ray of
/// the maximiser's multipliers, no allowed move has a negative slope, nor no slope and a negative curvature.
/// </summary>
internal sealed class SecondOrderCheck
{
    /// <summary>With up to this many contacts that have no force or depend on others, every case is tried.</summary>
    public const int MostDegenerate = 12;

    /// <summary>The most variables and contacts: the elimination is cubic in them, and not blocked.</summary>
    public const int MostUnknowns = 1500;

    // In multiplications: far above what a dozen contacts need, and a moment's work for more of them.
    private const double FullBudget = 2e10, ProbingBudget = 3e7;

    private readonly ProblemData data;
    private readonly Neighbourhood near;
    private readonly Budget budget;
    private readonly double[] given, push;
    private readonly double[][] generators;
    private readonly double noise;
    private Subspace? moves;

    private SecondOrderCheck(ProblemData data, KktCheck check, Contact[] contacts, Vec scratch, Watch watch)
    {
        this.data = data;
        near = new Neighbourhood(data, contacts, scratch);
        bool few = contacts.Count(contact => contact.Force == 0 && !contact.IsTwoSided) <= MostDegenerate;
        budget = new Budget(few ? FullBudget : ProbingBudget, watch);
        given = [.. near.Rows.Select(row => row.Force)];
        double[][] outward = [.. near.Walls.Select(wall => wall.Normal[..data.Nx])];
        push = Combine([.. near.Walls.Select(wall => wall.Force)], outward, data.Nx);
        generators =
            [.. outward, .. outward.Where((_, k) => near.Walls[k].IsTwoSided).Select(normal => Scaled(-1, normal))];
        noise = Tolerances.Touching * check.Scale.OfForces;
    }

    /// <summary>Judges the candidate that the check last measured, whose multipliers are u.</summary>
    /// <returns>A way down, if one was found, or else the next doubtful one; and whether that settles it.</returns>
    public static (WayDown? Way, bool IsDecided) Judge(
        ProblemData data, KktCheck check, Vec u, Watch watch, int doubtsTried = 0)
    {
        int[] touching = [.. Enumerable.Range(0, data.ConstraintCount).Where(c => Contact.IsAt(c, data, check, u))];
        if (data.N + touching.Length > MostUnknowns)
            return (null, false);
        using var arena = new Arena(long.MaxValue);
        Vec scratch = arena.Vector(data.N);
        Contact[] contacts = [.. touching.Select(c => Contact.Of(c, data, check, u, scratch))];
        var judge = new SecondOrderCheck(data, check, contacts, scratch, watch);
        List<WayDown> doubts = [];
        var multipliers = new MultiplierSet(judge.near.Rows, data.Nx, data.Ny, judge.noise, judge.budget);
        foreach ((double[] values, bool isRay) in multipliers.Extremes())
        {
            WayDown? way = isRay ? judge.AlongRay(values) : judge.AtVertex(values);
            if (way?.Kind == WayKind.Doubtful)
                doubts.Add(way);
            else if (way is not null)
                return (way, true);
        }

        return (doubts.ElementAtOrDefault(doubtsTried), doubts.Count == 0 && !judge.budget.IsSpent);
    }

    // Along a ray the rows cancel in y, so any allowed move of x that tightens their sum leaves no reply.
    private WayDown? AlongRay(double[] ray)
    {
        double[] inward = ConeFit.Fit(generators, near.PullOnX(ray), budget).Remainder;
        return Norm(inward) <= Tolerances.Dependent * PullTerms(ray)
            ? null
            : Way(
                WayKind.LeavesNoReply,
                new double[ray.Length],
                [.. Scaled(1 / Norm(inward), inward), .. new double[data.Ny], .. ray]);
    }

    // With a singular G22, y may be unable to follow x smoothly. So the slope must be found again among the moves that it can.
    private WayDown AlongSlope(double[] forces, double[] downhill, double zero)
    {
        IReadOnlyList<double[]> basis = (moves ??= near.Moves(budget)).Basis;
        double[][] outward = [.. near.Walls.Where(wall => !wall.IsTwoSided).Select(near.Inward).Concat(Growing(forces))
            .Select(normal => Multiply(basis, normal)).Where(normal => Norm(normal) > Tolerances.Dependent)
            .Select(normal => Scaled(-1 / Norm(normal), normal))];
        double[] move = ConeFit.Fit(outward, Multiply(basis, downhill), budget).Remainder;

        // The curvature may be anything, so the move itself is left to whoever goes on from these forces.
        return Way(Norm(move) > zero ? WayKind.Falls : WayKind.Doubtful, forces, new double[near.Length]);
    }

    private IEnumerable<double[]> Growing(double[] forces) =>
        Enumerable.Range(0, forces.Length).Where(i => forces[i] == 0 && !near.Rows[i].IsTwoSided).Select(near.Growing);

    private WayDown? AtVertex(double[] forces)
    {
        double[] change = [.. forces.Zip(given, (now, before) => now - before)], pull = near.PullOnX(change);
        double[] bearing = [.. near.Walls.Select(wall => wall.Force)];
        double zero = noise + Tolerances.Dependent * PullTerms(change) + Tolerances.Touching * PullTerms(given);
        if (Norm(pull) > zero)
        {
            Axpy(1, push, pull);
            zero += Tolerances.Touching * Norm(push);
            (bearing, double[] slope) = ConeFit.Fit(generators, pull, budget);
            if (Norm(slope) > zero)
                return AlongSlope(forces, pull, zero);
        }

        if (moves is not null && !budget.Spend(4.0 * near.Length * near.Length * moves.Dimension))
            return null;
        Subspace critical = (moves ??= near.Moves(budget)).Copy();
        List<double[]> signs = [];
        foreach ((Contact wall, double force) in near.Walls.Zip(bearing).Where(pair => !pair.First.IsTwoSided))
        {
            if (force > zero)
                critical.Cut(near.Inward(wall));
            else
                signs.Add(near.Inward(wall));
        }

        signs.AddRange(Growing(forces));
        return new Copositivity(near.Bend, budget).FindDescent(critical, signs) is { } move
            ? Way(WayKind.Falls, forces, move)
            : null;
    }

    private double PullTerms(double[] forces) =>
        near.Rows.Select((row, i) => Math.Abs(forces[i]) * Norm(row.Normal.AsSpan(0, data.Nx))).Sum();

    private WayDown Way(WayKind kind, double[] forces, double[] move)
    {
        double[] u = new double[data.ConstraintCount], du = new double[data.ConstraintCount];
        for (int i = 0; i < near.Rows.Length; i++)
        {
            Contact row = near.Rows[i];
            double toCaller = -row.Side / data.Units.Norms[row.Constraint];
            double growth = near.ForceUnit * move[data.N + i];
            u[row.Constraint] = toCaller * forces[i];
            du[row.Constraint] = toCaller * (forces[i] == 0 && !row.IsTwoSided ? Math.Max(0, growth) : growth);
        }

        return new(kind, u, [.. move[..data.N].Select((entry, j) => entry * data.Units.OfVariables[j])], du);
    }
}
