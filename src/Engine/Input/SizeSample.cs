using MinimaxQP.Memory;
using MinimaxQP.Numerics;

namespace MinimaxQP.Input;

/// <summary>
/// Finds the typical size of some of a problem's numbers: their median, in units. So a few huge costs cannot move it.
/// Nor can zeros that were computed, which real files hold by the hundred.
/// </summary>
internal struct SizeSample(Arena arena, int capacity)
{
    private readonly Vec sizes = arena.Vector(capacity);
    private int count;

    /// <summary>Whether a number is tiny both as the caller wrote it and beside the largest of its kind.</summary>
    public static bool IsComputedZero(double raw, double inUnits, double largest) =>
        Math.Abs(raw) <= Tolerances.ComputedZero && Math.Abs(inUnits) <= Tolerances.ComputedZero * largest;

    /// <summary>
    /// How large a constraint says its activity is: what it demands of 0, or more loosely its nearer side.
    /// </summary>
    /// <remarks>A number that was written for no bound says nothing.</remarks>
    public static double OfSides(double lower, double upper, bool loose)
    {
        static double Magnitude(double side) => side == 0 ? double.PositiveInfinity : Math.Abs(side);
        double nearer = Math.Min(Magnitude(lower), Magnitude(upper));
        return !loose ? Math.Max(0, Math.Max(lower, -upper)) : nearer < Tolerances.HugeTerms ? nearer : 0;
    }

    /// <summary>A size, negated if it is suspected of being a computed 0. That is known only once the largest is.</summary>
    public static double Mark(double raw, double inUnits) =>
        Math.Abs(raw) <= Tolerances.ComputedZero ? -Math.Abs(inUnits) : Math.Abs(inUnits);

    /// <summary>The median of some marked sizes, which are overwritten; 0 if none counts.</summary>
    /// <param name="sizes">As <see cref="Mark"/> gives them.</param>
    /// <param name="largest">The largest of their kind, if that may not be among them.</param>
    /// <param name="suspectsAlone">Whether suspects count when there is nothing else.</param>
    public static double Median(Span<double> sizes, double largest = 0, bool suspectsAlone = true)
    {
        bool isSure = suspectsAlone;
        foreach (double size in sizes)
            (largest, isSure) = (Math.Max(largest, Math.Abs(size)), isSure || size > 0);
        int kept = 0;
        foreach (double size in sizes)
        {
            if (size > 0 || (isSure && !IsComputedZero(0, size, largest)))
                sizes[kept++] = Math.Abs(size);
        }

        return kept == 0 ? 0 : Select(sizes[..kept], (kept - 1) / 2);
    }

    /// <summary>Zeros and infinities are left out.</summary>
    public void Add(double raw, double inUnits)
    {
        if (inUnits != 0 && double.IsFinite(inUnits))
            sizes[count++] = Mark(raw, inUnits);
    }

    /// <summary>Empties the sample. Returns 0 if it held nothing but zeros.</summary>
    /// <param name="largest">The largest of their kind, if that may not be among them.</param>
    public double TakeMedian(double largest = 0)
    {
        Span<double> all = sizes.First(count).Span;
        count = 0;
        return Median(all, largest);
    }

    // Hoare's selection, with pivots from a fixed irregular sequence. The library has only a full sort.
    private static double Select(Span<double> values, int rank)
    {
        (int first, int last) = (0, values.Length - 1);
        for (uint draw = 1; first < last; draw = 1664525 * draw + 1013904223)
        {
            double pivot = values[first + (int)((ulong)draw * (uint)(last - first + 1) >> 32)];
            (int low, int high) = (first, last);
            while (low <= high)
            {
                while (values[low] < pivot)
                    low++;
                while (values[high] > pivot)
                    high--;
                if (low > high)
                    break;
                (values[low], values[high]) = (values[high], values[low]);
                (low, high) = (low + 1, high - 1);
            }

            (first, last) = (high < rank ? low : first, rank < low ? high : last);
        }

        return values[rank];
    }
}
