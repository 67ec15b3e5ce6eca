using static System.FormattableString;

namespace MinimaxQP.Formats;

/// <summary>Makes a dense matrix of sparse entries, trusting no index. Repeated entries add up.</summary>
internal sealed class SparseMatrix
{
    private readonly int rows, columns;
    private readonly double[] values;

    public SparseMatrix(double rows, double columns)
    {
        if (!IsIndex(rows, int.MaxValue) || !IsIndex(columns, int.MaxValue))
            throw new InvalidDataException(Invariant($"a sparse matrix cannot be {rows}×{columns}."));
        (this.rows, this.columns) = ((int)rows, (int)columns);
        values = Faults.Allocate(this.rows, this.columns);
    }

    public RawArray Dense => values is [] ? RawArray.Flat([]) : new(new(values, rows, columns), IsFlat: false);

    /// <summary>Walks compressed rows or columns, giving each entry's line and its place in the lists.</summary>
    /// <param name="starts">Where each line starts in the lists, and where the last ends.</param>
    /// <param name="lines">How many lines there should be.</param>
    /// <param name="stored">The length of the lists.</param>
    public static IEnumerable<(int Line, int Place)> Walk(double[] starts, long lines, long stored)
    {
        if (starts.Length != lines + 1 || starts[0] != 0)
            throw Damaged();
        for (int line = 0; line < lines; line++)
        {
            if (!IsIndex(starts[line + 1], stored + 1) || starts[line + 1] < starts[line])
                throw Damaged();
            for (int place = (int)starts[line]; place < starts[line + 1]; place++)
                yield return (line, place);
        }
    }

    public static InvalidDataException Damaged() =>
        new("the sparse matrix is damaged: its indices, entries and shape do not agree.");

    public void AddColumns(double[] starts, double[] indices, double[] entries)
    {
        foreach ((int column, int place) in Walk(starts, columns, Math.Min(indices.Length, entries.Length)))
            Add(indices[place], column, entries[place]);
    }

    public void Add(double row, double column, double value)
    {
        if (!IsIndex(row, rows) || !IsIndex(column, columns))
        {
            throw new InvalidDataException(
                Invariant($"the sparse matrix is {rows}×{columns}, but has an entry at [{row},{column}]."));
        }

        values[(int)row * columns + (int)column] += value;
    }

    private static bool IsIndex(double value, long count) => value >= 0 && value < count && double.IsInteger(value);
}
