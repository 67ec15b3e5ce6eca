namespace MinimaxQP.Formats.Text;

/// <summary>
/// The empty cells of a side that could as well be layout: a blank line in a column, or a separator that ends a row.
/// Each way to count them is another reading, and the length that the problem needs picks one.
/// </summary>
internal static class CsvGaps
{
    public const string Hint = "Where a cell is left empty for no limit, write inf in it.";

    /// <summary>How many entries a file of nothing but empty cells has.</summary>
    public static int CountAlone(CsvText table) => table.Lines().Where(row => row.Width > 0).ToArray() switch
    {
        [{ Cells: [] } row] => row.Width,
        var rows => rows.All(row => row.Cells is []) ? rows.Length : 0,
    };

    /// <param name="table">The file.</param>
    /// <param name="body">The rows that gave the values.</param>
    /// <param name="values">The side, without these cells.</param>
    /// <param name="labels">1 if the first column holds labels, and else 0.</param>
    /// <param name="noLimit">What an empty cell stands for.</param>
    public static IEnumerable<double[]> Readings(CsvText table, CsvRow[] body, double[] values, int labels, double noLimit)
    {
        double[] Gaps(int count) => [.. Enumerable.Repeat(noLimit, count)];
        if (body is [var only] && only.Width - labels > values.Length)
        {
            yield return [.. values, .. Gaps(only.Width - labels - values.Length)];
            yield return [.. values, .. Gaps(only.Width - labels - values.Length - 1)];
        }

        if (values.Length != body.Length)
            yield break;
        CsvRow[] lines = [.. table.Lines()];
        CsvRow[] above = [.. lines.TakeWhile(row => row.Line < body[0].Line)];
        if (labels > 0)
        {
            // A label with nothing beside it looks like a title. Under labels, a blank line is no entry.
            int bare = Enumerable.Reverse(above).TakeWhile(row => row is { Cells: [_], Width: > 1 }).Count();
            for (int count = 1; count <= Math.Min(bare, 2); count++)
                yield return [.. Gaps(bare + 1 - count), .. values];
            yield break;
        }

        var byLine = body.Zip(values).ToDictionary(entry => entry.First.Line, entry => entry.Second);
        double[] inner = [.. lines.Skip(above.Length).TakeWhile(row => row.Line <= body[^1].Line)
            .Select(row => byLine.GetValueOrDefault(row.Line, noLimit))];

        // A wholly blank line under a title, or at the end, is too often there by habit to stand for an entry.
        bool untitled = above.Length == body[0].Line - 1 && above.All(row => row.Cells is []);
        int before = Enumerable.Reverse(above).TakeWhile(row => row.Cells is [] && (untitled || row.Width == 1)).Count();
        int after = lines.SkipWhile(row => row.Line <= body[^1].Line).TakeWhile(row => row.Width > 0).Count();
        yield return [.. Gaps(before), .. inner, .. Gaps(after)];
    }
}
