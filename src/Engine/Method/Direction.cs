using MinimaxQP.Kernels;

namespace MinimaxQP.Method;

/// <summary>
/// The paper's Step 2(a), in whitened variables: how everything moves as the multiplier of an entering row n⁺ grows
/// while the active rows stay at their sides.
/// </summary>
internal sealed class Direction
{
    /// <summary>Rounding error, relative to <see cref="Magnitude"/>.</summary>
    private const double Noise = 1e-14;

    /// <summary>What is left of n⁺ once the active rows are taken out of it: n⁺ − Mᵀd₁.</summary>
    public readonly Vec Remainder;

    /// <summary>The paper's d.</summary>
    public readonly Vec Step;

    private readonly Subproblem owner;
    private readonly Dense dense;
    private readonly Vec d1, r, correction;

    public Direction(Subproblem owner)
    {
        (this.owner, dense) = (owner, owner.Work.Dense);
        Remainder = owner.Work.Arena.Vector(owner.Rows.Width);
        Step = owner.Work.Arena.Vector(owner.Rows.Width);
        d1 = owner.Work.Arena.Vector(owner.Active.Capacity);
        r = owner.Work.Arena.Vector(owner.Active.Capacity);
        correction = owner.Work.Arena.Vector(owner.Active.Capacity);
    }

    /// <summary>d₁ = M·n⁺, in the signed product.</summary>
    public Vec D1 => d1.First(owner.Active.Count);

    /// <summary>r = R⁻¹d₁: the rate at which each active multiplier gives way.</summary>
    public Vec Rates => r.First(owner.Active.Count);

    /// <summary>The rate at which the row's violation falls: the paper's −δ.</summary>
    public double Delta { get; private set; }

    /// <summary>The Euclidean length of <see cref="Step"/>.</summary>
    public double Length { get; private set; }

    /// <summary>The size of the terms that cancel in the remainder.</summary>
    public double Magnitude { get; private set; }

    /// <summary>Whether the row can join the active set and leave Q positive definite on it.</summary>
    public bool CurvesUp => Delta > Noise * Magnitude * Length && Length > Noise * Magnitude && owner.Active.Count < owner.Active.Capacity;

    /// <summary>Whether the step is rounding error alone, so that only multipliers move.</summary>
    public bool IsNull => Length <= Noise * Magnitude;

    public void Compute(int constraint)
    {
        owner.Rows.Get(constraint).CopyTo(Remainder);
        double norm = owner.Rows.Norm(constraint);
        D1.Clear();
        FindStep();
        if (owner.Active.Count > 0)
        {
            // Once δ has lost digits to cancellation, a second pass takes out what the first let through.
            Orthogonalise();
            if (Math.Abs(Delta) < 0.05 * norm * norm)
                Orthogonalise();
            D1.CopyTo(r);
            owner.Active.R.SolveTransposed(Rates);
        }

        Magnitude = norm + owner.Active.Magnitude(Rates);
        if (IsNull)
        {
            Step.Clear();
            Delta = 0;
        }
    }

    private void Orthogonalise()
    {
        owner.Active.MultiplyM(Step, correction);
        owner.Active.AddRowsOfM(1, correction, Remainder);
        dense.Axpy(-1, correction.First(owner.Active.Count), d1);
        FindStep();
    }

    private void FindStep()
    {
        owner.Rows.ToStep(Remainder, Step);
        owner.Face?.Project(Step, dense.Norm(Remainder));
        (double positive, double negative) = owner.Rows.Squares(Step);
        (Delta, Length) = (positive - negative, Math.Sqrt(positive + negative));
    }
}
