using System.Runtime.CompilerServices;
using MinimaxQP.Kernels.Simd;

namespace MinimaxQP.Kernels.Managed;

/// <summary>
/// Chains of plane rotations between the columns of a few rows and some carried columns, fused into one pass.
/// </summary>
internal static unsafe class RotationSweep<TLanes, TVector>
    where TLanes : struct, ILanes<double, TVector>
    where TVector : unmanaged
{
    private const int Chunk = 64;

    /// <summary>
    /// For each carried column, which is a row of carries with its own row of cosines and sines, and for each column j
    /// in turn: (column, carry) ← (c·column + sign·s·carry, c·carry − s·column).
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Apply(in Matrix rows, in Matrix carries, in Matrix cosines, in Matrix sines, double sign)
    {
        int width = Strip<double, TLanes, TVector>.Width;
        double* strip = PackBuffer.OfThisThread;
        for (int i = 0; i < rows.Rows; i += width)
        {
            for (int first = 0; first < rows.Columns; first += Chunk)
            {
                Matrix block = rows.Block(i, first, Math.Min(width, rows.Rows - i), Math.Min(Chunk, rows.Columns - first));
                Strip<double, TLanes, TVector>.PackTransposed(block, strip);
                for (int chain = 0; chain < carries.Rows; chain++)
                {
                    Vec s = sines.Row(chain).Part(first, block.Columns);
                    if (s[s.Length - 1] != 0 || VectorLoops<double, TLanes, TVector>.MaxAbs(s) != 0)
                    {
                        ApplyChain(
                            strip, carries.Row(chain).Part(i, block.Rows),
                            cosines.Row(chain).Part(first, block.Columns), s, sign);
                    }
                }

                Strip<double, TLanes, TVector>.UnpackTransposed(strip, block);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ApplyChain(double* strip, Vec carry, Vec cosines, Vec sines, double sign)
    {
        int lanes = TLanes.Count, height = carry.Length;
        TVector x0 = TLanes.LoadFirst(carry.Data, height), x1 = TLanes.LoadFirst(carry.Data + lanes, height - lanes);
        TVector x2 = TLanes.LoadFirst(carry.Data + 2 * lanes, height - 2 * lanes);
        for (int j = 0; j < sines.Length; j++, strip += 3 * lanes)
        {
            TVector c = TLanes.Broadcast(cosines.Data[j]), toColumn = TLanes.Broadcast(sign * sines.Data[j]);
            TVector toCarry = TLanes.Broadcast(-sines.Data[j]);
            x0 = Rotate(strip, x0, c, toColumn, toCarry);
            x1 = Rotate(strip + lanes, x1, c, toColumn, toCarry);
            x2 = Rotate(strip + 2 * lanes, x2, c, toColumn, toCarry);
        }

        TLanes.StoreFirst(x0, carry.Data, height);
        TLanes.StoreFirst(x1, carry.Data + lanes, height - lanes);
        TLanes.StoreFirst(x2, carry.Data + 2 * lanes, height - 2 * lanes);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TVector Rotate(double* entries, TVector carry, TVector c, TVector toColumn, TVector toCarry)
    {
        TVector column = TLanes.Load(entries);
        TLanes.Store(TLanes.MultiplyAdd(toColumn, carry, TLanes.Multiply(c, column)), entries);
        return TLanes.MultiplyAdd(c, carry, TLanes.Multiply(toCarry, column));
    }
}
