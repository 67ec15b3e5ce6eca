namespace MinimaxQP.Steps;

/// <summary>A minimiser's constraint that a step runs into, at the given side and length.</summary>
internal readonly record struct Blocker(double Length, int Constraint, int Side)
{
    public static Blocker None => new(double.PositiveInfinity, -1, 0);
}

/// <summary>How long a step may be, and what ends it.</summary>
/// <param name="Partial">t₁, where an active multiplier reaches 0.</param>
/// <param name="Leaving">That multiplier's position in the active set.</param>
/// <param name="Full">t₂, where the move is complete.</param>
/// <param name="Blocker">Where one of the minimiser's constraints is met.</param>
internal readonly record struct StepLengths(double Partial, int Leaving, double Full, Blocker Blocker)
{
    public static StepLengths Endless => new(double.PositiveInfinity, -1, double.PositiveInfinity, Blocker.None);

    public double Shortest => Math.Min(Math.Min(Partial, Full), Blocker.Length);

    public bool IsEndless => !(Shortest < double.PositiveInfinity);

    public bool IsFull => !IsEndless && Full == Shortest;

    public bool Drops => !IsEndless && !IsFull && Partial == Shortest;

    public bool IsBlocked => !IsEndless && !IsFull && !Drops;
}
