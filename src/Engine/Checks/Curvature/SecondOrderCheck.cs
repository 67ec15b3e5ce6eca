using MinimaxQP.Input;
using MinimaxQP.Kernels;
using MinimaxQP.Memory;
using MinimaxQP.Numerics;
using static MinimaxQP.Checks.Curvature.Arrays;

namespace MinimaxQP.Checks.Curvature;

/// <summary>A way down from a stationary point, in the caller's units: the move (dz, du) from the multipliers U.</summary>
internal sealed record WayDown(double[] U, double[] Dz, double[] Du);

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
        generators = [.. outward, .. outward.Where((_, k) => near.Walls[k].IsTwoSided).Select(normal => Scaled(-1, normal))];
        noise = Tolerances.Touching * check.Scale.OfForces;
    }

    /// <summary>Judges the candidate that the check last measured, whose multipliers are u.</summary>
    /// <returns>A way down, if one was found; and whether every case was tried.</returns>
    public static (WayDown? Way, bool IsDecided) Judge(ProblemData data, KktCheck check, Vec u, Watch watch)
    {
        int[] touching = [.. Enumerable.Range(0, data.ConstraintCount).Where(c => Contact.IsAt(c, data, check, u))];
        if (data.N + touching.Length > MostUnknowns)
            return (null, false);
        using var arena = new Arena(long.MaxValue);
        Vec scratch = arena.Vector(data.N);
        Contact[] contacts = [.. touching.Select(c => Contact.Of(c, data, check, u, scratch))];
        var judge = new SecondOrderCheck(data, check, contacts, scratch, watch);
        WayDown? way = new MultiplierSet(judge.near.Rows, data.Nx, data.Ny, judge.noise, judge.budget).Extremes()
            .Select(extreme => extreme.IsRay ? judge.AlongRay(extreme.Values) : judge.AtVertex(extreme.Values))
            .FirstOrDefault(found => found is not null);
        return (way, way is not null || !judge.budget.IsSpent);
    }

    // The forces can grow along a ray at no cost, so if it pulls x inward at all, enough of it outweighs any slope.
    private WayDown? AlongRay(double[] ray)
    {
        double[] inward = ConeFit.Fit(generators, near.PullOnX(ray), budget).Remainder;
        double strength = Norm(inward);
        if (strength <= Tolerances.Dependent * PullTerms(ray))
            return null;
        double[] forces = [.. given];
        Axpy((2 * Norm(push) + Math.Max(Norm(given), 1)) / strength, ray, forces);
        return Way(forces, new double[near.Length]);
    }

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
                return Way(forces, new double[near.Length]);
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

        signs.AddRange(Enumerable.Range(0, forces.Length).Where(i => forces[i] == 0 && !near.Rows[i].IsTwoSided).Select(near.Growing));
        return new Copositivity(near.Bend, budget).FindDescent(critical, signs) is { } move ? Way(forces, move) : null;
    }

    private double PullTerms(double[] forces) =>
        near.Rows.Select((row, i) => Math.Abs(forces[i]) * Norm(row.Normal.AsSpan(0, data.Nx))).Sum();

    private WayDown Way(double[] forces, double[] move)
    {
        double[] u = new double[data.ConstraintCount], du = new double[data.ConstraintCount];
        for (int i = 0; i < near.Rows.Length; i++)
        {
            Contact row = near.Rows[i];
            double toCaller = -row.Side / data.Units.Norms[row.Constraint], growth = move[data.N + i];
            u[row.Constraint] = toCaller * forces[i];
            du[row.Constraint] = toCaller * (forces[i] == 0 && !row.IsTwoSided ? Math.Max(0, growth) : growth);
        }

        return new(u, [.. move[..data.N].Select((entry, j) => entry * data.Units.OfVariables[j])], du);
    }
}
