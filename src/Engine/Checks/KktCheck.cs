using MinimaxQP.Input;
using MinimaxQP.Kernels;
using MinimaxQP.Memory;
using MinimaxQP.Numerics;

namespace MinimaxQP.Checks;

/// <summary>
/// The first-order conditions: measures a point z and its multipliers u on the caller's data. Each entry of the gradient
/// and each constraint is judged against its own terms.
/// </summary>
internal sealed class KktCheck
{
    /// <summary>Gz + c + Dᵀu, and the sum of the magnitudes of each entry's terms.</summary>
    public readonly Vec Gradient, GradientTerms;

    /// <summary>Each constraint's left-hand side, and the sum of the magnitudes of its terms.</summary>
    public readonly Vec Activity, Terms;

    private readonly ProblemData data;
    private readonly Dense dense;
    private readonly Arena arena;
    private readonly Slice<int> outside;
    private FarOrigin? farOrigin;
    private NoiseScale? scale;
    private Vec z, u;
    private bool hasScale;

    // In units, what the terms of Gz must balance, if it is far smaller than they are.
    private double? forcing;
    private Units forcingUnits;
    private bool? isDefinite;

    // In units, the largest terms of Gz + c, which are what the multipliers balance.
    private double unconstrainedTerms;

    public KktCheck(ProblemData data, Dense dense, Arena arena)
    {
        (this.data, this.dense, this.arena, forcingUnits) = (data, dense, arena, data.Units);
        Gradient = arena.Vector(data.N);
        GradientTerms = arena.Vector(data.N);
        Activity = arena.Vector(data.ConstraintCount);
        Terms = arena.Vector(data.ConstraintCount);
        outside = arena.Take<int>(data.ConstraintCount);
    }

    public double Objective { get; private set; }

    /// <summary>Whether a narrow box shows that most of the terms cancel.</summary>
    public bool HasFarOrigin { get; private set; }

    public Residuals Residuals { get; private set; }

    /// <summary>The constraint, the variable and the constraint at which the three residuals were found.</summary>
    public (int Primal, int Dual, int Complementarity) Places { get; private set; }

    /// <summary>The largest residual; NaN if any is.</summary>
    public double Worst => Math.Max(Residuals.Primal, Math.Max(Residuals.Dual, Residuals.Complementarity));

    /// <summary>The typical sizes of this candidate. Most candidates are judged without them.</summary>
    public NoiseScale Scale
    {
        get
        {
            scale ??= new NoiseScale(data, arena);
            if (!hasScale)
                scale.Measure(z, u, GradientTerms);
            hasScale = true;
            return scale;
        }
    }

    /// <summary>The other members describe this candidate, for as long as its vectors do not change.</summary>
    public void Measure(Vec point, Vec multipliers)
    {
        (z, u, hasScale) = (point, multipliers, false);
        SumUp();
        forcingUnits = data.Units;
        forcing = Forcing();
        HasFarOrigin = FarOrigin.IsShownBy(data, Terms);
        if (HasFarOrigin)
            (farOrigin ??= new FarOrigin(data, dense, arena)).Measure(z, u);

        Largest primal = default, dual = WorstGradient(), complementarity = default;
        if (forcing is not null && dual.Value > Tolerances.ClearOfRounding)
        {
            // Where a curvature is tiny beside its coupling, the units that come from it exaggerate the cancellation.
            forcingUnits = data.Equilibrated(dense);
            forcing = Forcing();
            if (forcing is not null && (isDefinite ??= Convexity.IsStrictAndUncoupled(data, dense, arena)))
                forcing = null;
            dual = WorstGradient();
        }

        foreach (int constraint in outside.First(Elementwise.ListOutside(Activity, data.Lower, data.Upper, outside)).Span)
            primal.Offer(Relative(constraint, Violation(constraint)), constraint);
        ReadOnlySpan<double> pushes = u.Span;
        for (int constraint = 0; constraint < pushes.Length; constraint++)
        {
            if (pushes[constraint] != 0)
                complementarity.Offer(Relative(constraint, Math.Abs(Gap(constraint))), constraint);
        }

        Residuals = new(primal.Value, dual.Value, complementarity.Value);
        Places = (primal.Place, dual.Place, complementarity.Place);
    }

    /// <summary>The size of the objective's terms, which is the scale of its rounding error.</summary>
    public double ObjectiveTerms()
    {
        double terms = Math.Abs(data.Constant);
        for (int j = 0; j < data.N; j++)
            terms += Math.Abs(z[j]) * GradientTerms[j];
        return terms;
    }

    public double Violation(int constraint) => data.Violation(constraint, Activity[constraint]);

    /// <summary>The distance of a constraint with a multiplier from the side that the multiplier names.</summary>
    public double Gap(int constraint) => Activity[constraint] - data.SideOf(constraint, u[constraint]);

    /// <summary>An entry of the gradient, relative to its terms.</summary>
    public double GradientError(int variable)
    {
        double error = Math.Abs(Gradient[variable]), terms = GradientTerms[variable];
        if (HasFarOrigin)
            terms = farOrigin!.OfGradient(variable, terms);
        if (forcing is { } force)
        {
            double own = forcingUnits.Reciprocals[variable] * force;
            if (Tolerances.Epsilon * GradientTerms[variable] > Tolerances.Visible * own)
                return Math.Min(1, Tolerances.Epsilon * GradientTerms[variable] / own);
            terms = Math.Min(terms, own / Tolerances.Visible + Tolerances.CancellingShare * terms);
        }

        if (error <= Tolerances.SumRounding * terms)
            return error == 0 ? 0 : error / terms;

        // Dependent rows can carry any multipliers that cancel, which must not excuse an error.
        double balanced = data.Units.Reciprocals[variable] * unconstrainedTerms / Tolerances.Blur;
        if (balanced > 0)
            terms = Math.Min(terms, balanced + Tolerances.CancellingShare * terms);
        return error / (terms + GradientFloor(variable));
    }

    /// <summary>What the error of a constraint is relative to.</summary>
    public double Size(int constraint) => data.IsEmptyRow(constraint)
        ? Tolerances.ComputedZero / SolverOptions.DefaultTolerance
        : OwnSize(constraint) + Floor(data.Units.Norms[constraint] * Scale.OfPoint);

    /// <summary>Whether a constraint is at a side (+1 for the upper), as far as rounding lets one tell.</summary>
    public bool Touches(int constraint, int side)
    {
        double room = side * (data.Side(constraint, side) - Activity[constraint]);

        // A point at the origin has no size of its own, but still the rounding of the forces that cancel there.
        double blur = Tolerances.Touching * Scale.OfPoint + Tolerances.SumRounding * Scale.OfForces;
        return room <= Tolerances.Touching * Terms[constraint] + data.Units.Norms[constraint] * blur;
    }

    /// <summary>Whether a constraint's multiplier is more than rounding error.</summary>
    public bool Pushes(int constraint) =>
        Math.Abs(u[constraint]) * data.Units.Norms[constraint] > Tolerances.Touching * Scale.OfForces;

    // The cap keeps every error within the tolerance of 1 + its terms, which is what other checkers ask.
    private static double Floor(double typical) => Math.Min(1, Tolerances.NoiseFloor * typical);

    // A cost is no noise, so whatever the units say, the floor must not hide it.
    private double GradientFloor(int variable)
    {
        double floor = Floor(data.Units.Reciprocals[variable] * Scale.OfForces), cost = Math.Abs(data.C[variable]);
        return SizeSample.IsComputedZero(cost, cost, Scale.OfCosts) ? floor : Math.Min(floor, cost / Tolerances.Blur);
    }

    // Far out along a flat direction, the terms of Gz cancel and hide any error: a problem with no answer would pass.
    // So they count only as far as the costs, the multipliers and the held sides account for them.
    private double? Forcing()
    {
        double curvedTerms = Elementwise.MaxAbsProduct(GradientTerms, forcingUnits.OfVariables);
        double force = Elementwise.MaxAbsProduct(data.C, forcingUnits.OfVariables);
        if (!(Tolerances.Visible * curvedTerms > force)
            || SizeSample.IsComputedZero(dense.MaxAbs(data.C), force, curvedTerms))
        {
            return null;
        }

        for (int constraint = 0; constraint < u.Length; constraint++)
        {
            double norm = forcingUnits.Norms[constraint], side = data.SideOf(constraint, u[constraint]);
            if (norm != 0 && (u[constraint] != 0 || data.IsEquality(constraint)) && double.IsFinite(side))
                force = Math.Max(force, Math.Max(Math.Abs(u[constraint]) * norm, Math.Abs(side) / norm));
        }

        return Tolerances.Visible * curvedTerms > force ? force : null;
    }

    private Largest WorstGradient()
    {
        Largest worst = default;
        for (int j = 0; j < data.N; j++)
        {
            // Most entries are no worse than the worst so far, and need no division.
            if (HasFarOrigin || forcing is not null || !(Math.Abs(Gradient[j]) <= worst.Value * GradientTerms[j]))
                worst.Offer(GradientError(j), j);
        }

        return worst;
    }

    private double OwnSize(int constraint) =>
        HasFarOrigin ? farOrigin!.OfConstraint(constraint, Terms[constraint]) : Terms[constraint];

    private double Relative(int constraint, double error)
    {
        double own = OwnSize(constraint);
        return error == 0 ? 0 : error / (error <= Tolerances.SumRounding * own ? own : Size(constraint));
    }

    private void SumUp()
    {
        Gradient.Clear();
        GradientTerms.Clear();
        data.Blocks.AddHessian(dense, data.Nx, z, Gradient, GradientTerms);
        Objective = dense.Dot(z, Gradient) / 2 + dense.Dot(z, data.C) + data.Constant;
        Elementwise.AddMeasured(data.C, Gradient, GradientTerms);
        unconstrainedTerms = Elementwise.MaxAbsProduct(GradientTerms, data.Units.OfVariables);
        data.Blocks.MeasureBothWays(dense, data.Nx, new(u, Activity, Terms), new(z, Gradient, GradientTerms));
    }

    /// <summary>A running maximum that keeps a NaN.</summary>
    private struct Largest
    {
        public double Value;
        public int Place;

        public void Offer(double value, int place)
        {
            if (!(value <= Value) && !double.IsNaN(Value))
                (Value, Place) = (value, place);
        }
    }
}
