using MinimaxQP.Input;
using MinimaxQP.Kernels;
using MinimaxQP.Memory;

namespace MinimaxQP.Factors;

/// <summary>
/// The paper's α, with its multipliers λ (positive at an upper side), the factor RᵀR = Q on α, and M = R⁻ᵀW on α.
/// </summary>
/// <remarks>
/// R is stored transposed, so that an add appends a row. M's rows are orthonormal in the signed product. The block
/// method keeps no M: products with it then go through W and R, which is cheaper to keep up but less accurate.
/// </remarks>
internal sealed class ActiveSet
{
    public readonly int Capacity;
    public readonly Triangle<double> R;

    private readonly Dense dense;
    private readonly ProblemData data;
    private readonly WhitenedRows rows;
    private readonly Panels<double> m;
    private readonly Slice<int> constraints, retired;
    private readonly Vec sides, multipliers, bySlot, column, spareRow;
    private readonly Arena arena;

    public ActiveSet(ProblemData data, WhitenedRows rows, Dense dense, Arena arena)
    {
        (this.data, this.rows, this.dense, this.arena) = (data, rows, dense, arena);

        // The minimiser's active rows can turn directions of x from negative to null, but never to positive.
        Capacity = rows.Width - rows.Negative;
        R = new Triangle<double>(dense, arena, Capacity);
        m = new(arena, Capacity, rows.Width);
        constraints = arena.Take<int>(Capacity);
        retired = arena.Take<int>(Capacity);
        sides = arena.Vector(Capacity);
        multipliers = arena.Vector(Capacity);
        bySlot = arena.Vector(Capacity);
        column = arena.Vector(Capacity);
        spareRow = arena.Vector(rows.Width);
    }

    public int Count { get; private set; }

    public bool HasM { get; private set; } = true;

    /// <summary>In the order of R's rows, as are <see cref="Sides"/> and <see cref="Multipliers"/>.</summary>
    public Slice<int> Members => constraints.First(Count);

    /// <summary>+1 for a constraint held at its upper side, −1 at its lower.</summary>
    public Vec Sides => sides.First(Count);

    public Vec Multipliers => multipliers.First(Count);

    private TriangleUpdates Updates => field ??= new TriangleUpdates(R, dense, arena, Capacity);

    public bool Contains(int constraint) => rows.SlotOf(constraint) < Count;

    public int PositionOf(int constraint) => Members.Span.IndexOf(constraint);

    public Matrix RowsOfM(int start, int count) => m.Rows(start, count);

    public void Clear() => (Count, HasM) = (0, true);

    /// <summary>The paper's add: R gains the column (d₁, √δ), and M the row remainder/√δ.</summary>
    public void Add(int constraint, int side, double multiplier, Vec d1, double delta, Vec remainder)
    {
        double pivot = Math.Sqrt(delta);
        dense.Operations?.Add(11);
        Vec row = R.Row(Count);
        d1.CopyTo(row);
        row[Count] = pivot;
        dense.Scale(1 / pivot, remainder, m.Row(Count));
        rows.MoveTo(constraint, Count);
        (constraints[Count], sides[Count], multipliers[Count]) = (constraint, side, multiplier);
        Count++;
    }

    /// <summary>Adds constraints whose rows of R the caller has written, with multipliers of 0. M is given up.</summary>
    public void AddBordered(Slice<int> added, Vec addedSides)
    {
        HasM = false;
        rows.Gather(added, Count);
        added.CopyTo(constraints.From(Count));
        addedSides.CopyTo(sides.From(Count));
        multipliers.Part(Count, added.Length).Clear();
        Count += added.Length;
    }

    /// <summary>
    /// The paper's drop: a Givens sweep over R and M, and over any coordinates, which turn as M's columns do.
    /// </summary>
    public void Drop(int position, Vec coordinates = default)
    {
        Updates.Delete(position, Count);
        Vec cosines = Updates.Cosines(), sines = Updates.Sines();

        // The dropped row of M sinks to the bottom, changing sign at each rotation.
        double sign = 1;
        for (int i = position; i < Count - 1; i++, sign = -sign)
        {
            double c = sign * sines[i], s = cosines[i];
            if (HasM)
                dense.Rotate(m.Row(i), m.Row(i + 1), c, s);
            if (coordinates.Length > 0)
                Turn(ref coordinates[i], ref coordinates[i + 1], c, s);
        }

        Remove(position);
    }

    /// <summary>
    /// Drops several constraints, in ascending order. Without M they keep their positions, with sides and multipliers
    /// of 0, until <see cref="Compact"/>.
    /// </summary>
    public void Retire(ReadOnlySpan<int> positions, Vec coordinates)
    {
        if (HasM)
        {
            for (int k = positions.Length - 1; k >= 0; k--)
                Drop(positions[k], coordinates);
            return;
        }

        for (int done = 0; done < positions.Length; done += TriangleUpdates.MostSweeps)
        {
            ReadOnlySpan<int> batch = positions[done..Math.Min(done + TriangleUpdates.MostSweeps, positions.Length)];
            Updates.Isolate(batch, Count);
            for (int sweep = 0; sweep < batch.Length; sweep++)
            {
                // At the positions of the batch every rotation is the identity.
                (Vec cosines, Vec sines, int position) = (Updates.Cosines(sweep), Updates.Sines(sweep), batch[sweep]);
                double spare = coordinates[position];
                for (int i = position + 1; i < Count; i++)
                    Turn(ref coordinates[i], ref spare, cosines[i], sines[i]);
                coordinates[position] = sides[position] = multipliers[position] = 0;
            }
        }
    }

    public void Compact()
    {
        int count = 0;
        for (int i = 0; i < Count; i++)
        {
            if (sides[i] == 0)
                retired[count++] = i;
        }

        if (count > 0)
            Updates.Compact(retired.First(count).Span, Count);
        while (count > 0)
            Remove(retired[--count]);
    }

    /// <summary>
    /// Updates R and M when a unit direction of ξ is taken from the minimiser (+1) or given back (−1), which changes
    /// Q by ±kkᵀ with k = W·direction.
    /// </summary>
    public void ChangeFreedom(int sign, Vec direction, Vec coordinates = default)
    {
        Vec k = column.First(Count);
        MultiplyW(direction, k);
        Updates.Update(sign, k);
        Vec cosines = Updates.Cosines(), sines = Updates.Sines();
        spareRow.Clear();
        double spare = 0;
        for (int i = 0; i < Count; i++)
        {
            double c = cosines[i], s = sines[i];
            if (coordinates.Length > 0)
                (coordinates[i], spare) = (c * coordinates[i] + s * spare, c * spare - sign * s * coordinates[i]);
            if (HasM && sign > 0)
            {
                dense.Rotate(m.Row(i), spareRow, c, s);
            }
            else if (HasM)
            {
                // A hyperbolic rotation, in the form that reuses its first result.
                dense.Scale(c, m.Row(i), m.Row(i));
                dense.Axpy(s, spareRow, m.Row(i));
                dense.Scale(1 / c, spareRow, spareRow);
                dense.Axpy(s / c, m.Row(i), spareRow);
            }
        }
    }

    /// <summary>coordinates = M·vector, where a short vector is padded with zeros.</summary>
    public void MultiplyM(Vec vector, Vec coordinates)
    {
        if (HasM)
        {
            MultiplyStoredM(vector, coordinates);
            return;
        }

        MultiplyW(vector, coordinates);
        R.Solve(coordinates.First(Count));
    }

    /// <summary>sum += alpha·Mᵀ·coordinates, as far as the sum reaches. M must be there.</summary>
    public void AddRowsOfM(double alpha, Vec coordinates, Vec sum)
    {
        for (int start = 0, run; start < Count; start += run)
        {
            Matrix panel = m.Rows(start, run = Panels.Run(start, Count));
            dense.MultiplyTransposed(alpha, panel.ColumnRange(0, sum.Length), coordinates.From(start), sum);
        }
    }

    /// <summary>sum += Wᵀ·weights, over as many columns as the sum has, from the given one.</summary>
    public void AddRowsOfW(Vec weights, Vec sum, int firstColumn = 0)
    {
        for (int i = 0; i < Count; i++)
            bySlot[rows.SlotOf(constraints[i])] = weights[i];
        rows.AddRows(bySlot.First(Count), sum, firstColumn);
    }

    /// <summary>sum += Wᵀ·weights, by the more accurate route when there is one. The coordinates are R·weights.</summary>
    public void AddRows(Vec weights, Vec coordinates, Vec sum)
    {
        if (HasM)
            AddRowsOfM(1, coordinates, sum);
        else
            AddRowsOfW(weights, sum);
    }

    /// <summary>Forms M = R⁻ᵀW by forward substitution, a group of rows at a time.</summary>
    public void FormM()
    {
        const int Group = 48;
        for (int start = 0, height; start < Count; start += height)
        {
            height = Math.Min(Group, Panels.Run(start, Count));
            Matrix group = m.Rows(start, height), factor = R.Rows(start, height);
            for (int i = 0; i < height; i++)
                rows.Get(constraints[start + i]).CopyTo(group.Row(i));
            for (int done = 0, run; done < start; done += run)
            {
                run = Panels.Run(done, start);
                dense.Gemm(-1, factor.ColumnRange(done, run), m.Rows(done, run), transposeB: false, group);
            }

            for (int i = 0; i < height; i++)
            {
                dense.MultiplyTransposed(-1, group.RowRange(0, i), factor.Row(i).From(start), group.Row(i));
                dense.Scale(1 / factor[i, start + i], group.Row(i), group.Row(i));
            }
        }

        HasM = true;
    }

    /// <summary>
    /// The paper's t₁: how far λ can move along sign·rates before an inequality's multiplier reaches 0. A rate whose
    /// row contributes no more than the noise is taken as 0.
    /// </summary>
    public (double Length, int Position) FirstToReachZero(double sign, Vec rates, double noise)
    {
        (double length, int position, double steepest) = (double.PositiveInfinity, -1, 0);
        for (int i = 0; i < Count; i++)
        {
            double fall = -sign * sides[i] * rates[i];
            if (!(fall > 0) || data.IsEquality(constraints[i]))
                continue;
            double t = Math.Max(0, sides[i] * multipliers[i]) / fall, weight = fall * rows.Norm(constraints[i]);
            if (weight > noise && (t < length || (t == length && weight > steepest)))
                (length, position, steepest) = (t, i, weight);
        }

        return (length, position);
    }

    /// <summary>Σ |weight|·‖row‖: the size of the terms in a combination of the active rows.</summary>
    public double Magnitude(Vec weights)
    {
        double sum = 0;
        for (int i = 0; i < Count; i++)
            sum += Math.Abs(weights[i]) * rows.Norm(constraints[i]);
        return sum;
    }

    /// <summary>Writes sign·λ for each active constraint; an inequality's that has crossed 0 is written as 0.</summary>
    public void WriteMultipliers(int sign, Vec target)
    {
        for (int i = 0; i < Count; i++)
        {
            bool allowed = sides[i] * multipliers[i] > 0 || data.IsEquality(constraints[i]);
            target[constraints[i]] = allowed ? sign * multipliers[i] + 0.0 : 0;
        }
    }

    private static void Turn(ref double x, ref double y, double c, double s) => (x, y) = (c * x + s * y, c * y - s * x);

    private void Remove(int position)
    {
        rows.MoveTo(constraints[position], Count - 1);
        constraints.RemoveAt(position, Count);
        sides.RemoveAt(position, Count);
        multipliers.RemoveAt(position, Count);
        Count--;
    }

    private void MultiplyW(Vec vector, Vec products)
    {
        rows.Multiply(vector, bySlot.First(Count));
        for (int i = 0; i < Count; i++)
            products[i] = sides[i] == 0 ? 0 : bySlot[rows.SlotOf(constraints[i])];
    }

    private void MultiplyStoredM(Vec vector, Vec products)
    {
        products.First(Count).Clear();
        for (int start = 0, run; start < Count; start += run)
        {
            Matrix panel = m.Rows(start, run = Panels.Run(start, Count));
            dense.Multiply(1, panel.ColumnRange(0, vector.Length), vector, products.From(start));
        }
    }
}
