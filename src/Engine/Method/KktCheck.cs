using MinimaxQP.Kernels;

namespace MinimaxQP.Method;

/// <summary>Measures the iterate on the caller's own data, using none of the factors.</summary>
internal sealed class KktCheck
{
    /// <summary>The caller's u, for every constraint.</summary>
    public readonly Vec Multipliers;

    /// <summary>Gz + c + Dᵀu, as of the last measurement.</summary>
    public readonly Vec Gradient;

    private readonly Workspace work;
    private readonly ProblemData data;
    private readonly Dense dense;
    private readonly Vec gradientTerms, rowTerms, wanted, products;

    public KktCheck(Workspace work)
    {
        (this.work, data, dense) = (work, work.Data, work.Dense);
        Multipliers = work.Arena.Vector(data.ConstraintCount);
        Gradient = work.Arena.Vector(data.N);
        gradientTerms = work.Arena.Vector(data.N);
        rowTerms = work.Arena.Vector(data.M);
        wanted = work.Arena.Vector(data.M);
        products = work.Arena.Vector(data.M);
    }

    public double Objective { get; private set; }

    /// <summary>The size of the objective's terms, which is the scale of its rounding error.</summary>
    public double ObjectiveSize => Math.Max(work.Iterate.Scale, Unit) * GradientSize;

    public Residuals Residuals { get; private set; }

    /// <summary>The largest residual; NaN if any is.</summary>
    public double Worst => Math.Max(Residuals.Primal, Math.Max(Residuals.Dual, Residuals.Complementarity));

    private double GradientSize => Math.Min(1, work.Factor.LargestCurvature * Unit) + dense.MaxAbs(gradientTerms);

    // Where a sum has no terms to speak of, its error is judged against this size of z.
    private double Unit => Math.Min(1, work.Iterate.Reach);

    /// <summary>Takes u from the active sets, and from a constraint that is part of the way in.</summary>
    public void CollectMultipliers(Subproblem owner, int entering = -1, double multiplier = 0)
    {
        if (owner.Role == Role.Feasibility)
            return;
        Multipliers.Clear();
        owner.Active.WriteMultipliers(owner.MultiplierSign, Multipliers);
        owner.Face?.Minimiser.Active.WriteMultipliers(1, Multipliers);
        if (multiplier != 0)
            Multipliers[entering] = owner.MultiplierSign * multiplier;
    }

    public void Measure()
    {
        work.Iterate.Update();
        double dual = MeasureGradient();
        MeasureRowsThatMatter();
        double primal = 0, complementarity = 0;
        for (int constraint = 0; constraint < data.ConstraintCount; constraint++)
        {
            double violation = Violation(constraint), u = Multipliers[constraint];
            if (!(violation <= 0))
                primal = Math.Max(primal, violation / Size(constraint));
            if (u != 0 && work.Iterate.Activity[constraint] - data.Side(constraint, data.InvolvesY(constraint) ? -u : u) is not 0 and var gap)
                complementarity = Math.Max(complementarity, Math.Abs(gap) / Size(constraint));
        }

        Residuals = new(primal, dual, complementarity);
    }

    public double Violation(int constraint)
    {
        double activity = work.Iterate.Activity[constraint];
        return double.MaxNative(activity - data.Upper[constraint], data.Lower[constraint] - activity);
    }

    /// <summary>What the error of a violated or active constraint is relative to.</summary>
    public double Size(int constraint) => data.Norms[constraint] == 0 ? 1
        : Math.Min(1, data.Norms[constraint] * Unit) + (constraint < data.M ? rowTerms[constraint] : Math.Abs(work.Iterate.Activity[constraint]));

    /// <summary>Adds Dᵀ·weights, bounds included, to a sum, and the size of its terms to a magnitude.</summary>
    public void AddConstraints(Vec weights, Vec sum, Vec magnitude)
    {
        Vec rows = weights.First(data.M);
        dense.MeasuredProduct(data.A, transpose: true, rows, sum, magnitude, filter: rows);
        dense.MeasuredProduct(data.B, transpose: true, rows, sum.From(data.Nx), magnitude.From(data.Nx), filter: rows);
        for (int j = 0; j < data.N; j++)
        {
            sum[j] += weights[data.M + j];
            magnitude[j] += Math.Abs(weights[data.M + j]);
        }
    }

    private double MeasureGradient()
    {
        Vec z = work.Iterate.Z, y = z.From(data.Nx), yGradient = Gradient.From(data.Nx), yTerms = gradientTerms.From(data.Nx);
        for (int j = 0; j < data.N; j++)
            (Gradient[j], gradientTerms[j]) = (0, Math.Abs(data.C[j]));
        dense.MeasuredProduct(data.G11, transpose: false, z, Gradient, gradientTerms);
        dense.MeasuredProduct(data.G12, transpose: false, y, Gradient, gradientTerms);
        dense.MeasuredProduct(data.G12, transpose: true, z, yGradient, yTerms);
        dense.MeasuredProduct(data.G22, transpose: false, y, yGradient, yTerms);
        Objective = dense.Dot(z, Gradient) / 2 + dense.Dot(z, data.C) + data.Constant;
        dense.Axpy(1, data.C, Gradient);
        AddConstraints(Multipliers, Gradient, gradientTerms);
        double error = dense.MaxAbs(Gradient);
        return error == 0 ? 0 : error / GradientSize;
    }

    // A row that holds and has no multiplier has no error, so its terms need no second pass.
    private void MeasureRowsThatMatter()
    {
        for (int i = 0; i < data.M; i++)
            wanted[i] = Multipliers[i] != 0 || !(Violation(i) <= 0) ? 1 : 0;
        products.Clear();
        rowTerms.Clear();
        dense.MeasuredProduct(data.A, transpose: false, work.Iterate.Z, products, rowTerms, wanted);
        dense.MeasuredProduct(data.B, transpose: false, work.Iterate.Z.From(data.Nx), products, rowTerms, wanted);
    }
}
