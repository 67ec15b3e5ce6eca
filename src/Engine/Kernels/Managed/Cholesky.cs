using System.Numerics;
using System.Runtime.CompilerServices;
using MinimaxQP.Kernels.Simd;
using MinimaxQP.Memory;

namespace MinimaxQP.Kernels.Managed;

/// <summary>
/// Cholesky factorisation of one diagonal block, by halving down to a size that fits the first-level cache.
/// </summary>
internal static unsafe class Cholesky<T, TLanes, TVector>
    where T : unmanaged, IFloatingPointIeee754<T>
    where TLanes : struct, ILanes<T, TVector>
    where TVector : unmanaged
{
    private const int Smallest = 72;

    private static int Tile => 192 / sizeof(T);

    public static int Factor(in Matrix<T> a)
    {
        if (a.Rows <= Smallest)
            return FactorSmall(a);
        int top = (a.Rows / 2 + Tile - 1) / Tile * Tile, bottom = a.Rows - top;
        Matrix<T> corner = a.Block(0, 0, top, top), border = a.Block(top, 0, bottom, top);
        Matrix<T> rest = a.Block(top, top, bottom, bottom);
        int factored = Factor(corner);
        if (factored < top)
            return factored;
        Substitution<T, TLanes, TVector>.SolveRows(corner, border);
        MatrixProduct<T, TLanes, TVector>.Add(-T.One, border, border, transposeB: true, rest, lowerOnly: true);
        return top + Factor(rest);
    }

    // Works on the transpose, where a column of the factor is a row and its update needs no horizontal sums.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int FactorSmall(in Matrix<T> a)
    {
        int order = a.Rows, lanes = TLanes.Count, stride = (order + 3 * lanes - 1) & -lanes;
        T* upper = (T*)PackBuffer.OfThisThread;

        // What lies beyond each row is worked on too, and must not be subnormal.
        for (T* end = upper + stride; end <= upper + order * stride; end += stride)
        {
            TLanes.Store(default, end - lanes);
            TLanes.Store(default, end - 2 * lanes);
            TLanes.Store(default, end - 3 * lanes);
        }

        var transposed = new Matrix<T>(upper, order, order, stride);
        Strip<T, TLanes, TVector>.Transpose(a, transposed);
        for (int j = 0; j < order; j++)
        {
            T* row = upper + j * stride;
            T pivot = row[j];
            TVector reciprocal = default;
            for (int k = j & -lanes; k < order; k += 3 * lanes)
            {
                TVector s0 = default, s1 = default, s2 = default;
                T squares = T.Zero;
                for (T* above = upper; above < row; above += stride)
                {
                    TVector factor = TLanes.Broadcast(above[j]);
                    squares = T.MultiplyAddEstimate(above[j], above[j], squares);
                    s0 = TLanes.MultiplyAdd(factor, TLanes.Load(above + k), s0);
                    s1 = TLanes.MultiplyAdd(factor, TLanes.Load(above + k + lanes), s1);
                    s2 = TLanes.MultiplyAdd(factor, TLanes.Load(above + k + 2 * lanes), s2);
                }

                if (k <= j)
                {
                    pivot -= squares;
                    if (!(pivot > T.Zero))
                        return j;
                    reciprocal = TLanes.Broadcast(T.One / T.Sqrt(pivot));
                }

                TLanes.Store(TLanes.Multiply(TLanes.Subtract(TLanes.Load(row + k), s0), reciprocal), row + k);
                TLanes.Store(
                    TLanes.Multiply(TLanes.Subtract(TLanes.Load(row + k + lanes), s1), reciprocal), row + k + lanes);
                TLanes.Store(
                    TLanes.Multiply(TLanes.Subtract(TLanes.Load(row + k + 2 * lanes), s2), reciprocal),
                    row + k + 2 * lanes);
            }
        }

        Strip<T, TLanes, TVector>.Transpose(transposed, a);
        return order;
    }
}
