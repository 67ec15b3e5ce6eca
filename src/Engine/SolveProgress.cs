namespace MinimaxQP;

/// <summary>The stages of a solve, in order. Iterating and refining may alternate.</summary>
public enum SolvePhase
{
    /// <summary>Checking the entries of the problem.</summary>
    Validating,

    /// <summary>Factoring the Hessian.</summary>
    Factoring,

    /// <summary>Finding the active set.</summary>
    Iterating,

    /// <summary>Refining the answer, and checking it on the caller's data.</summary>
    Refining,

    /// <summary>Testing whether the answer is global, or an unbounded problem is also infeasible.</summary>
    Certifying,

    /// <summary>Descending from further starts.</summary>
    Searching,
}

/// <summary>Where a solve has got to.</summary>
/// <param name="Phase">What it is doing.</param>
/// <param name="Fraction">
/// How much of that phase is done, from 0 to 1. While iterating this is a guess, and may fall.
/// </param>
/// <param name="ActiveRows">The constraints in the active set.</param>
/// <param name="WorstViolation">The most by which a constraint is broken; 0 outside the iterating phase.</param>
public readonly record struct SolveProgress(SolvePhase Phase, double Fraction, int ActiveRows, double WorstViolation);
