namespace MinimaxQP;

/// <summary>One line of the paper's step table: the iterate, and the step about to be taken from it.</summary>
/// <remarks>Constraints are numbered from 0: the rows, then the bounds on x, then the bounds on y.</remarks>
public sealed class SolveStep
{
    internal SolveStep()
    {
    }

    /// <summary>The paper's z: x, then y.</summary>
    public IReadOnlyList<double> Point { get; internal init; } = [];

    /// <summary>The paper's s, for each constraint: how far it is past its nearer side; −∞ if it has no side.</summary>
    public IReadOnlyList<double> Violations { get; internal init; } = [];

    /// <summary>The paper's f: the objective at <see cref="Point"/>.</summary>
    public double Objective { get; internal init; }

    /// <summary>The paper's α: the active constraints of the player who is moving, in order of entry.</summary>
    public IReadOnlyList<int> Active { get; internal init; } = [];

    /// <summary>The paper's u, for each constraint.</summary>
    public IReadOnlyList<double> Multipliers { get; internal init; } = [];

    /// <summary>The paper's p: the violated constraint that is entering, or a minimiser's that is being released.</summary>
    public int Entering { get; internal init; }

    /// <summary>Whether <see cref="Entering"/> is a minimiser's active constraint that x is moving off.</summary>
    public bool IsRelease { get; internal init; }

    /// <summary>The paper's d: a step of length t adds t·d to <see cref="Point"/>.</summary>
    public IReadOnlyList<double> Direction { get; internal init; } = [];

    /// <summary>The paper's r: a step of length t subtracts t·r from the multipliers of <see cref="Active"/>.</summary>
    public IReadOnlyList<double> MultiplierRates { get; internal init; } = [];

    /// <summary>The paper's t₁: the length at which an active multiplier reaches 0, or ∞.</summary>
    public double PartialLength { get; internal init; }

    /// <summary>The paper's t₂: the length that completes the move of <see cref="Entering"/>, or ∞.</summary>
    public double FullLength { get; internal init; }

    /// <summary>The length taken; ∞ if nothing stops the step, which ends the solve.</summary>
    public double Length { get; internal init; }

    /// <summary>The constraint that this step drops, if any.</summary>
    public int? Dropped { get; internal init; }

    /// <summary>The minimiser's constraint that cuts this step short, if any.</summary>
    public int? Blocking { get; internal init; }
}
