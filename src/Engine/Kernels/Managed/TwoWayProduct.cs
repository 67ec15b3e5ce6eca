using System.Runtime.CompilerServices;
using MinimaxQP.Kernels.Simd;
using MinimaxQP.Memory;

namespace MinimaxQP.Kernels.Managed;

/// <summary>
/// a·x and aᵀ·w from one reading of a, four rows at a time. The rows' sums take the columns' values, and the reverse.
/// </summary>
internal static unsafe class TwoWayProduct<TLanes, TVector>
    where TLanes : struct, ILanes<double, TVector>
    where TVector : unmanaged
{
    /// <summary>Over a run of the listed rows, or of all rows if the list is empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(in Matrix a, Slice<int> listed, int start, int end, in Way rows, in Way columns)
    {
        int* group = stackalloc int[8];
        for (int first = start; first < end; first += 4)
        {
            for (int k = 0; k < 8; k++)
                group[k] = listed.Length == 0 ? Math.Min(first + k, end - 1) : listed[Math.Min(first + k, end - 1)];
            AddGroup(a, group, Math.Min(4, end - first), a.Columns, rows, columns);
        }
    }

    /// <summary>The share of a run of rows in the product of a symmetric matrix, read up to its diagonal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddSymmetric(in Matrix a, int start, int end, in Way way)
    {
        int* group = stackalloc int[8];
        for (int first = start; first < end; first += 4)
        {
            int count = Math.Min(4, end - first);
            for (int k = 0; k < 8; k++)
                group[k] = Math.Min(first + k, end - 1);
            for (int i = first; i < first + count; i++)
            {
                VectorLoops<double, TLanes, TVector>.MeasuredDot(
                    a.Row(i).Part(first, count), way.Values.Part(first, count), ref way.Sums[i], ref way.Terms[i]);
            }

            AddGroup(a, group, count, first, way, way);
        }
    }

    // The group is four rows, of which those past the count only fill it up, and then the next four to fetch.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddGroup(in Matrix a, int* group, int count, int length, in Way rows, in Way columns)
    {
        double** starts = stackalloc double*[8];
        double* weights = stackalloc double[4], totals = stackalloc double[8];
        for (int k = 0; k < 4; k++)
        {
            starts[k] = a.Row(group[k]).Data;
            starts[4 + k] = a.Row(group[4 + k]).Data;
            weights[k] = k < count ? rows.Values[group[k]] : 0;
            totals[k] = totals[4 + k] = 0;
        }

        AddFour(starts, weights, length, columns, totals);
        for (int k = 0; k < count; k++)
        {
            rows.Sums[group[k]] += totals[k];
            rows.Terms[group[k]] += totals[4 + k];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddFour(double** starts, double* weights, int length, in Way columns, double* totals)
    {
        double* r0 = starts[0], r1 = starts[1], r2 = starts[2], r3 = starts[3];
        double* next0 = starts[4], next1 = starts[5], next2 = starts[6], next3 = starts[7];
        double* x = columns.Values.First(length).Data;
        double* sums = columns.Sums.First(length).Data, terms = columns.Terms.First(length).Data;
        Row a = new(weights[0]), b = new(weights[1]), c = new(weights[2]), d = new(weights[3]);
        nint j = 0;
        for (; j <= length - TLanes.Count; j += TLanes.Count)
        {
            Cache.FetchToFirst(next0 + j);
            Cache.FetchToFirst(next1 + j);
            Cache.FetchToFirst(next2 + j);
            Cache.FetchToFirst(next3 + j);
            TVector value = TLanes.Load(x + j), sum = TLanes.Load(sums + j), size = TLanes.Load(terms + j);
            a.Take(TLanes.Load(r0 + j), value, ref sum, ref size);
            b.Take(TLanes.Load(r1 + j), value, ref sum, ref size);
            c.Take(TLanes.Load(r2 + j), value, ref sum, ref size);
            d.Take(TLanes.Load(r3 + j), value, ref sum, ref size);
            TLanes.Store(sum, sums + j);
            TLanes.Store(size, terms + j);
        }

        TLanes.AddSums(a.Sum, b.Sum, c.Sum, d.Sum, totals);
        TLanes.AddSums(a.Terms, b.Terms, c.Terms, d.Terms, totals + 4);
        for (; j < length; j++)
        {
            for (int k = 0; k < 4; k++)
            {
                (double along, double across) = (starts[k][j] * x[j], starts[k][j] * weights[k]);
                (totals[k], totals[4 + k]) = (totals[k] + along, totals[4 + k] + Math.Abs(along));
                (sums[j], terms[j]) = (sums[j] + across, terms[j] + Math.Abs(across));
            }
        }
    }

    private struct Row
    {
        public TVector Sum, Terms;
        private readonly TVector weight;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Row(double weight) => this.weight = TLanes.Broadcast(weight);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Take(TVector entries, TVector values, ref TVector columnSums, ref TVector columnTerms)
        {
            TVector along = TLanes.Multiply(entries, values), across = TLanes.Multiply(entries, weight);
            Sum = TLanes.Add(Sum, along);
            Terms = TLanes.Add(Terms, TLanes.Abs(along));
            columnSums = TLanes.Add(columnSums, across);
            columnTerms = TLanes.Add(columnTerms, TLanes.Abs(across));
        }
    }
}
