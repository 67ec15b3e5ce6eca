namespace MinimaxQP.Formats.Text;

/// <summary>Tells a table's titles and headers from its numbers.</summary>
internal static class CsvHeadings
{
    private const int MostTitles = 5;

    public static IEnumerable<CsvRow> Body(CsvText table)
    {
        bool inBody = false;
        CsvRow? held = null;
        foreach (CsvRow row in table.Rows())
        {
            // A line such as ",0,1" is a header only if something follows it.
            if (!inBody && IsHeading(row))
            {
                held = IsColumnNumbers(row) ? row : null;
                continue;
            }

            inBody = true;
            yield return row;
        }

        if (!inBody && held is { } only)
            yield return only;
    }

    /// <summary>The last of the titles that hold a number, such as Costs,2024, and so look like labelled rows.</summary>
    public static CsvRow? NumberedTitle(CsvText table, double? missing)
    {
        CsvRow[] top = [.. Body(table).Take(MostTitles + 1)];
        bool IsWord(CsvRow row) =>
            IsText(row.Cells[0], missing) && char.IsLetter(row.Cells[0][0]) && !IsFailedValue(row.Cells[0]);
        if (top is not [var first, var second, ..] || !IsWord(first))
            return null;

        // Above rows that have no labels, it can be nothing else.
        CsvRow[] lead = [.. top.TakeWhile(row => IsWord(row) || IsHeading(row))];
        bool HasLabel(CsvRow row) => row.Width > 1 && IsText(row.Cells[0], missing);
        if (lead.Length < top.Length && !Body(table).Skip(lead.Length).Any(HasLabel))
            return lead.Last(row => !IsHeading(row));
        bool unlike = second.Cells.Length > 1
            ? IsHeading(second) || second.Cells.Length != first.Cells.Length
            : second.Width == 1;
        return IsDated(first) && unlike ? first : null;
    }

    /// <summary>Whether a row is a word and a year.</summary>
    public static bool IsDated(CsvRow row) =>
        row.Cells is [var word, ['1', '9', _, _] or ['2', '0', _, _]]
        && IsText(word, 0) && row.Cells[1].All(char.IsAsciiDigit);

    // Without its index, pandas heads floats with bare column numbers.
    // Where it also wrote a whole number as 1.0, no doubt is left.
    public static bool HasColumnNumbers(CsvText table)
    {
        if (Body(table).Take(2).ToArray() is not [var first, _] || !CountsFromZero(first.Cells))
            return false;
        if (first is { Cells: [_], Width: > 1 })
            return false;
        IEnumerable<string> rest = Body(table).Skip(1).SelectMany(row => row.Cells).Where(cell => cell != "");
        if (rest.Any(cell => cell.TrimStart('-').All(char.IsAsciiDigit)))
            return false;
        if (rest.Any(cell => cell.EndsWith(".0", StringComparison.Ordinal)))
            return true;

        // In one column, the header would pass unnoticed by making up for an empty cell, which pandas writes as "".
        return first.Cells.Length > 1 || table.Lines().Any(row => row is { Cells: [], Width: 1 })
            ? throw new InvalidDataException(
                $"line {first.Line} could be numbers or pandas' header; delete it, or write its first number as 0.0.")
            : false;
    }

    public static bool IsHeading(CsvRow row)
    {
        if (IsColumnNumbers(row))
            return true;
        if (row.Cells.All(cell => IsMissing(cell) || IsFailedValue(cell)))
            return false;
        return row.Cells.Count(cell => IsText(cell, 0)) > 1
            ? IsText(row.Cells[0], 0) || row.Cells[0] == ""
            : !row.Cells.Any(cell => DecimalMark.CouldBeNumber(cell));
    }

    public static bool IsText(string cell, double? missing) =>
        cell != "" && !(missing is not null && IsMissing(cell)) && !DecimalMark.CouldBeNumber(cell);

    public static bool IsMissing(string cell) =>
        cell == "" || cell.Equals("null", StringComparison.OrdinalIgnoreCase) || cell == "None";

    private static bool IsColumnNumbers(CsvRow row) => row.Cells is ["", _, ..] && CountsFromZero(row.Cells.Skip(1));

    private static bool CountsFromZero(IEnumerable<string> cells) =>
        cells.Select((cell, j) => cell == $"{j}").All(same => same);

    private static bool IsFailedValue(string cell) => cell is "NA" or "N/A" or "n/a" or ['#', ..];
}
