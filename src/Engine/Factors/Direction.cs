using MinimaxQP.Kernels;
using MinimaxQP.Memory;
using MinimaxQP.Numerics;

namespace MinimaxQP.Factors;

/// <summary>
/// The paper's Step 2(a), in whitened variables: how everything moves as the multiplier of an entering row n⁺ grows
/// while the active rows stay at their sides.
/// </summary>
internal sealed class Direction(WhitenedRows rows, ActiveSet active, Dense dense, Arena arena)
{
    /// <summary>What is left of n⁺ once the active rows are taken out of it: n⁺ − Mᵀd₁.</summary>
    public readonly Vec Remainder = arena.Vector(rows.Width);

    /// <summary>The paper's d.</summary>
    public readonly Vec Step = arena.Vector(rows.Width);

    private readonly Vec d1 = arena.Vector(active.Capacity), r = arena.Vector(active.Capacity);
    private readonly Vec correction = arena.Vector(active.Capacity);

    /// <summary>The face that every step keeps to, if the minimiser has constraints.</summary>
    public Face? Face { get; set; }

    /// <summary>d₁ = M·n⁺, in the signed product.</summary>
    public Vec D1 => d1.First(active.Count);

    /// <summary>r = R⁻¹d₁: the rate at which each active multiplier gives way.</summary>
    public Vec Rates => r.First(active.Count);

    /// <summary>The rate at which the row's violation falls: the paper's −δ.</summary>
    public double Delta { get; private set; }

    /// <summary>The Euclidean length of <see cref="Step"/>.</summary>
    public double Length { get; private set; }

    /// <summary>The size of the terms that cancel in the remainder.</summary>
    public double Magnitude { get; private set; }

    /// <summary>Whether the step is rounding error alone, so that only multipliers move.</summary>
    public bool IsNull => Length <= Tolerances.DirectionNoise * Magnitude;

    /// <summary>Whether the row can join the active set and leave Q positive definite on it.</summary>
    public bool CurvesUp =>
        !IsNull && Delta > Tolerances.DirectionNoise * Magnitude * Length && active.Count < active.Capacity;

    public void Compute(int constraint)
    {
        rows.Get(constraint).CopyTo(Remainder);
        Decompose(rows.Norm(constraint));
    }

    /// <summary>
    /// Finds a remainder that the row's rounding errors hid, from what the caller's data leave of n⁺ less the active
    /// rows at the given rates. That has been whitened, and is decomposed as a row of its own.
    /// </summary>
    public void Sharpen(Vec leftOver, Vec rates)
    {
        leftOver.CopyTo(Remainder);
        Decompose(dense.Norm(Remainder));
        dense.Axpy(1, rates.First(active.Count), r);
        D1.Clear();
        for (int i = 0; i < active.Count; i++)
            dense.Axpy(r[i], active.R.Row(i), d1);
    }

    /// <summary>The paper's add, for the row last computed.</summary>
    public void Add(int constraint, int side, double multiplier) =>
        active.Add(constraint, side, multiplier, D1, Delta, Remainder);

    /// <summary>How far M's rows are from orthonormal, as one probe sees it. The direction is lost.</summary>
    public double OrthogonalityError()
    {
        for (int i = 0; i < active.Count; i++)
            d1[i] = Probe.At(i);
        Remainder.Clear();
        active.AddRowsOfM(1, d1, Remainder);
        rows.ToStep(Remainder, Step);
        Face?.Project(Step, 0);
        active.MultiplyM(Step, r);
        dense.Axpy(1, D1, r);
        return dense.MaxAbs(Rates);
    }

    private void Decompose(double norm)
    {
        D1.Clear();
        FindStep();
        if (active.Count > 0)
        {
            // Once δ has lost digits to cancellation, a second pass takes out what the first let through.
            Orthogonalise();
            if (Math.Abs(Delta) < Tolerances.SecondPass * norm * norm)
                Orthogonalise();
            D1.CopyTo(r);
            active.R.SolveTransposed(Rates);
        }

        Magnitude = norm + active.Magnitude(Rates);
        if (IsNull)
        {
            Step.Clear();
            Delta = 0;
        }
    }

    private void Orthogonalise()
    {
        active.MultiplyM(Step, correction);
        active.AddRowsOfM(1, correction, Remainder);
        dense.Axpy(-1, correction.First(active.Count), d1);
        FindStep();
    }

    private void FindStep()
    {
        rows.ToStep(Remainder, Step);
        Face?.Project(Step, dense.Norm(Remainder));
        (double positive, double negative) = rows.Squares(Step);
        (Delta, Length) = (positive - negative, Math.Sqrt(positive + negative));
    }
}
