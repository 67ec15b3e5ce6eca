using System.Runtime.CompilerServices;
using MinimaxQP.Factors;
using MinimaxQP.Input;
using MinimaxQP.Kernels;
using MinimaxQP.Memory;
using MinimaxQP.Numerics;

namespace MinimaxQP.Steps;

/// <summary>
/// The current point. Steps are summed in whitened variables, and reach z and the rows only when those are needed,
/// since that takes a pass over the factor and one over D.
/// </summary>
internal sealed class Iterate
{
    /// <summary>Each constraint's left-hand side: Dz, then z itself.</summary>
    public readonly Vec Activity;

    public readonly Vec Z;

    /// <summary>The caller's u for every constraint, as last collected from the players.</summary>
    public readonly Vec Multipliers;

    public readonly Units Units;

    private readonly ProblemData data;
    private readonly SaddleFactor factor;
    private readonly Dense dense;
    private readonly Vec pending, terms;
    private readonly double travelRounding;
    private Vec remainders, listedProducts;
    private Matrix listedRows;
    private bool moved, rowsStale;

    public Iterate(ProblemData data, Units units, SaddleFactor factor, Dense dense, Arena arena)
    {
        (this.data, Units, this.factor, this.dense) = (data, units, factor, dense);
        Activity = arena.Vector(data.ConstraintCount);
        Coarseness = factor.IsSingle ? Tolerances.SingleCoarseness : 1;
        travelRounding = Coarseness * Tolerances.TravelRounding;
        Z = Activity.From(data.M);
        Multipliers = arena.Vector(data.ConstraintCount);
        pending = arena.Vector(data.N);
        terms = arena.Vector(data.ConstraintCount);
    }

    /// <summary>How much larger the errors of a move are than in double precision.</summary>
    public double Coarseness { get; }

    public int FirstBound => data.M;

    /// <summary>Set while only x is being sought, so that y and the maximiser's rows are not kept up.</summary>
    public bool XOnly { get; set; }

    /// <summary>The only rows whose activities are kept up; empty if all are.</summary>
    public Slice<int> Listed { get; private set; }

    /// <summary>The whitened step not yet in <see cref="Z"/>; empty if there is none.</summary>
    public Vec Pending => moved ? pending : default;

    /// <summary>The longest move since the point was last refined, in units: the scale of the errors made since.</summary>
    public double Travel { get; private set; }

    /// <summary>The error of the last measurement's sums, relative to their terms.</summary>
    public double TermRounding { get; private set; }

    /// <summary>The size of an ordinary entry of z, in units, as last measured; 0 until then.</summary>
    public double Typical { get; set; }

    /// <summary>Changes whenever <see cref="Activity"/> does.</summary>
    public int Version { get; private set; }

    /// <summary>Whether the point has moved since the rows were last brought up to date.</summary>
    public bool IsStale => moved || rowsStale;

    /// <summary>
    /// The error that a constraint's activity may carry: that of its own terms when the point was last refined, and that
    /// of the moves since. So a huge variable blurs the others only until the next refinement.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Rounding(int constraint) =>
        TermRounding * terms[constraint] + travelRounding * Units.Norms[constraint] * Travel;

    /// <summary>The size to which a constraint's error is relative, on the same reckoning.</summary>
    public double Size(int constraint) => terms[constraint] + Units.Norms[constraint] * Travel;

    /// <summary>A constraint's activity less a value.</summary>
    public double Beyond(int constraint, double value) =>
        Activity[constraint] - value + (constraint < remainders.Length ? remainders[constraint] : 0);

    /// <summary>Whether a move of this whitened length would dwarf the point, and all moves so far.</summary>
    public bool IsFar(double length) => Tolerances.Blur * length > Math.Max(Travel, Units.SizeOf(Z));

    public void Reset()
    {
        Activity.Clear();
        pending.Clear();
        terms.Clear();
        (Typical, Listed) = (0, default);
        (moved, rowsStale, XOnly, Travel, remainders) = (false, false, false, 0, default);
        Version++;
    }

    public void Move(double length, Vec whitenedStep, int offset = 0)
    {
        dense.Axpy(length, whitenedStep, pending.From(offset));
        moved = true;
    }

    /// <summary>Notes a move whose rounding errors remain, even if later steps cancel it before it reaches z.</summary>
    public void Expect(double size) => Travel = Math.Max(Travel, size);

    public void AbandonStep()
    {
        pending.Clear();
        (moved, rowsStale, Listed) = (false, true, default);
    }

    /// <summary>Keeps up only the given rows from now on, from copies of them.</summary>
    public void Focus(Slice<int> rows, in Matrix copies, Vec products) =>
        (Listed, listedRows, listedProducts) = (rows, copies, products);

    public void Unfocus(bool hasMoved) => (Listed, rowsStale) = (default, rowsStale || hasMoved);

    public void Set(int variable, double value)
    {
        rowsStale |= Z[variable] != value;
        Z[variable] = value;
    }

    /// <summary>Makes y the maximiser's unconstrained reply to x, under the given linear term in z.</summary>
    public void ReplyToX(Vec linear)
    {
        UpdatePoint();
        linear.From(data.Nx).CopyTo(Z.From(data.Nx));
        factor.Reply(Z);
        (XOnly, rowsStale) = (false, true);
        Expect(Units.SizeOf(Z));
    }

    public void UpdatePoint()
    {
        if (!moved)
            return;
        Vec step = XOnly ? pending.First(data.Nx) : pending;
        factor.Unwhiten(step);
        dense.Axpy(1, step, Z);
        Expect(Units.SizeOf(step));
        step.Clear();
        (moved, rowsStale) = (false, true);
    }

    public void Update()
    {
        UpdatePoint();
        if (!rowsStale)
            return;
        if (Listed.Length > 0)
        {
            listedProducts.Clear();
            dense.Multiply(1, listedRows, Z, listedProducts);
            for (int i = 0; i < Listed.Length; i++)
                Activity[Listed[i]] = listedProducts[i];
        }
        else if (XOnly)
        {
            MultiplyMinimiserRows(Z, Activity);
        }
        else
        {
            Activity.First(data.M).Clear();
            dense.Multiply(1, data.A, Z, Activity);
            dense.Multiply(1, data.B, Z.From(data.Nx), Activity);
        }

        (rowsStale, remainders) = (false, default);
        Version++;
    }

    /// <summary>Takes the rows' activities, and the size of their terms, from a measurement of the present point.</summary>
    /// <param name="activity">Those of the rows, at least.</param>
    /// <param name="activityTerms">For every constraint.</param>
    /// <param name="lowParts">What rounding took from each row's activity, if that is known.</param>
    public void Adopt(Vec activity, Vec activityTerms, Vec lowParts = default)
    {
        activity.First(data.M).CopyTo(Activity);
        activityTerms.CopyTo(terms);
        (rowsStale, Travel, remainders) = (false, 0, lowParts);
        TermRounding = lowParts.Length > 0 ? Tolerances.Epsilon : Tolerances.SumRounding;
        Version++;
    }

    /// <summary>Returns <see cref="Travel"/>, and counts afresh from here.</summary>
    public double TakeTravel()
    {
        (double travel, Travel) = (Travel, 0);
        return travel;
    }

    /// <summary>Writes a·x for each row that does not involve y.</summary>
    public void MultiplyMinimiserRows(Vec x, Vec products)
    {
        for (int start = 0, end; start < data.M; start = end + 1)
        {
            for (end = start; end < data.M && !data.InvolvesY(end);)
                products[end++] = 0;
            if (end > start && !data.A.IsEmpty)
                dense.Multiply(1, data.A.RowRange(start, end - start), x, products.From(start));
        }
    }
}
