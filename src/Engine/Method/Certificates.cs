using MinimaxQP.Kernels;
using MinimaxQP.Memory;

namespace MinimaxQP.Method;

/// <summary>Puts an endless step to the caller's own data, as a conflict among the constraints or as a descent.</summary>
internal sealed class Certificates
{
    /// <summary>The change in λ for every constraint: positive at an upper side.</summary>
    public readonly Vec Weights;

    /// <summary>The change in x, once <see cref="IsDescent"/> has run.</summary>
    public readonly Vec Dx;

    private readonly Workspace work;
    private readonly ProblemData data;
    private readonly Dense dense;
    private readonly Vec sum, terms, pull, products, correction;
    private double noise;

    public Certificates(Workspace work)
    {
        (this.work, data, dense) = (work, work.Data, work.Dense);
        Weights = work.Arena.Vector(data.ConstraintCount);
        Dx = work.Arena.Vector(data.Nx);
        sum = work.Arena.Vector(data.N);
        terms = work.Arena.Vector(data.N);
        pull = work.Arena.Vector(data.N);
        products = work.Arena.Vector(data.ConstraintCount);
        correction = work.Arena.Vector(data.N);
    }

    // Stricter than the tolerance, so that an independent check with other rounding agrees.
    private double Tolerance => Math.Min(work.Options.Tolerance, 1e-9) / 2;

    /// <summary>Takes as weights sign·rates for the active constraints, and ±1 for one that is entering.</summary>
    public void Propose(Subproblem owner, int sign, Vec rates, int entering = -1, int side = 0)
    {
        Weights.Clear();
        noise = 1e-15 * (owner.Active.Magnitude(rates) + (entering < 0 ? 0 : owner.Rows.Norm(entering)));
        if (entering >= 0)
            Weights[entering] = side;
        AddToWeights(owner, sign, rates);
    }

    /// <summary>Whether the weights add the constraints up to 0 ≤ a negative number.</summary>
    /// <param name="owner">The subproblem that proposed them.</param>
    /// <param name="strict">Whether the method could instead take a long step, so that only exact cancellation will do.</param>
    public bool IsConflict(Subproblem owner, bool strict)
    {
        double leftOver = Cancel(owner, 0);
        (double bound, double size) = SumOfSides();

        // The bound must stand clear of its own rounding, and of what the left-over could add at a point of this size.
        return leftOver <= (strict ? 1e-14 : Tolerance) && bound < -(1e-13 + 10 * leftOver) * size;
    }

    /// <summary>
    /// Whether the maximum over y of the Lagrangian, which bounds the value at x from above, falls without end along
    /// the weights and sign·step, from the iterate and the multipliers last collected.
    /// </summary>
    public bool IsDescent(Subproblem owner, int sign, Vec step)
    {
        work.Iterate.Update();
        dense.Scale(sign, step.First(data.Nx), Dx);
        work.Factor.Unwhiten(Dx);
        double largest = dense.MaxAbs(Dx);
        for (int j = 0; j < Dx.Length; j++)
            Dx[j] = Math.Abs(Dx[j]) <= 1e-15 * largest ? 0 : Dx[j];
        if (largest > 0 && (owner.Face is not { } face || RespectsMinimiser(face.Minimiser)))
        {
            // Each of the curvature's terms may itself be what rounding left of a 0.
            (Terms slope, Terms curvature) = ExpandValue();
            double flat = Tolerance * curvature.Size + 1e-13 * dense.Dot(step, step);
            if (curvature.Sum < -4 * flat)
                return true;
            if (curvature.Sum <= flat && Falls(slope))
            {
                RoundOffLastBits(Dx);
                RoundOffLastBits(Weights);
                return true;
            }
        }

        // Or x stays where it is, and there the maximiser's rows contradict each other.
        Dx.Clear();
        return (owner.Face is null || RespectsMinimiser(owner.Face.Minimiser)) && Cancel(owner, data.Nx) <= Tolerance && Falls(ExpandValue().Slope);
    }

    // A curvature of exactly 0 comes from simple numbers. This restores them, so that a checker finds that 0 too.
    private static void RoundOffLastBits(Vec values)
    {
        foreach (ref double value in values.Span)
            value = BitConverter.Int64BitsToDouble((BitConverter.DoubleToInt64Bits(value) + 32) & ~63L);
    }

    private bool Falls(Terms slope) => slope.Sum < -4 * Tolerance * slope.Size - 1e-12 * SumOfSides().Size;

    // The weighted sides, and the size of the weighted constraints at a point like the iterate.
    private (double Sum, double Size) SumOfSides()
    {
        double total = 0, size = 0;
        for (int constraint = 0; constraint < Weights.Length; constraint++)
        {
            double term = Weights[constraint] == 0 ? 0 : Weights[constraint] * data.Side(constraint, Weights[constraint]);
            total += term;
            size += Math.Abs(term) + Math.Abs(Weights[constraint]) * data.Norms[constraint] * work.Iterate.Scale;
        }

        return (total, size);
    }

    private void AddToWeights(Subproblem owner, int sign, Vec rates)
    {
        ActiveSet active = owner.Active;
        for (int i = 0; i < active.Count; i++)
        {
            int constraint = active.Members[i];
            double weight = Weights[constraint] + sign * rates[i];
            bool allowed = weight * active.Sides[i] > 0 || data.IsEquality(constraint);
            Weights[constraint] = allowed && Math.Abs(weight) * owner.Rows.Norm(constraint) > noise ? weight : 0;
        }
    }

    // Refines the weights so that Dᵀ maps them to 0 from the given column on; returns what is left, relative to its terms.
    private double Cancel(Subproblem owner, int firstColumn)
    {
        for (int pass = 0; ; pass++)
        {
            Combine(Weights, sum);
            double leftOver = dense.MaxAbs(sum.From(firstColumn));
            if (leftOver == 0)
                return 0;
            if (pass == 2)
                return leftOver / dense.MaxAbs(terms.From(firstColumn));

            Vec excess = sum.First(owner.Rows.Width), rates = correction.First(owner.Active.Count);
            work.Factor.Whiten(excess);
            excess.First(firstColumn).Clear();
            owner.Rows.ToStep(excess, excess);
            owner.Face?.ProjectRows(Matrix.OfRow(excess.First(data.Nx)));
            owner.Active.MultiplyM(excess, rates);
            owner.Active.R.SolveTransposed(rates);
            AddToWeights(owner, 1, rates);
        }
    }

    private void Combine(Vec weights, Vec target)
    {
        target.Clear();
        terms.Clear();
        work.Check.AddConstraints(weights, target, terms);
    }

    private bool RespectsMinimiser(Subproblem minimiser)
    {
        work.Iterate.MultiplyMinimiserRows(Dx, products);
        Dx.CopyTo(products.From(data.M));
        double length = dense.MaxAbs(Dx), reach = Math.Max(1, dense.MaxAbs(work.Iterate.Z.First(data.Nx)));
        foreach (int constraint in minimiser.Constraints.Members.Span)
        {
            double norm = data.Norms[constraint];
            bool leaves = Math.Abs(products[constraint]) > Tolerance * norm * length && double.IsFinite(data.Side(constraint, products[constraint]));
            if (leaves || !(minimiser.Constraints.Violation(constraint) <= Tolerance * norm * reach))
                return false;
        }

        return true;
    }

    // With λ the maximiser's multipliers, the bound is ½xᵀG11·x + cxᵀx − λᵀ(Ax − side) + ½|L⁻¹(G12ᵀx + cy − Bᵀλ)|².
    private (Terms Slope, Terms Curvature) ExpandValue()
    {
        Vec x = work.Iterate.Z.First(data.Nx), pullX = pull.First(data.Nx), pullY = pull.From(data.Nx), changeX = sum.First(data.Nx), changeY = sum.From(data.Nx);
        for (int constraint = 0; constraint < Weights.Length; constraint++)
            products[constraint] = data.InvolvesY(constraint) ? work.Check.Multipliers[constraint] : 0;
        Combine(products, pull);
        dense.Axpy(1, data.C, pull);
        dense.Multiply(1, data.G11, x, pullX);
        dense.MultiplyTransposed(1, data.G12, x, pullY);
        work.Factor.WhitenY(pullY);

        Combine(Weights, sum);
        dense.Scale(-1, sum, sum);
        dense.MultiplyTransposed(1, data.G12, Dx, changeY);
        work.Factor.WhitenY(changeY);

        Vec bend = correction.First(data.Nx);
        bend.Clear();
        dense.Multiply(1, data.G11, Dx, bend);
        return (new(dense.Dot(Dx, pullX), dense.Dot(x, changeX) + SumOfSides().Sum, dense.Dot(pullY, changeY)),
            new(dense.Dot(Dx, bend), 2 * dense.Dot(Dx, changeX), dense.Dot(changeY, changeY)));
    }

    private readonly record struct Terms(double InX, double Mixed, double InY)
    {
        public double Sum => InX + Mixed + InY;

        public double Size => Math.Abs(InX) + Math.Abs(Mixed) + Math.Abs(InY);
    }
}
