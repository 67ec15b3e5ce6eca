using MinimaxQP.Memory;

namespace MinimaxQP.Method;

/// <summary>The constraints of one subproblem, and how far each may be broken before it counts as violated.</summary>
internal sealed class Constraints
{
    // Relative to the row and the point, so that scaling a row changes nothing; a few hundred rounding errors.
    private const double Noise = 1e-13;

    private readonly ProblemData data;
    private readonly Iterate iterate;
    private readonly Slice<int> members;
    private readonly Vec excused, ceiling, shifts;
    private int count;

    public Constraints(Workspace work)
    {
        (data, iterate) = (work.Data, work.Iterate);
        members = work.Arena.Take<int>(data.ConstraintCount);
        excused = work.Arena.Vector(data.ConstraintCount);
        ceiling = work.Arena.Vector(data.ConstraintCount);
        shifts = work.Arena.Vector(data.ConstraintCount);
    }

    /// <summary>Those that have a side and a non-zero coefficient.</summary>
    public Slice<int> Members => members.First(count);

    public static bool Belongs(ProblemData data, Role role, int constraint) =>
        (data.Upper[constraint] < double.PositiveInfinity || data.Lower[constraint] > double.NegativeInfinity)
        && data.Norms[constraint] != 0
        && (role == Role.Feasibility || data.InvolvesY(constraint) == (role == Role.Maximiser));

    public void Collect(Role role)
    {
        count = 0;
        for (int constraint = 0; constraint < data.ConstraintCount; constraint++)
        {
            if (Belongs(data, role, constraint))
                members[count++] = constraint;
        }

        excused.Clear();
        shifts.Clear();
        ceiling.Span.Fill(double.PositiveInfinity);
    }

    /// <summary>The paper's s: positive when a side is broken.</summary>
    public double Violation(int constraint)
    {
        double activity = iterate.Activity[constraint];
        return double.MaxNative(activity - data.Upper[constraint], data.Lower[constraint] - activity);
    }

    /// <summary>+1 if the upper side is the broken or the nearer one, else −1.</summary>
    public int NearerSide(int constraint)
    {
        double activity = iterate.Activity[constraint];
        return activity - data.Upper[constraint] >= data.Lower[constraint] - activity ? 1 : -1;
    }

    public double Rounding(int constraint) => Noise * data.Norms[constraint] * iterate.Scale;

    public double Allowance(int constraint) => Math.Min(Math.Max(Rounding(constraint), excused[constraint]), ceiling[constraint]);

    /// <summary>Overlooks a violation that rounding explains, unless the final check has already rejected it.</summary>
    public bool TryExcuse(int constraint, double violation)
    {
        if (violation > ceiling[constraint])
            return false;
        excused[constraint] = 2 * violation;
        return true;
    }

    /// <summary>How far an active constraint is from where it is to be held.</summary>
    public double Gap(int constraint, double side) => iterate.Activity[constraint] - data.Side(constraint, side) - shifts[constraint];

    /// <summary>Holds a constraint slightly off its side from now on, if that stays within rounding error.</summary>
    public bool TryShift(int constraint, double amount)
    {
        if (!(Math.Abs(shifts[constraint] + amount) <= 10 * Rounding(constraint)))
            return false;
        shifts[constraint] += amount;
        return true;
    }

    /// <summary>Records the most that the final check will accept.</summary>
    public void Insist(int constraint, double allowance) => ceiling[constraint] = allowance;
}
