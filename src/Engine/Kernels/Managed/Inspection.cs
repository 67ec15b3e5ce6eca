using System.Runtime.CompilerServices;
using MinimaxQP.Kernels.Simd;
using MinimaxQP.Memory;

namespace MinimaxQP.Kernels.Managed;

/// <summary>Passes over the caller's matrices, for validation and for the final check.</summary>
internal static unsafe class Inspection<TLanes, TVector>
    where TLanes : struct, ILanes<TVector>
    where TVector : unmanaged
{
    /// <summary>sum += a·x and magnitude += |a|·|x|, or the same with aᵀ. Rows where a non-empty filter is 0 are not read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void MeasuredProduct(in Matrix a, bool transpose, Vec x, Vec filter, Vec sum, Vec magnitude)
    {
        for (int i = 0; i < a.Rows; i++)
        {
            if (filter.Length > 0 && filter[i] == 0)
                continue;
            if (transpose)
                VectorLoops<TLanes, TVector>.MeasuredAxpy(x[i], a.Row(i), sum, magnitude);
            else
                VectorLoops<TLanes, TVector>.MeasuredDot(a.Row(i), x, ref sum[i], ref magnitude[i]);
        }
    }

    /// <summary>Each row's Euclidean norm: 0 only for a row of zeros, and not finite if an entry is not.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void RowNorms(in Matrix a, Vec norms)
    {
        for (int i = 0; i < a.Rows; i++)
        {
            double squares = VectorLoops<TLanes, TVector>.Dot(a.Row(i), a.Row(i));
            norms[i] = squares > 1e-290 ? Math.Sqrt(squares) : VectorLoops<TLanes, TVector>.MaxAbs(a.Row(i));
        }
    }

    /// <summary>
    /// Compares some rows of a square matrix, up to the diagonal, with their mirror image: the largest entry and the
    /// largest difference, both NaN if an entry is not finite.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (double Largest, double Difference) CompareWithMirror(in Matrix a, int firstRow, int rowCount)
    {
        const int Side = 64;
        double* buffer = PackBuffer.OfThisThread;
        TVector largest = default, difference = default, poison = default;
        for (int i = firstRow, end = firstRow + rowCount; i < end; i += Side)
        {
            int height = Math.Min(Side, end - i);
            for (int j = 0; j < i + height; j += Side)
            {
                int width = Math.Min(Side, i + height - j);
                Strip<TLanes, TVector>.Transpose(a.Block(j, i, width, height), new Matrix(buffer, height, width, Side));
                for (int r = 0; r < height; r++)
                {
                    double* row = a.Data + (i + r) * a.Stride + j, mirror = buffer + r * Side;
                    for (int k = 0; k < width; k += TLanes.Count)
                    {
                        TVector value = TLanes.LoadFirst(row + k, width - k), gap = TLanes.Abs(TLanes.Subtract(value, TLanes.LoadFirst(mirror + k, width - k)));
                        largest = TLanes.Max(largest, TLanes.Abs(value));
                        difference = TLanes.Max(difference, gap);
                        poison = TLanes.Add(poison, TLanes.Subtract(gap, gap));
                    }
                }
            }
        }

        return (TLanes.Largest(largest) + TLanes.Sum(poison), TLanes.Largest(difference) + TLanes.Sum(poison));
    }
}
