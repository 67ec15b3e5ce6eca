using MinimaxQP.Input;
using MinimaxQP.Kernels;
using MinimaxQP.Memory;

namespace MinimaxQP.Checks;

/// <summary>How nearly a player's block has the curvature that the player needs.</summary>
internal enum Bend
{
    /// <summary>It curves the wrong way.</summary>
    Wrong,

    /// <summary>Semidefinite but for the rounding of its entries to a few digits, so it counts as singular.</summary>
    Rounded,

    /// <summary>Semidefinite to working precision.</summary>
    Right,
}

/// <summary>What the problem's matrices say of its convexity. Each question is worked out when first asked.</summary>
internal sealed class Shape(ProblemData data, Dense dense, Arena arena)
{
    // Of the point's size. The wrong curvature counts with the square of the distance.
    private const double FarthestConfinement = 100;

    private Bend? ofX, ofY;
    private bool hasFactor;

    public Bend OfX => ofX ??= Classify(1, data.G11);

    public Bend OfY => ofY ??= Classify(-1, data.G22);

    /// <summary>The variable at which a block was last found to curve the wrong way, counted within its player.</summary>
    public int WrongAt { get; private set; }

    /// <summary>Whether, given a concave maximiser, every stationary point is a minimax point.</summary>
    public bool IsConvex => !data.HasCoupledRows && OfX != Bend.Wrong;

    public void Forget() => (ofX, ofY, hasFactor) = (null, null, false);

    /// <summary>Records what a saddle factor has shown.</summary>
    public void NoteFactor() => (hasFactor, ofY, ofX) = (true, Bend.Right, data.G12.IsEmpty ? Bend.Right : ofX);

    /// <summary>
    /// Whether that proves the point global. Curvature of the wrong sign, however slight, wins in the end along a ray, so
    /// a rounded block needs its variables to be confined, and not far beyond the point itself.
    /// </summary>
    public bool ProvesGlobal(ReadOnlySpan<double> x, ReadOnlySpan<double> y) =>
        !data.HasCoupledRows && IsRightOnEqualities(OfX, 1, x) && (OfY != Bend.Rounded || IsConfined(-1, y));

    private bool IsRightOnEqualities(Bend bend, int sign, ReadOnlySpan<double> point)
    {
        if (bend == Bend.Right || (bend == Bend.Rounded && IsConfined(sign, point)))
            return true;

        // With a saddle factor the solve is quick, and a proof that costs several factors is left to be asked for.
        if (hasFactor)
            return false;
        using var own = new Arena(arena);
        return Augmentation.Find(data, sign, dense, own) is not null;
    }

    private Bend Classify(int sign, in Matrix block)
    {
        if (block.IsEmpty)
            return Bend.Right;
        using var own = new Arena(arena);
        var curved = new CurvedPart(block, own);
        var factor = new ShiftedFactor(dense, own, curved.Block.Rows);
        if (factor.Factor(sign, curved.Block, ShiftedFactor.Rounding(curved.Block.Rows)) is null)
            return Bend.Right;
        if (factor.Factor(sign, curved.Block, ShiftedFactor.OfRoundedData(curved.Block.Rows)) is not { } row)
            return Bend.Rounded;
        WrongAt = curved.VariableAt(row);
        return Bend.Wrong;
    }

    // Whether each variable with curvature has two bounds, or one and a row that closes it in, as a budget does.
    private bool IsConfined(int sign, ReadOnlySpan<double> point)
    {
        (Matrix block, int first) = sign > 0 ? (data.G11, 0) : (data.G22, data.Nx);
        double reach = 0;
        for (int j = 0; j < point.Length; j++)
            reach += FarthestConfinement * Math.Abs(point[j]) * data.Units.Reciprocals[first + j];
        bool IsNear(int constraint, double sign) =>
            Math.Abs(data.Side(constraint, sign)) <= reach * data.Units.Norms[constraint];
        bool[] confined = [.. Enumerable.Range(data.M, data.N).Select(bound => IsNear(bound, 1) && IsNear(bound, -1))];
        for (int row = 0; row < data.M; row++)
        {
            int[] used = [.. Enumerable.Range(0, data.N).Where(j => data.Coefficient(row, j) != 0)];
            bool Closes(int side) =>
                IsNear(row, side) && used.All(j => IsNear(data.M + j, -side * data.Coefficient(row, j)));
            if (Closes(1) || Closes(-1))
                Array.ForEach(used, j => confined[j] = true);
        }

        return Enumerable.Range(0, block.Rows).All(j => block[j, j] == 0 || confined[first + j]);
    }

    /// <summary>A block without the lines that are zeros, which are most of a linear program's.</summary>
    private readonly struct CurvedPart
    {
        private readonly Slice<int> lines;

        public CurvedPart(in Matrix block, Arena arena)
        {
            lines = arena.Take<int>(block.Rows);
            int count = 0;
            for (int i = 0; i < block.Rows; i++)
            {
                if (block[i, i] != 0 || block.Row(i).Span.ContainsAnyExcept(0))
                    lines[count++] = i;
            }

            Block = count == block.Rows ? block : arena.Matrix(count, count);
            for (int i = 0; i < count && count < block.Rows; i++)
            {
                Vec source = block.Row(lines[i]), target = Block.Row(i);
                for (int j = 0; j < count; j++)
                    target[j] = source[lines[j]];
            }
        }

        public Matrix Block { get; }

        public int VariableAt(int row) => lines[row];
    }
}
