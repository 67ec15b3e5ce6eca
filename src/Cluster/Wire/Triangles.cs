using System.Runtime.InteropServices;
using MinimaxQP.Kernels.Managed;
using MinimaxQP.Memory;

namespace MinimaxQP.Cluster.Wire;

/// <summary>A symmetric block travels as the rows of its lower triangle, one after another.</summary>
internal static class Triangles
{
    private const int Tile = 32;

    public static int Length(int order) => (int)(order * (order + 1L) / 2);

    /// <summary>Where the number at an offset in a triangle belongs in the square.</summary>
    public static (int Row, int Column) Locate(int offset)
    {
        int row = (int)((Math.Sqrt(8.0 * offset + 1) - 1) / 2);
        return (row, offset - Length(row));
    }

    /// <summary>Bit for bit: any other block goes whole, for the engine to average or refuse.</summary>
    public static bool IsSymmetric(Matrix<double> square)
    {
        using var arena = new Arena(long.MaxValue);
        Matrix<double> mirror = arena.Matrix(Tile, square.Rows);
        for (int first = 0; first < square.Rows; first += Tile)
        {
            int height = Math.Min(Tile, square.Rows - first), end = first + height;
            VectorKernels.Widest.Transpose(square.Block(0, first, end, height), mirror);
            for (int i = 0; i < height; i++)
            {
                if (!Bits(square.Row(first + i).First(end)).SequenceEqual(Bits(mirror.Row(i).First(end))))
                    return false;
            }
        }

        return true;
    }

    /// <summary>Fills the upper triangle from the lower.</summary>
    public static void Mirror(Matrix<double> square)
    {
        for (int first = 0; first < square.Rows; first += Tile)
        {
            int height = Math.Min(Tile, square.Rows - first);
            VectorKernels.Widest.Transpose(square.Block(first, 0, height, first), square.Block(0, first, first, height));
            for (int i = first; i < first + height; i++)
            {
                for (int j = first; j < i; j++)
                    square[j, i] = square[i, j];
            }
        }
    }

    private static Span<byte> Bits(Slice<double> numbers) => MemoryMarshal.AsBytes(numbers.Span);
}
