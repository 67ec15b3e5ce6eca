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

    private const int LongRow = 256;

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
        // A long row runs at the speed of memory, which it gets best as one stream.
        int first = 0;
        for (; weights.Length > 0 && a.Columns < LongRow && first + 4 <= a.Rows; first += 4)
            SquareFourRows(a.RowRange(first, 4), weights.First(a.Columns).Data, norms.Part(first, 4).Data);
        for (int i = first; i < a.Rows; i++)
        {
            norms[i] = weights.Length == 0
                ? VectorLoops<double, TLanes, TVector>.Dot(a.Row(i), a.Row(i))
                : VectorLoops<double, TLanes, TVector>.WeightedSquares(a.Row(i), weights);
        }

        Span<double> sums = norms.First(a.Rows).Span;
        for (int i = 0; i < sums.Length; i++)
        {
            sums[i] = !(sums[i] < SmallestSquare) ? Math.Sqrt(sums[i])
                : VectorLoops<double, TLanes, TVector>.MaxAbs(a.Row(i)) == 0 ? 0
                : Math.Sqrt(SmallestSquare);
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
                    int k = 0, length = Math.Min(width, i + r + 1 - j);
                    for (int whole = Math.Min(length, width & -TLanes.Count); k < whole; k += TLanes.Count)
                        Compare(TLanes.Load(row + k), TLanes.Load(mirror + k), ref largest, ref difference, ref poison);
                    if (k >= length)
                        continue;
                    TVector rest = TLanes.LoadFirst(row + k, length - k);
                    Compare(rest, TLanes.LoadFirst(mirror + k, length - k), ref largest, ref difference, ref poison);
                }
            }
        }

        return (TLanes.Largest(largest) + TLanes.Sum(poison), TLanes.Largest(difference) + TLanes.Sum(poison));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Compare(TVector value, TVector mirror, ref TVector largest, ref TVector most, ref TVector poison)
    {
        TVector gap = TLanes.Abs(TLanes.Subtract(value, mirror));
        largest = TLanes.Max(largest, TLanes.Abs(value));
        most = TLanes.Max(most, gap);
        poison = TLanes.Add(poison, TLanes.Subtract(gap, gap));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SquareFourRows(in Matrix rows, double* weights, double* sums)
    {
        double* r0 = rows.Data, r1 = r0 + rows.Stride, r2 = r1 + rows.Stride, r3 = r2 + rows.Stride;
        TVector s0 = default, s1 = default, s2 = default, s3 = default;
        nint j = 0;
        for (nint end = rows.Columns - TLanes.Count; j <= end; j += TLanes.Count)
        {
            TVector weight = TLanes.Load(weights + j);
            AddSquare(TLanes.Multiply(TLanes.Load(r0 + j), weight), ref s0);
            AddSquare(TLanes.Multiply(TLanes.Load(r1 + j), weight), ref s1);
            AddSquare(TLanes.Multiply(TLanes.Load(r2 + j), weight), ref s2);
            AddSquare(TLanes.Multiply(TLanes.Load(r3 + j), weight), ref s3);
        }

        if (rows.Columns - (int)j is > 0 and var rest)
        {
            TVector weight = TLanes.LoadFirst(weights + j, rest);
            AddSquare(TLanes.Multiply(TLanes.LoadFirst(r0 + j, rest), weight), ref s0);
            AddSquare(TLanes.Multiply(TLanes.LoadFirst(r1 + j, rest), weight), ref s1);
            AddSquare(TLanes.Multiply(TLanes.LoadFirst(r2 + j, rest), weight), ref s2);
            AddSquare(TLanes.Multiply(TLanes.LoadFirst(r3 + j, rest), weight), ref s3);
        }

        new Span<double>(sums, 4).Clear();
        TLanes.AddSums(s0, s1, s2, s3, sums);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddSquare(TVector term, ref TVector sum) => sum = TLanes.MultiplyAdd(term, term, sum);

    // Four rows share each load of x, and their sums do not wait for each other.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void MeasureFourRows(in Matrix rows, Vec x, double* sum, double* magnitude)
    {
        double* r0 = rows.Data, r1 = r0 + rows.Stride, r2 = r1 + rows.Stride, r3 = r2 + rows.Stride;
        TVector s0 = default, s1 = default, s2 = default, s3 = default;
        TVector m0 = default, m1 = default, m2 = default, m3 = default;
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
