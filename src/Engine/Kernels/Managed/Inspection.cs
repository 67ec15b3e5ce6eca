using System.Runtime.CompilerServices;
using MinimaxQP.Kernels.Simd;

namespace MinimaxQP.Kernels.Managed;

/// <summary>Passes over the caller's matrices, for validation and for the final check.</summary>
internal static unsafe class Inspection<TLanes, TVector>
    where TLanes : struct, ILanes<double, TVector>
    where TVector : unmanaged
{
    // Below this a sum of squares may have underflowed.
    private const double SmallestSquare = 1e-290;

    /// <summary>
    /// sum += a·x and magnitude += |a|·|x|, or the same with aᵀ. Rows where a non-empty filter is 0 are not read.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void MeasuredProduct(in Matrix a, bool transpose, Vec x, Vec filter, Vec sum, Vec magnitude)
    {
        int first = 0;
        for (; !transpose && filter.Length == 0 && first + 4 <= a.Rows; first += 4)
            MeasureFourRows(a.RowRange(first, 4), x, sum.Part(first, 4).Data, magnitude.Part(first, 4).Data);
        for (int i = first; i < a.Rows; i++)
        {
            if (filter.Length > 0 && filter[i] == 0)
                continue;
            if (transpose)
                VectorLoops<double, TLanes, TVector>.MeasuredAxpy(x[i], a.Row(i), sum, magnitude);
            else
                VectorLoops<double, TLanes, TVector>.MeasuredDot(a.Row(i), x, ref sum[i], ref magnitude[i]);
        }
    }

    /// <summary>
    /// Each row's Euclidean norm, after its entries are multiplied by the weights if there are any. It is 0 only for a
    /// row of zeros, and not finite if an entry is not.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void RowNorms(in Matrix a, Vec weights, Vec norms)
    {
        for (int i = 0; i < a.Rows; i++)
        {
            Vec row = a.Row(i);
            double squares = weights.Length == 0
                ? VectorLoops<double, TLanes, TVector>.Dot(row, row)
                : VectorLoops<double, TLanes, TVector>.WeightedSquares(row, weights);
            bool isZero = squares < SmallestSquare && VectorLoops<double, TLanes, TVector>.MaxAbs(row) == 0;
            norms[i] = isZero ? 0 : Math.Sqrt(squares < SmallestSquare ? SmallestSquare : squares);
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
                Strip<double, TLanes, TVector>.Transpose(
                    a.Block(j, i, width, height), new Matrix(buffer, height, width, Side));
                for (int r = 0; r < height; r++)
                {
                    double* row = a.Data + (i + r) * a.Stride + j, mirror = buffer + r * Side;
                    for (int k = 0; k < width; k += TLanes.Count)
                    {
                        TVector value = TLanes.LoadFirst(row + k, width - k), gap =
                            TLanes.Abs(TLanes.Subtract(value, TLanes.LoadFirst(mirror + k, width - k)));
                        largest = TLanes.Max(largest, TLanes.Abs(value));
                        difference = TLanes.Max(difference, gap);
                        poison = TLanes.Add(poison, TLanes.Subtract(gap, gap));
                    }
                }
            }
        }

        return (TLanes.Largest(largest) + TLanes.Sum(poison), TLanes.Largest(difference) + TLanes.Sum(poison));
    }

    // Four rows share each load of x, and their sums do not wait for each other.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void MeasureFourRows(in Matrix rows, Vec x, double* sum, double* magnitude)
    {
        double* r0 = rows.Data, r1 = r0 + rows.Stride, r2 = r1 + rows.Stride, r3 = r2 + rows.Stride;
        TVector s0 = default, s1 = default, s2 = default, s3 = default, m0 = default, m1 = default, m2 = default, m3 =
            default;
        int j = 0;
        for (; j <= rows.Columns - TLanes.Count; j += TLanes.Count)
        {
            TVector v = TLanes.Load(x.Data + j);
            Accumulate(TLanes.Multiply(TLanes.Load(r0 + j), v), ref s0, ref m0);
            Accumulate(TLanes.Multiply(TLanes.Load(r1 + j), v), ref s1, ref m1);
            Accumulate(TLanes.Multiply(TLanes.Load(r2 + j), v), ref s2, ref m2);
            Accumulate(TLanes.Multiply(TLanes.Load(r3 + j), v), ref s3, ref m3);
        }

        if (rows.Columns - j is > 0 and var rest)
        {
            TVector v = TLanes.LoadFirst(x.Data + j, rest);
            Accumulate(TLanes.Multiply(TLanes.LoadFirst(r0 + j, rest), v), ref s0, ref m0);
            Accumulate(TLanes.Multiply(TLanes.LoadFirst(r1 + j, rest), v), ref s1, ref m1);
            Accumulate(TLanes.Multiply(TLanes.LoadFirst(r2 + j, rest), v), ref s2, ref m2);
            Accumulate(TLanes.Multiply(TLanes.LoadFirst(r3 + j, rest), v), ref s3, ref m3);
        }

        TLanes.AddSums(s0, s1, s2, s3, sum);
        TLanes.AddSums(m0, m1, m2, m3, magnitude);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Accumulate(TVector term, ref TVector sum, ref TVector magnitude)
    {
        sum = TLanes.Add(sum, term);
        magnitude = TLanes.Add(magnitude, TLanes.Abs(term));
    }
}
