using MinimaxQP.Cluster.Wire;
using MinimaxQP.Memory;

namespace MinimaxQP.Cluster.Working;

/// <summary>Deals one job's run of numbers out to the parts that the worker lacks.</summary>
internal sealed class Delivery
{
    private readonly List<(int Start, int End)> pieces = [];
    private readonly List<(Part Part, int Start, int Length, bool IsTriangle)> missing = [];
    private readonly int length;
    private int received;

    public Delivery(Manifest manifest, Part[] parts)
    {
        Held = [.. parts.Select(part => part.Filled.Task.IsCompleted)];
        for (int k = 0; k < parts.Length; k++)
        {
            if (Held[k])
                continue;
            parts[k].Allocate();
            Matrix<double> numbers = parts[k].Numbers;
            bool isTriangle = manifest.IsTriangle(k) && numbers.Rows == numbers.Columns;
            missing.Add((parts[k], length, isTriangle ? Triangles.Length(numbers.Rows) : (int)numbers.Size, isTriangle));
            length += missing[^1].Length;
        }
    }

    /// <summary>Whether each part is here already, and so is left out of the run.</summary>
    public bool[] Held { get; }

    /// <summary>Returns whether these were the last.</summary>
    public bool Receive(int offset, ReadOnlySpan<double> more)
    {
        // Orleans may reorder the chunks. If none overlaps another, a full count means that they have covered all that
        // an earlier job left in the memory.
        int place = ~pieces.BinarySearch((offset, 0));
        (int gapStart, int gapEnd) = place < 0 ? (0, -1)
            : (place > 0 ? pieces[place - 1].End : 0, place < pieces.Count ? pieces[place].Start : length);
        if (offset < gapStart || more.Length > (long)gapEnd - offset)
            throw new InvalidOperationException("These numbers do not fit the problem.");
        pieces.Insert(place, (offset, offset + more.Length));
        foreach ((Part part, int start, int count, bool isTriangle) in missing)
        {
            (int from, int to) = (Math.Max(offset, start), Math.Min(offset + more.Length, start + count));
            if (from < to)
                Place(more[(from - offset)..(to - offset)], from - start, part.Numbers, isTriangle);
        }

        return (received += more.Length) == length;
    }

    public void Finish()
    {
        foreach ((Part part, _, _, bool isTriangle) in missing)
        {
            if (isTriangle)
                Triangles.Mirror(part.Numbers);
            part.Filled.SetResult(true);
        }
    }

    private static void Place(ReadOnlySpan<double> piece, int offset, Matrix<double> matrix, bool isTriangle)
    {
        (int row, int column) = isTriangle ? Triangles.Locate(offset) : Math.DivRem(offset, matrix.Columns);
        for (; !piece.IsEmpty; (row, column) = (row + 1, 0))
        {
            int count = Math.Min(piece.Length, (isTriangle ? row + 1 : matrix.Columns) - column);
            piece[..count].CopyTo(matrix.Row(row).Span[column..]);
            piece = piece[count..];
        }
    }
}
