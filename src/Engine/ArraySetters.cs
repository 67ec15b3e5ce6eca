using System.ComponentModel;

namespace MinimaxQP;

/// <summary>
/// The setters of <see cref="ReusableSolver"/> for arrays, since F# does not turn an array literal into a span.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class ArraySetters
{
    /// <inheritdoc cref="ReusableSolver.SetLinearTerms"/>
    public static void SetLinearTerms(this ReusableSolver solver, double[]? cx, double[]? cy) =>
        Present(solver).SetLinearTerms(cx, cy);

    /// <inheritdoc cref="ReusableSolver.SetH"/>
    public static void SetH(this ReusableSolver solver, double[]? h) => Present(solver).SetH(h);

    /// <inheritdoc cref="ReusableSolver.SetSides"/>
    public static void SetSides(this ReusableSolver solver, double[]? lower, double[]? upper) =>
        Present(solver).SetSides(lower, upper);

    /// <inheritdoc cref="ReusableSolver.SetXBounds"/>
    public static void SetXBounds(this ReusableSolver solver, double[]? lower, double[]? upper) =>
        Present(solver).SetXBounds(lower, upper);

    /// <inheritdoc cref="ReusableSolver.SetYBounds"/>
    public static void SetYBounds(this ReusableSolver solver, double[]? lower, double[]? upper) =>
        Present(solver).SetYBounds(lower, upper);

    private static ReusableSolver Present(ReusableSolver solver) =>
        solver ?? throw new ArgumentNullException(nameof(solver));
}
