using MinimaxQP.Input;
using MinimaxQP.Kernels;
using MinimaxQP.Memory;

namespace MinimaxQP.Checks;

/// <summary>
/// The typical size of a candidate's entries, in their units: what tells rounding noise from a true value where an
/// entry should be 0. It is the median of the data that determine the point, so one huge cost or variable cannot move it.
/// </summary>
internal sealed class NoiseScale(ProblemData data, Arena arena)
{
    private readonly Vec sizes = arena.Vector(data.N + data.ConstraintCount);

    public double OfPoint { get; private set; }

    public double OfForces { get; private set; }

    public void Measure(Vec z, Vec u, Vec gradientTerms)
    {
        Units units = data.Units;
        (int count, double leastCost) = (0, double.PositiveInfinity);
        for (int j = 0; j < data.N; j++)
        {
            double cost = Math.Abs(data.C[j]) * units.OfVariables[j];
            if (cost == 0)
                continue;
            leastCost = Math.Min(leastCost, cost);

            // A bound that holds a variable bears its cost, which then reaches nothing else.
            if (u[data.M + j] == 0)
                sizes[count++] = cost;
        }

        for (int constraint = 0; constraint < data.ConstraintCount; constraint++)
        {
            bool held = u[constraint] != 0 || data.IsEquality(constraint);
            double side = held ? Math.Abs(data.SideOf(constraint, u[constraint])) / units.Norms[constraint] : 0;
            if (side > 0 && double.IsFinite(side))
                sizes[count++] = side;
        }

        sizes.First(count).Span.Sort();
        double typical = count > 0 ? sizes[(count - 1) / 2] : double.IsFinite(leastCost) ? leastCost : 0;
        OfPoint = Math.Min(typical, units.SizeOf(z));
        OfForces = Math.Min(typical, Elementwise.MaxAbsProduct(gradientTerms, units.OfVariables));
    }
}
