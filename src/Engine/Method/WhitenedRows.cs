using MinimaxQP.Kernels;
using MinimaxQP.Memory;

namespace MinimaxQP.Method;

/// <summary>
/// W: the constraints whitened so far, each kept in a slot. The active ones fill the first slots, in no special order,
/// so that one product reaches them all and nothing else.
/// </summary>
/// <remarks>
/// The first <see cref="Negative"/> coordinates count negatively in the product of two rows: Q = W·S·Wᵀ, with S that
/// diagonal of signs.
/// </remarks>
internal sealed class WhitenedRows
{
    public readonly int Width, Negative;

    private readonly Workspace work;
    private readonly Panels slots;
    private readonly Slice<int> slotOf, constraintAt;
    private readonly Vec norms, curvatures;
    private int count;

    public WhitenedRows(Workspace work, int width, int negative)
    {
        (this.work, Width, Negative) = (work, width, negative);
        int capacity = work.Data.ConstraintCount;
        slots = Panels.Rectangle(work.Arena, capacity, width);
        slotOf = work.Arena.Take<int>(capacity);
        constraintAt = work.Arena.Take<int>(capacity);
        norms = work.Arena.Vector(capacity);
        curvatures = work.Arena.Vector(capacity);
        slotOf.Span.Fill(int.MaxValue);
    }

    public Panels Slots => slots;

    /// <summary>A constraint's slot; beyond every slot if it has none.</summary>
    public int SlotOf(int constraint) => slotOf[constraint];

    public bool Has(int constraint) => slotOf[constraint] < count;

    /// <summary>The Euclidean norm of a row that has been whitened.</summary>
    public double Norm(int constraint) => norms[constraint];

    /// <summary>Whether a row that has been whitened is in the paper's K, where Q has a positive diagonal entry.</summary>
    public bool IsInK(int constraint) => curvatures[constraint] > 0;

    /// <summary>The whitened row. It moves if slots are swapped.</summary>
    public Vec Get(int constraint)
    {
        if (Has(constraint))
            return slots.Row(slotOf[constraint]);
        Vec row = slots.Row(count);
        work.Data.CopyRow(constraint, row);
        work.Factor.Whiten(row);
        Register(constraint, row);
        return row;
    }

    /// <summary>
    /// Whitens those not seen before with one solve for all of them, and leaves each one's <see cref="ToStep"/> in a row
    /// of <paramref name="steps"/>.
    /// </summary>
    public void WhitenAll(Slice<int> constraints, in Matrix steps, RowCopies copies)
    {
        int fresh = 0;
        foreach (int constraint in constraints.Span)
        {
            if (!Has(constraint))
                work.Data.QueueRow(constraint, steps.Row(fresh++), copies);
        }

        copies.Run();
        work.Factor.WhitenRows(steps.RowRange(0, fresh));
        for (int i = 0; i < fresh; i++)
            copies.Add(1, steps.Row(i), slots.Row(count + i));
        copies.Run();
        for (int i = 0; i < constraints.Length; i++)
        {
            if (!Has(constraints[i]))
                Register(constraints[i], slots.Row(count));
            Vec row = Get(constraints[i]);
            copies.Add(1, row.First(Negative), steps.Row(i).First(Negative));
            copies.Add(-1, row.From(Negative), steps.Row(i).From(Negative));
        }

        copies.Run();
    }

    /// <summary>Swaps a constraint's row into the given slot.</summary>
    public void MoveTo(int constraint, int slot)
    {
        int from = slotOf[constraint], displaced = constraintAt[slot];
        if (from == slot)
            return;
        Vec source = slots.Row(from), target = slots.Row(slot);
        work.Dense.Swap(source, target);
        (slotOf[constraint], slotOf[displaced], constraintAt[slot], constraintAt[from]) = (slot, from, constraint, displaced);
    }

    /// <summary>step = −S·row: how the whitened point moves as the row's multiplier grows.</summary>
    public void ToStep(Vec row, Vec step)
    {
        work.Dense.Scale(1, row.First(Negative), step);
        work.Dense.Scale(-1, row.From(Negative), step.From(Negative));
    }

    /// <summary>The squared lengths of a vector's positive and negative parts.</summary>
    public (double Positive, double Negative) Squares(Vec vector) =>
        (work.Dense.Dot(vector.From(Negative), vector.From(Negative)), work.Dense.Dot(vector.First(Negative), vector));

    private void Register(int constraint, Vec row)
    {
        (double positive, double negative) = Squares(row);
        norms[constraint] = Math.Sqrt(positive + negative);
        curvatures[constraint] = positive - negative;
        constraintAt[count] = constraint;
        slotOf[constraint] = count++;
    }
}
