using MinimaxQP.Factors;
using MinimaxQP.Kernels;
using MinimaxQP.Memory;
using MinimaxQP.Numerics;

namespace MinimaxQP.Steps.Interior;

/// <summary>
/// Mehrotra's primal-dual iteration, for both players at once. Each side of an inequality has a slack s and a force t,
/// which stay positive while their products fall to 0. It proves nothing: it only proposes which sides are held.
/// </summary>
internal sealed class InteriorPoint(Nodes nodes, NewtonSystem system, Krylov krylov, Dense dense, Arena arena)
{
    private const double ShortStep = 0.25, Leap = 300;

    /// <summary>The unknowns, and K times them.</summary>
    public readonly Vec W = arena.Vector(nodes.Count), Product = arena.Vector(nodes.Count);

    /// <summary>For each node, ±1 if the last step was taking it to a side, and else 0.</summary>
    public readonly Slice<sbyte> Sides = arena.Take<sbyte>(nodes.Count);

    private readonly Slice<Pair> allPairs = arena.Take<Pair>(2 * nodes.Count);
    private readonly Vec weights = arena.Vector(nodes.Count), ridged = arena.Vector(nodes.Count);
    private readonly Vec step = arena.Vector(nodes.Count);

    // For each node, its net force changes by stiffness × (the change in its activity) + drift.
    private readonly Vec stiffness = arena.Vector(nodes.Count), drift = arena.Vector(nodes.Count);
    private readonly Vec net = arena.Vector(nodes.Count);
    private Slice<Pair> pairs;
    private double shift;
    private int creeping;

    // Whether the ridge has made the residuals lag behind what the steps promised.
    private bool lags;

    /// <summary>Σ s·t, relative to the terms of the objective.</summary>
    public double Gap { get; private set; }

    /// <summary>The largest residual, relative to the typical size of its kind.</summary>
    public double Infeasibility { get; private set; }

    public double StepLength { get; private set; }

    private double Goal => Math.Max(Tolerances.Touching, 1e-3 * Math.Min(Gap, 1e-3));

    /// <summary>
    /// Starts from the point that springs of ordinary strength would pull to the sides. Returns false if it cannot.
    /// </summary>
    public bool Start()
    {
        (shift, lags, creeping) = (Tolerances.NewtonShift, false, 0);
        ListPairs();
        W.Clear();
        Product.Clear();
        net.Clear();
        for (int place = 0; place < nodes.Count; place++)
        {
            bool isFixed = nodes.Lower[place] == nodes.Upper[place];
            Sides[place] = (sbyte)(isFixed ? 1 : 0);
            W[place] = isFixed && !nodes.IsRow[place] ? nodes.Lower[place] : 0;
        }

        system.Multiply(W, Product);
        foreach (ref Pair pair in pairs.Span)
        {
            // A side that is far away gets a weak spring, which leaves its product s·t ordinary.
            double far = Math.Max(1, pair.Sign * pair.Side / nodes.Length(pair.Place));
            (pair.S, pair.T) = (far * nodes.Length(pair.Place), nodes.Force(pair.Place) / far);
            pair.Residual = Room(pair) - pair.S;
            pair.Excess = pair.S * pair.T;
        }

        if (!Factor(regularisation: 1e-6))
            return false;
        Solve();
        dense.Axpy(1, step, W);
        MoveInside();
        Measure();
        return true;
    }

    /// <summary>
    /// One predictor and one corrector. Returns false if it diverges, or the Newton matrix has no saddle factor.
    /// </summary>
    public bool Step()
    {
        if (!Factor(Tolerances.InteriorRegularisation))
            return false;
        double gap = 0, predicted = 0;
        foreach (ref Pair pair in pairs.Span)
            gap += pair.Excess = pair.S * pair.T;
        double length = Math.Min(1, Solve());
        foreach (ref Pair pair in pairs.Span)
            predicted += (pair.S + length * pair.Ds) * (pair.T + length * pair.Dt);
        double ratio = gap > 0
            ? Math.Min(1, predicted / gap)
            : 0, target = ratio * ratio * ratio * gap / Math.Max(1, pairs.Length);
        foreach (ref Pair pair in pairs.Span)
            pair.Excess += (length > 0.1 ? 1 : length) * pair.Ds * pair.Dt - target;

        StepLength = Math.Min(1, Math.Max(0.99, 1 - Math.Max(ratio, 1e-4)) * Solve(isCorrector: true));
        GuessSides();
        dense.Axpy(StepLength, step, W);
        foreach (ref Pair pair in pairs.Span)
            (pair.S, pair.T) = (pair.S + StepLength * pair.Ds, pair.T + StepLength * pair.Dt);
        double promised = (1 - StepLength) * Infeasibility;
        (double Positive, double Negative) before = nodes.Typical;
        Measure();
        lags |= Infeasibility > 3 * promised + Goal;
        Hasten(before);
        return double.IsFinite(Gap) && !nodes.HasDiverged;
    }

    // Forces that must grow by orders of magnitude do so only a little in each short step, so they are given a leap.
    private void Hasten((double Positive, double Negative) before)
    {
        int owner = nodes.Typical.Negative > 1.05 * before.Negative ? 1
            : nodes.Typical.Positive > 1.05 * before.Positive ? -1
            : 0;
        creeping = owner != 0 && StepLength < ShortStep && Infeasibility > Tolerances.Blur ? creeping + 1 : 0;
        if (creeping < 3)
            return;
        foreach (ref Pair pair in pairs.Span)
            pair.T *= nodes.Owners[pair.Place] == owner ? Leap : 1;
        creeping = 0;
        Measure();
    }

    private void ListPairs()
    {
        int count = 0;
        for (int place = 0; place < nodes.Count; place++)
        {
            for (int sign = -1; sign <= 1 && nodes.Lower[place] != nodes.Upper[place]; sign += 2)
            {
                double side = sign > 0 ? nodes.Upper[place] : nodes.Lower[place];
                if (double.IsFinite(side))
                    allPairs[count++] = new() { Place = place, Sign = sign, Side = side };
            }
        }

        pairs = allPairs.First(count);
    }

    private double Room(in Pair pair) => pair.Sign * (pair.Side - (nodes.IsRow[pair.Place] ? Product : W)[pair.Place]);

    // Of an equality, or of a free variable's stationarity.
    private double Residual(int place) => (nodes.IsRow[place], nodes.Lower[place] == nodes.Upper[place]) switch
    {
        (true, true) => Product[place] - nodes.Lower[place],
        (false, false) => Product[place] + nodes.Costs[place] + net[place],
        _ => 0,
    };

    // Mehrotra's start: every slack and every force is raised by one amount, in units of the typical ones.
    private void MoveInside()
    {
        (double leastS, double leastT) = (0, 0);
        foreach (ref Pair pair in pairs.Span)
        {
            leastS = Math.Min(leastS, (pair.S + pair.Ds) / nodes.Length(pair.Place));
            leastT = Math.Min(leastT, (pair.T + pair.Dt) / nodes.Force(pair.Place));
        }

        (double raiseS, double raiseT) = (1 - 1.5 * leastS, 1 - 1.5 * leastT);
        foreach (ref Pair pair in pairs.Span)
        {
            pair.S += pair.Ds + raiseS * nodes.Length(pair.Place);
            double far = Math.Max(1, pair.S / (10 * raiseS * nodes.Length(pair.Place)));
            pair.T = Math.Max(0, pair.T + pair.Dt) + raiseT * nodes.Force(pair.Place) / far;
        }
    }

    private void Measure()
    {
        double gap = 0, terms = 1e-3 * nodes.Typical.Positive * nodes.Typical.Negative;
        net.Clear();
        foreach (ref Pair pair in pairs.Span)
        {
            net[pair.Place] += nodes.Owners[pair.Place] * pair.Sign * pair.T;
            gap += pair.S * pair.T;
        }

        foreach (ref Pair pair in pairs.Span)
        {
            if (nodes.IsRow[pair.Place])
                W[pair.Place] = net[pair.Place];
        }

        nodes.Follow(W);
        system.Multiply(W, Product);
        double worst = 0;
        foreach (ref Pair pair in pairs.Span)
        {
            pair.Residual = Room(pair) - pair.S;
            worst = Math.Max(worst, Math.Abs(pair.Residual) / (pair.S + nodes.Length(pair.Place)));
        }

        for (int place = 0; place < nodes.Count; place++)
        {
            terms += Math.Abs(W[place]) * (Math.Abs(Product[place]) + Math.Abs(nodes.Costs[place]));
            worst = Math.Max(worst, Math.Abs(Residual(place)) / (nodes.ResidualSize(place) + Math.Abs(net[place])));
        }

        Infeasibility = worst;
        Gap = gap / terms;
    }

    private bool Factor(double regularisation)
    {
        stiffness.Clear();
        foreach (ref Pair pair in pairs.Span)
            stiffness[pair.Place] += pair.T * (pair.Reciprocal = 1 / pair.S);
        for (int place = 0; place < nodes.Count; place++)
        {
            (double usual, double owner) = (nodes.Weight(place), nodes.Owners[place]);
            bool isFixed = nodes.Lower[place] == nodes.Upper[place];
            weights[place] = (nodes.IsRow[place], isFixed) switch
            {
                (true, true) => 0,
                (true, false) => stiffness[place] > 0 ? -owner / stiffness[place] : Nodes.Pinned * usual,
                (false, true) => Nodes.Pinned * usual,
                (false, false) => owner * stiffness[place],
            };
            ridged[place] = weights[place] + regularisation * usual;
            weights[place] += Tolerances.Epsilon * usual;
        }

        for (; shift <= Tolerances.LargestNewtonShift; shift *= 100)
        {
            if (system.Factor(ridged, shift))
                return true;
        }

        return false;
    }

    // Finds the step that removes every residual and each pair's excess. Returns the length at which a pair reaches 0.
    private double Solve(bool isCorrector = false)
    {
        drift.Clear();
        foreach (ref Pair pair in pairs.Span)
            drift[pair.Place] -= pair.Sign * (pair.Excess + pair.T * pair.Residual) * pair.Reciprocal;
        for (int place = 0; place < nodes.Count; place++)
        {
            double pull = !nodes.IsRow[place] ? nodes.Owners[place] : stiffness[place] > 0 ? 1 / stiffness[place] : 0;
            step[place] = -Residual(place) - pull * drift[place];
        }

        if (lags && isCorrector)
            krylov.Solve(weights, step, Goal);
        else
            system.Solve(step);
        double steepest = 0;
        foreach (ref Pair pair in pairs.Span)
        {
            int place = pair.Place;
            double rate = nodes.IsRow[place]
                ? (nodes.Owners[place] * step[place] - drift[place]) / stiffness[place]
                : step[place];
            pair.Ds = pair.Residual - pair.Sign * rate;
            pair.Dt = -(pair.Excess + pair.T * pair.Ds) * pair.Reciprocal;
            steepest = double.MaxNative(steepest, double.MaxNative(-pair.Ds * pair.Reciprocal, -pair.Dt / pair.T));
        }

        return 1 / steepest;
    }

    // Tapia's indicator, which needs no units: a side is held if its slack is falling faster than its force.
    private void GuessSides()
    {
        foreach (ref Pair pair in pairs.Span)
            Sides[pair.Place] = 0;
        foreach (ref Pair pair in pairs.Span)
        {
            double slack = Math.Abs(pair.S + pair.Ds) * pair.Reciprocal, force = Math.Abs(pair.T + pair.Dt) / pair.T;
            if (slack < force)
                Sides[pair.Place] = (sbyte)pair.Sign;
        }
    }

    /// <summary>
    /// One side of an inequality. Residual is its room less S; Excess is what the step is to take from S·T.
    /// </summary>
    private struct Pair
    {
        public int Place, Sign;
        public double Side, S, T, Ds, Dt, Residual, Excess, Reciprocal;
    }
}
