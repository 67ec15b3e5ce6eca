using MinimaxQP.Cluster.Wire;

namespace MinimaxQP.Cluster.Working;

/// <summary>Deals one job's run of numbers out to the parts that the worker lacks.</summary>
internal sealed class Delivery
{
    private readonly List<(int Start, int End)> pieces = [];
    private readonly List<(Part Part, int Start, int Length, int? Order)> missing = [];
    private readonly int length;
    private int received;

    public Delivery(Layout layout, Manifest manifest, Part[] parts)
    {
        Held = [.. parts.Select(part => part.Filled.Task.IsCompleted)];
        for (int k = 0; k < parts.Length; k++)
        {
            if (Held[k])
                continue;
            int? order = k is 0 or 2 && manifest.Triangles[k] ? (k == 0 ? layout.Nx : layout.Ny) : null;
            missing.Add((parts[k], length, order is { } n ? Triangles.Length(n) : parts[k].Numbers.Length, order));
            length += missing[^1].Length;
        }
    }

    /// <summary>Whether each part is here already, and so is left out of the run.</summary>
    public bool[] Held { get; }

    /// <summary>Returns whether these were the last.</summary>
    public bool Receive(int offset, ReadOnlySpan<double> more)
    {
        // Orleans may reorder the chunks. If none overlaps another, a full count means that they have covered all that
        // an earlier job left in the arrays.
        int place = ~pieces.BinarySearch((offset, 0));
        (int gapStart, int gapEnd) = place < 0 ? (0, -1)
            : (place > 0 ? pieces[place - 1].End : 0, place < pieces.Count ? pieces[place].Start : length);
        if (offset < gapStart || more.Length > (long)gapEnd - offset)
            throw new InvalidOperationException("These numbers do not fit the problem.");
        pieces.Insert(place, (offset, offset + more.Length));
        foreach ((Part part, int start, int count, int? order) in missing)
        {
            (int from, int to) = (Math.Max(offset, start), Math.Min(offset + more.Length, start + count));
            if (from >= to)
                continue;
            ReadOnlySpan<double> piece = more[(from - offset)..(to - offset)];
            if (order is { } n)
                Triangles.Place(piece, from - start, part.Array, n);
            else
                piece.CopyTo(part.Numbers.Span[(from - start)..]);
        }

        return (received += more.Length) == length;
    }

    public void Finish()
    {
        foreach ((Part part, _, _, int? order) in missing)
        {
            if (order is { } n)
                Triangles.Mirror(part.Array, n);
            part.Filled.SetResult(true);
        }
    }
}
