using System.Runtime.CompilerServices;

namespace MinimaxQP.Memory;

/// <summary>
/// A matrix that grows by rows without ever being copied: each panel of rows is allocated when first reached.
/// A triangular one stores a panel only as far as its diagonal block, which halves a large factor.
/// </summary>
internal sealed class Panels
{
    /// <summary>A multiple of every micro-kernel's sides, and high enough for products to run near peak.</summary>
    public const int Height = 480;

    private readonly Arena arena;
    private readonly Slice<Matrix> panels;
    private readonly bool triangular;
    private int allocated;

    private Panels(Arena arena, int capacity, int columns, bool triangular)
    {
        (this.arena, this.triangular, Capacity, Columns) = (arena, triangular, capacity, columns);
        panels = arena.Take<Matrix>((capacity + Height - 1) / Height);
    }

    public int Capacity { get; }

    public int Columns { get; }

    public static Panels Rectangle(Arena arena, int capacity, int columns) => new(arena, capacity, columns, triangular: false);

    public static Panels LowerTriangle(Arena arena, int order) => new(arena, order, order, triangular: true);

    public static double TriangleBytes(int order) => 4.0 * order * (order + Math.Min(order, Height));

    /// <summary>How many of the rows from <paramref name="start"/> up to <paramref name="end"/> share a panel with the first.</summary>
    public static int Run(int start, int end) => Math.Min(end - start, Height - start % Height);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vec Row(int row) => Panel(row).Row((int)((uint)row % Height));

    /// <summary>The rows of one <see cref="Run"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Matrix Rows(int start, int count) => Panel(start).RowRange((int)((uint)start % Height), count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Matrix Panel(int row)
    {
        int index = (int)((uint)row / Height);
        if (index >= allocated)
            Grow(index);
        return ref panels[index];
    }

    private void Grow(int index)
    {
        for (; allocated <= index; allocated++)
        {
            int end = Math.Min(Capacity, (allocated + 1) * Height);
            panels[allocated] = arena.Matrix(end - allocated * Height, triangular ? end : Columns);
        }
    }
}
