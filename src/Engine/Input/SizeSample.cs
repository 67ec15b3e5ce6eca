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

    /// <summary>Zeros and infinities are left out.</summary>
    public void Add(double raw, double inUnits)
    {
        // Until the largest is known, a suspect is marked by its sign.
        if (inUnits != 0 && double.IsFinite(inUnits))
            sizes[count++] = Math.Abs(raw) <= Tolerances.ComputedZero ? -Math.Abs(inUnits) : Math.Abs(inUnits);
    }

    /// <summary>Empties the sample. Returns 0 if it held nothing but zeros.</summary>
    /// <param name="largest">The largest of their kind, if that may not be among them.</param>
    public double TakeMedian(double largest = 0)
    {
        Span<double> all = sizes.First(count).Span;
        foreach (double size in all)
            largest = Math.Max(largest, Math.Abs(size));
        int kept = count = 0;
        foreach (double size in all)
        {
            if (size > 0 || !IsComputedZero(0, size, largest))
                all[kept++] = Math.Abs(size);
        }

        all[..kept].Sort();
        return kept == 0 ? 0 : all[(kept - 1) / 2];
    }
}
