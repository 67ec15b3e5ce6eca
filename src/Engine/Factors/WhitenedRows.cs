using MinimaxQP.Input;
using MinimaxQP.Kernels;
using MinimaxQP.Memory;

namespace MinimaxQP.Factors;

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

    private readonly ProblemData data;
    private readonly SaddleFactor factor;
    private readonly Dense dense;
    private readonly Panels slots;
    private readonly Slice<int> slotOf, constraintAt;
    private readonly Vec norms, curvatures;
    private readonly Matrix partNorms;
    private int count;

    public WhitenedRows(ProblemData data, SaddleFactor factor, int width, int negative, Dense dense, Arena arena)
    {
        (this.data, this.factor, this.dense, Width, Negative) = (data, factor, dense, width, negative);
        int capacity = data.ConstraintCount;
        slots = Panels.Rectangle(arena, capacity, width);
        slotOf = arena.Take<int>(capacity);
        constraintAt = arena.Take<int>(capacity);
        norms = arena.Vector(capacity);
        curvatures = arena.Vector(capacity);
        partNorms = arena.Matrix(2, Math.Min(capacity, Panels.Height));
        slotOf.Span.Fill(int.MaxValue);
    }

    public Panels Slots => slots;

    /// <summary>A constraint's slot; beyond every slot if it has none.</summary>
    public int SlotOf(int constraint) => slotOf[constraint];

    public bool Has(int constraint) => slotOf[constraint] < count;

    /// <summary>The Euclidean norm of a row that has been whitened.</summary>
    public double Norm(int constraint) => norms[constraint];

    /// <summary>Q's diagonal entry for a row that has been whitened.</summary>
    public double Curvature(int constraint) => curvatures[constraint];

    /// <summary>Whether a row that has been whitened is in the paper's K, where Q has a positive diagonal entry.</summary>
    public bool IsInK(int constraint) => curvatures[constraint] > 0;

    /// <summary>The whitened row. It moves if slots are swapped.</summary>
    public Vec Get(int constraint)
    {
        Whiten(constraint);
        return slots.Row(slotOf[constraint]);
    }

    /// <summary>Whitens a row, unless that has been done.</summary>
    public void Whiten(int constraint)
    {
        if (Has(constraint))
            return;
        Vec row = slots.Row(count);
        data.CopyRow(constraint, row);
        factor.Whiten(row);
        (double positive, double negative) = Squares(row);
        Register(constraint, positive, negative);
    }

    /// <summary>
    /// Leaves the constraints' whitened rows side by side in a block. Those not seen before must come first, and are
    /// whitened with one solve for all of them.
    /// </summary>
    public void WhitenAll(Slice<int> constraints, in Matrix block, RowCopies copies)
    {
        int fresh = 0;
        for (; fresh < constraints.Length && !Has(constraints[fresh]); fresh++)
            data.QueueRow(constraints[fresh], block.Row(fresh), copies);
        copies.Run();
        factor.WhitenRows(block.RowRange(0, fresh));
        for (int i = 0; i < constraints.Length; i++)
        {
            if (i < fresh)
                copies.Add(1, block.Row(i), slots.Row(count + i));
            else
                copies.Add(1, slots.Row(slotOf[constraints[i]]), block.Row(i));
        }

        copies.Run();
        dense.RowNorms(block.Block(0, 0, fresh, Negative), partNorms.Row(0));
        dense.RowNorms(block.Block(0, Negative, fresh, Width - Negative), partNorms.Row(1));
        for (int i = 0; i < fresh; i++)
            Register(constraints[i], partNorms[1, i] * partNorms[1, i], partNorms[0, i] * partNorms[0, i]);
    }

    /// <summary>Swaps a constraint's row into the given slot.</summary>
    public void MoveTo(int constraint, int slot)
    {
        int from = slotOf[constraint], displaced = constraintAt[slot];
        if (from == slot)
            return;
        Vec source = slots.Row(from), target = slots.Row(slot);
        dense.Swap(source, target);
        (slotOf[constraint], slotOf[displaced], constraintAt[slot], constraintAt[from]) = (slot, from, constraint, displaced);
    }

    /// <summary>Brings the rows of some constraints into the slots from the given one on, moving only those not there yet.</summary>
    public void Gather(Slice<int> constraints, int firstSlot)
    {
        int free = firstSlot;
        foreach (int constraint in constraints.Span)
        {
            if (slotOf[constraint] < firstSlot + constraints.Length)
                continue;
            while (constraints.Span.Contains(constraintAt[free]))
                free++;
            MoveTo(constraint, free++);
        }
    }

    /// <summary>step = −S·row: how the whitened point moves as the row's multiplier grows.</summary>
    public void ToStep(Vec row, Vec step)
    {
        dense.Scale(1, row.First(Negative), step);
        dense.Scale(-1, row.From(Negative), step.From(Negative));
    }

    /// <summary>The squared lengths of a vector's positive and negative parts.</summary>
    public (double Positive, double Negative) Squares(Vec vector) =>
        (dense.Dot(vector.From(Negative), vector.From(Negative)), dense.Dot(vector.First(Negative), vector));

    private void Register(int constraint, double positive, double negative)
    {
        norms[constraint] = Math.Sqrt(positive + negative);
        curvatures[constraint] = positive - negative;
        constraintAt[count] = constraint;
        slotOf[constraint] = count++;
    }
}
