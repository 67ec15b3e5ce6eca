using System.Runtime.CompilerServices;
using MinimaxQP.Kernels.Simd;
using MinimaxQP.Memory;

namespace MinimaxQP.Kernels.Managed;

/// <summary>Cholesky factorisation of one diagonal block, by halving down to a size that fits the first-level cache.</summary>
internal static unsafe class Cholesky<TLanes, TVector>
    where TLanes : struct, ILanes<TVector>
    where TVector : unmanaged
{
    private const int Smallest = 72;

    public static int Factor(in Matrix a)
    {
        if (a.Rows <= Smallest)
            return FactorSmall(a);
        int top = (a.Rows / 2 + 23) / 24 * 24, bottom = a.Rows - top;
        Matrix corner = a.Block(0, 0, top, top), border = a.Block(top, 0, bottom, top), rest = a.Block(top, top, bottom, bottom);
        int factored = Factor(corner);
        if (factored < top)
            return factored;
        Substitution<TLanes, TVector>.SolveRows(corner, border);
        MatrixProduct<TLanes, TVector>.Add(-1, border, border, transposeB: true, rest, lowerOnly: true);
        return top + Factor(rest);
    }

    // Works on the transpose, where a column of the factor is a row and its update needs no horizontal sums.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int FactorSmall(in Matrix a)
    {
        int order = a.Rows, lanes = TLanes.Count, stride = (order + 3 * lanes - 1) & -lanes;
        double* upper = PackBuffer.OfThisThread;
        new Span<double>(upper, order * stride).Clear();
        var transposed = new Matrix(upper, order, order, stride);
        Strip<TLanes, TVector>.Transpose(a, transposed);
        for (int j = 0; j < order; j++)
        {
            double* row = upper + j * stride;
            double pivot = row[j];
            TVector reciprocal = default;
            for (int k = j & -lanes; k < order; k += 3 * lanes)
            {
                TVector s0 = default, s1 = default, s2 = default;
                double squares = 0;
                for (double* above = upper; above < row; above += stride)
                {
                    TVector factor = TLanes.Broadcast(above[j]);
                    squares = double.MultiplyAddEstimate(above[j], above[j], squares);
                    s0 = TLanes.MultiplyAdd(factor, TLanes.Load(above + k), s0);
                    s1 = TLanes.MultiplyAdd(factor, TLanes.Load(above + k + lanes), s1);
                    s2 = TLanes.MultiplyAdd(factor, TLanes.Load(above + k + 2 * lanes), s2);
                }

                if (k <= j)
                {
                    pivot -= squares;
                    if (!(pivot > 0))
                        return j;
                    reciprocal = TLanes.Broadcast(1 / Math.Sqrt(pivot));
                }

                TLanes.Store(TLanes.Multiply(TLanes.Subtract(TLanes.Load(row + k), s0), reciprocal), row + k);
                TLanes.Store(TLanes.Multiply(TLanes.Subtract(TLanes.Load(row + k + lanes), s1), reciprocal), row + k + lanes);
                TLanes.Store(TLanes.Multiply(TLanes.Subtract(TLanes.Load(row + k + 2 * lanes), s2), reciprocal), row + k + 2 * lanes);
            }
        }

        Strip<TLanes, TVector>.Transpose(transposed, a);
        return order;
    }
}
