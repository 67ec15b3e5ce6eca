namespace MinimaxQP.Cluster.Wire;

/// <summary>A symmetric block travels as the rows of its lower triangle, one after another.</summary>
internal static class Triangles
{
    /// <summary>So many rows are matched with their columns at once, to use each cache line whole.</summary>
    public const int Strip = 16;

    public static int Length(int order) => (int)(order * (order + 1L) / 2);

    /// <summary>Spreads a triangle at the start of the array over the whole square.</summary>
    public static void Unpack(double[] square, int order)
    {
        for (int i = order - 1; i > 0; i--)
            square.AsSpan(Length(i), i + 1).CopyTo(square.AsSpan(i * order));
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
