using MinimaxQP.Input;
using MinimaxQP.Numerics;

namespace MinimaxQP.Checks.Curvature;

/// <summary>A constraint at its side, in the variables' own units: Normal·dz ≤ 0, or = 0 if it is two-sided.</summary>
/// <param name="Constraint">Its number.</param>
/// <param name="Side">+1 for the upper side.</param>
/// <param name="IsTwoSided">Whether it is at both sides.</param>
/// <param name="Normal">Of unit length.</param>
/// <param name="Force">Its multiplier for that normal: ≥ 0 unless two-sided, and exactly 0 if only rounding error.</param>
internal sealed record Contact(int Constraint, int Side, bool IsTwoSided, double[] Normal, double Force)
{
    /// <summary>Whether a constraint is at a side of the point that the check last measured.</summary>
    public static bool IsAt(int constraint, ProblemData data, KktCheck check, Vec u) =>
        data.Limits(constraint) && (u[constraint] != 0 || check.Touches(constraint, 1) || check.Touches(constraint, -1));

    public static Contact Of(int constraint, ProblemData data, KktCheck check, Vec u, Vec scratch)
    {
        double toUpper = data.InvolvesY(constraint) ? -u[constraint] : u[constraint];
        int side = toUpper != 0 ? Sign.Of(toUpper) : data.NearerSide(constraint, check.Activity[constraint]);
        double norm = data.Units.Norms[constraint];
        var normal = new double[data.N];
        data.CopyRow(constraint, scratch);
        for (int j = 0; j < normal.Length; j++)
            normal[j] = side * scratch[j] * data.Units.OfVariables[j] / norm;
        bool twoSided = data.IsEquality(constraint) || check.Touches(constraint, -side);
        return new(constraint, side, twoSided, normal, check.Pushes(constraint) ? Math.Abs(toUpper) * norm : 0);
    }
}
