namespace MinimaxQP.Cluster.Wire;

/// <summary>A symmetric block travels as the rows of its lower triangle, one after another.</summary>
internal static class Triangles
{
    /// <summary>So many rows are matched with their columns at once, to use each cache line whole.</summary>
    public const int Strip = 16;

    public static int Length(int order) => (int)(order * (order + 1L) / 2);

    /// <summary>Puts a piece of a triangle, which starts at the offset, in its place in the square.</summary>
    public static void Place(ReadOnlySpan<double> piece, int offset, double[] square, int order)
    {
        for (int row = (int)((Math.Sqrt(8.0 * offset + 1) - 1) / 2), column = offset - Length(row); !piece.IsEmpty; row++)
        {
            int count = Math.Min(piece.Length, row + 1 - column);
            piece[..count].CopyTo(square.AsSpan(row * order + column));
            piece = piece[count..];
            column = 0;
        }
    }

    /// <summary>Fills the upper triangle from the lower.</summary>
    public static void Mirror(double[] square, int order)
    {
        for (int first = 0; first < order; first += Strip)
        {
            for (int j = 0, end = Math.Min(first + Strip, order); j < end; j++)
            {
                for (int i = Math.Max(first, j + 1); i < end; i++)
                    square[j * order + i] = square[i * order + j];
            }
        }
    }
}
