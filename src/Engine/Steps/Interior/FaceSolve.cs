using MinimaxQP.Factors;
using MinimaxQP.Kernels;
using MinimaxQP.Memory;
using MinimaxQP.Numerics;

namespace MinimaxQP.Steps.Interior;

/// <summary>
/// Finds the stationary point with given sides held, by proximal rounds from a point nearby: each solves for the true
/// residuals with a slightly ridged factor. Where the point or the multipliers are not unique, it ends at the nearest.
/// </summary>
internal sealed class FaceSolve(Nodes nodes, NewtonSystem system, Krylov krylov, Dense dense, Arena arena)
{
    private const int MostRounds = 20;

    /// <summary>The unknowns, and K times them.</summary>
    public readonly Vec W = arena.Vector(nodes.Count), Product = arena.Vector(nodes.Count);

    /// <summary>For each node, ±1 if it is held at a side, and else 0.</summary>
    public readonly Slice<sbyte> Sides = arena.Take<sbyte>(nodes.Count);

    private readonly Vec weights = arena.Vector(nodes.Count), step = arena.Vector(nodes.Count);

    /// <summary>Returns false if the held sides leave the Newton matrix no saddle factor.</summary>
    public bool Run(double regularisation)
    {
        for (int place = 0; place < nodes.Count; place++)
        {
            weights[place] = (IsPinned(place) ? Nodes.Pinned : regularisation) * nodes.Weight(place);
            if (IsPinned(place))
                W[place] = nodes.IsRow[place] ? 0 : Side(place);
        }

        double shift = Tolerances.NewtonShift;
        while (!system.Factor(weights, shift))
        {
            if ((shift *= 100) > Tolerances.LargestNewtonShift)
                return false;
        }

        for (int place = 0; place < nodes.Count; place++)
            weights[place] = IsPinned(place) ? weights[place] : Tolerances.Epsilon * nodes.Weight(place);
        Converge();
        return true;
    }

    /// <summary>
    /// Holds each side that is broken, and frees each whose multiplier has the wrong sign. Returns their number.
    /// </summary>
    public int Revise()
    {
        int changes = 0;
        for (int place = 0; place < nodes.Count; place++)
        {
            double activity = nodes.IsRow[place] ? Product[place] : W[place];
            double multiplier = nodes.IsRow[place] ? W[place] : -(Product[place] + nodes.Costs[place]);
            double noise = Tolerances.SumRounding * (Math.Abs(activity) + nodes.Length(place));
            bool pulls = Sides[place] * nodes.Owners[place] * multiplier < -Tolerances.SumRounding * nodes.Force(place);
            int side = Sides[place] != 0 ? (pulls && nodes.Lower[place] != nodes.Upper[place] ? 0 : Sides[place])
                : activity > nodes.Upper[place] + noise ? 1
                : activity < nodes.Lower[place] - noise ? -1
                : 0;
            changes += side != Sides[place] ? 1 : 0;
            Sides[place] = (sbyte)side;
        }

        return changes;
    }

    // A held variable stays at its side, and a free row's multiplier at 0.
    private bool IsPinned(int place) => nodes.IsRow[place] == (Sides[place] == 0);

    private double Side(int place) => Sides[place] > 0 ? nodes.Upper[place] : nodes.Lower[place];

    private void Converge()
    {
        (double before, int slow) = (double.PositiveInfinity, 0);
        for (int round = 0; ; round++)
        {
            double error = MeasureResiduals();
            slow += error < before / 2 ? 0 : 1;
            if (error <= Tolerances.Epsilon * Tolerances.NoiseFloor || slow == 2 || round == MostRounds)
                return;
            if (error > before / 100 && error > Tolerances.SumRounding)
                krylov.Solve(weights, step, Tolerances.Epsilon);
            else
                system.Solve(step);
            before = Math.Min(before, error);
            for (int place = 0; place < nodes.Count; place++)
                step[place] = IsPinned(place) ? 0 : step[place];
            dense.Axpy(1, step, W);
        }
    }

    private double MeasureResiduals()
    {
        system.Multiply(W, Product);
        double error = 0;
        for (int place = 0; place < nodes.Count; place++)
        {
            step[place] = IsPinned(place) ? 0 : (nodes.IsRow[place] ? Side(place) : -nodes.Costs[place]) - Product[place];
            error = Math.Max(error, Math.Abs(step[place]) / nodes.ResidualSize(place));
        }

        return error;
    }
}
