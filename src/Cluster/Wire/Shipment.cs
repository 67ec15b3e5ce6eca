namespace MinimaxQP.Cluster.Wire;

/// <summary>
/// The rows of a problem that a worker lacks. They are read from the caller's memory only as Orleans writes each
/// message, which may be after the call was given up and that memory freed; so disposal ends all reading.
/// </summary>
internal sealed class Shipment : IDisposable
{
    private readonly List<(PinnedMatrix Matrix, int First, bool IsTriangle)> members = [];
    private readonly int rows;

    public Shipment(Problem problem, Manifest manifest, bool[] held)
    {
        foreach ((int k, MatrixView member) in Layout.Members(problem).Index())
        {
            if (member.IsEmpty || (k < Manifest.Matrices && held[k]))
                continue;
            members.Add((new(member), rows, manifest.IsTriangle(k)));
            rows += member.Rows;
        }
    }

    /// <summary>To be held while reading rows.</summary>
    public Lock Gate { get; } = new();

    public bool IsDisposed { get; private set; }

    /// <summary>The rows are numbered through all the members.</summary>
    public ReadOnlySpan<double> Row(int index)
    {
        int k = members.Count - 1;
        while (members[k].First > index)
            k--;
        (PinnedMatrix matrix, int first, bool isTriangle) = members[k];
        ReadOnlySpan<double> row = matrix.Entries.Row(index - first).Span;
        return isTriangle ? row[..(index - first + 1)] : row;
    }

    /// <summary>There is always a chunk, even if empty, since the last one starts the solve.</summary>
    public IEnumerable<Chunk> Split()
    {
        (int first, int count) = (0, 0);
        for (int row = 0; row < rows; row++)
        {
            int length = Row(row).Length;
            if (count > 0 && count + length > Chunk.Capacity)
            {
                yield return new(this, first, count);
                (first, count) = (row, 0);
            }

            count += length;
        }

        yield return new(this, first, count);
    }

    public void Dispose()
    {
        lock (Gate)
            IsDisposed = true;
        members.ForEach(member => member.Matrix.Dispose());
    }
}
