using MinimaxQP.Input;
using MinimaxQP.Kernels;
using MinimaxQP.Memory;
using MinimaxQP.Numerics;

namespace MinimaxQP.Checks;

/// <summary>How nearly a player's block has the curvature that the player needs.</summary>
internal enum Bend
{
    /// <summary>It curves the wrong way.</summary>
    Wrong,

    /// <summary>Semidefinite but for the errors that single precision leaves in a long row.</summary>
    Coarse,

    /// <summary>Semidefinite but for the rounding of its entries to eight digits, so it counts as singular.</summary>
    Rounded,

    /// <summary>Semidefinite to working precision.</summary>
    Right,
}

/// <summary>What the problem's matrices say of its convexity. Each question is worked out when first asked.</summary>
internal sealed class Shape(ProblemData data, Dense dense, Arena arena)
{
    private Bend? ofX, ofY;
    private bool hasFactor;

    /// <summary>A coarse G11 counts as wrong, since the routes and the checks can take any G11 as it is.</summary>
    public Bend OfX => ExactlyOfX == Bend.Coarse ? Bend.Wrong : ExactlyOfX;

    /// <summary>A coarse G22 counts as rounded, since nothing could be solved otherwise.</summary>
    public Bend OfY => ExactlyOfY == Bend.Coarse ? Bend.Rounded : ExactlyOfY;

    /// <summary>The variable at which a block was last found to curve the wrong way, counted within its player.</summary>
    public int WrongAt { get; private set; }

    /// <summary>Whether, given a concave maximiser, every stationary point is a minimax point.</summary>
    public bool IsConvex => !data.HasCoupledRows && OfX != Bend.Wrong;

    private Bend ExactlyOfX => ofX ??= Classify(1, data.G11);

    private Bend ExactlyOfY => ofY ??= Classify(-1, data.G22);

    public void Forget() => (ofX, ofY, hasFactor) = (null, null, false);

    /// <summary>Records what a saddle factor has shown.</summary>
    public void NoteFactor() => (hasFactor, ofY, ofX) = (true, Bend.Right, data.G12.IsEmpty ? Bend.Right : ofX);

    /// <summary>Whether that proves the point global.</summary>
    public bool ProvesGlobal(ReadOnlySpan<double> x, ReadOnlySpan<double> y) => !data.HasCoupledRows
        && IsRightOnEqualities(ExactlyOfX, 1, x) && (OfY != Bend.Rounded || IsConfined(ExactlyOfY, -1, y));

    private bool IsRightOnEqualities(Bend bend, int sign, ReadOnlySpan<double> point)
    {
        if (bend == Bend.Right || (bend != Bend.Wrong && IsConfined(bend, sign, point)))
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
        if (factor.Factor(sign, curved.Block, Tolerances.RoundedData) is null)
            return Bend.Rounded;
        if (factor.FactorRounded(sign, curved.Block) is not { } row)
            return Bend.Coarse;
        WrongAt = curved.VariableAt(row);
        return Bend.Wrong;
    }

    private bool IsConfined(Bend bend, int sign, ReadOnlySpan<double> point)
    {
        double share = Tolerances.RoundedData * (bend == Bend.Coarse ? Math.Sqrt(point.Length) : 1);
        return new Confinement(data, sign).Holds(share, point);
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
