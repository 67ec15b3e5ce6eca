using System.Runtime.CompilerServices;
using MinimaxQP.Kernels.Simd;
using MinimaxQP.Memory;

namespace MinimaxQP.Kernels.Managed;

/// <summary>A chain of plane rotations between the columns of a few rows and a carried column, fused into one pass.</summary>
internal static unsafe class RotationSweep<TLanes, TVector>
    where TLanes : struct, ILanes<TVector>
    where TVector : unmanaged
{
    private const int Chunk = 64;

    /// <summary>For each column j in turn: (column, carry) ← (c·column + sign·s·carry, c·carry − s·column).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Apply(in Matrix rows, Vec carry, Vec cosines, Vec sines, double sign)
    {
        int lanes = TLanes.Count, width = Strip<TLanes, TVector>.Width;
        double* strip = PackBuffer.OfThisThread;
        for (int i = 0; i < rows.Rows; i += width)
        {
            int height = Math.Min(width, rows.Rows - i);
            double* carried = carry.Part(i, height).Data;
            TVector x0 = TLanes.LoadFirst(carried, height), x1 = TLanes.LoadFirst(carried + lanes, height - lanes), x2 = TLanes.LoadFirst(carried + 2 * lanes, height - 2 * lanes);
            for (int first = 0; first < rows.Columns; first += Chunk)
            {
                Matrix block = rows.Block(i, first, height, Math.Min(Chunk, rows.Columns - first));
                Strip<TLanes, TVector>.PackTransposed(block, strip);
                for (int j = 0; j < block.Columns; j++)
                {
                    TVector c = TLanes.Broadcast(cosines[first + j]), toColumn = TLanes.Broadcast(sign * sines[first + j]), toCarry = TLanes.Broadcast(-sines[first + j]);
                    x0 = Rotate(strip + j * width, x0, c, toColumn, toCarry);
                    x1 = Rotate(strip + j * width + lanes, x1, c, toColumn, toCarry);
                    x2 = Rotate(strip + j * width + 2 * lanes, x2, c, toColumn, toCarry);
                }

                Strip<TLanes, TVector>.UnpackTransposed(strip, block);
            }

            TLanes.StoreFirst(x0, carried, height);
            TLanes.StoreFirst(x1, carried + lanes, height - lanes);
            TLanes.StoreFirst(x2, carried + 2 * lanes, height - 2 * lanes);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TVector Rotate(double* entries, TVector carry, TVector c, TVector toColumn, TVector toCarry)
    {
        TVector column = TLanes.Load(entries);
        TLanes.Store(TLanes.MultiplyAdd(toColumn, carry, TLanes.Multiply(c, column)), entries);
        return TLanes.MultiplyAdd(c, carry, TLanes.Multiply(toCarry, column));
    }
}
