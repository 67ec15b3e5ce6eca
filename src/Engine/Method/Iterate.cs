using MinimaxQP.Kernels;
using MinimaxQP.Memory;

namespace MinimaxQP.Method;

/// <summary>
/// The current point. Steps are summed in whitened variables, and reach z and the rows only when those are needed,
/// since that takes a pass over the factor and one over D.
/// </summary>
internal sealed class Iterate
{
    /// <summary>Each constraint's left-hand side: Dz, then z itself.</summary>
    public readonly Vec Activity;

    public readonly Vec Z;

    private readonly ProblemData data;
    private readonly SaddleFactor factor;
    private readonly Dense dense;
    private readonly Vec pending;
    private bool moved, rowsStale;

    public Iterate(ProblemData data, SaddleFactor factor, Dense dense, Arena arena)
    {
        (this.data, this.factor, this.dense) = (data, factor, dense);
        Activity = arena.Vector(data.ConstraintCount);
        Z = Activity.From(data.M);
        pending = arena.Vector(data.N);
    }

    /// <summary>Set while only x is being sought, so that y and the maximiser's rows are not kept up.</summary>
    public bool XOnly { get; set; }

    /// <summary>The whitened step not yet in <see cref="Z"/>; empty if there is none.</summary>
    public Vec Pending => moved ? pending : default;

    /// <summary>The largest entry of z since it was last refined: the scale of its rounding errors.</summary>
    public double Scale { get; private set; }

    /// <summary>The largest entry of z in this solve.</summary>
    public double Reach { get; private set; }

    /// <summary>Changes whenever <see cref="Activity"/> does.</summary>
    public int Version { get; private set; }

    public void Reset()
    {
        Activity.Clear();
        pending.Clear();
        (moved, rowsStale, Scale, Reach) = (false, false, 0, 0);
        Version++;
    }

    public void Move(double length, Vec whitenedStep, int offset = 0)
    {
        dense.Axpy(length, whitenedStep, pending.From(offset));
        moved = true;
    }

    /// <summary>Notes the size of a whitened start, whose rounding errors remain even if later steps cancel it.</summary>
    public void Expect(double whitenedSize) => Reach = Scale = whitenedSize / Math.Sqrt(factor.LargestCurvature);

    public void AbandonStep()
    {
        pending.Clear();
        (moved, rowsStale) = (false, true);
    }

    public void Set(int variable, double value)
    {
        rowsStale |= Z[variable] != value;
        Z[variable] = value;
    }

    /// <summary>Makes y the maximiser's unconstrained reply to x.</summary>
    public void ReplyToX()
    {
        UpdatePoint();
        Vec y = Z.From(data.Nx);
        data.C.From(data.Nx).CopyTo(y);
        factor.WhitenY(y);
        factor.UnwhitenY(Z.First(data.Nx), y);
        (XOnly, rowsStale) = (false, true);
        NoteSize();
    }

    public void UpdatePoint()
    {
        if (!moved)
            return;
        Vec step = XOnly ? pending.First(data.Nx) : pending;
        factor.Unwhiten(step);
        dense.Axpy(1, step, Z);
        step.Clear();
        (moved, rowsStale) = (false, true);
        NoteSize();
    }

    public void Update()
    {
        UpdatePoint();
        if (!rowsStale)
            return;
        if (XOnly)
        {
            MultiplyMinimiserRows(Z, Activity);
        }
        else
        {
            Activity.First(data.M).Clear();
            dense.Multiply(1, data.A, Z, Activity);
            dense.Multiply(1, data.B, Z.From(data.Nx), Activity);
        }

        rowsStale = false;
        Version++;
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

    /// <summary>After refinement, the errors left by a distant start are gone.</summary>
    public void MarkRefined() => Scale = Math.Max(dense.MaxAbs(Z), 1e-8 * Reach);

    private void NoteSize()
    {
        Scale = Math.Max(Scale, dense.MaxAbs(Z));
        Reach = Math.Max(Reach, Scale);
    }
}
