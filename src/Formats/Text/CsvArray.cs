namespace MinimaxQP.Formats.Text;

/// <summary>Reads one matrix or vector from a table, past any title, header and column of row labels.</summary>
internal static class CsvArray
{
    private const string CommaHint = "If its commas are decimal marks, put the line sep=; at the top of the file.";

    /// <param name="table">The file.</param>
    /// <param name="missing">What an empty cell stands for, or null if a number is needed.</param>
    /// <param name="folder">All the problem's tables, which may show what this one's commas and points mean.</param>
    public static RawArray Read(CsvText table, double? missing, ICollection<CsvText> folder)
    {
        RawArray ReadAs(CsvText reading) => ReadCells(reading, missing, () => MarkOf(folder));

        // One column of decimal commas looks like two columns of whole numbers.
        if (table.Separator != ',' || !CouldBeDecimalCommas(table))
            return ReadAs(table);
        RawArray? column = folder.Any(other => other.Separator == ';') ? ReadAs(table with { Separator = ';' }) : null;
        try
        {
            return ReadAs(table) with { Alternative = column, Hint = CommaHint };
        }
        catch (InvalidDataException fault)
        {
            return column ?? throw new InvalidDataException($"{fault.Message} {CommaHint}", fault);
        }
    }

    private static bool CouldBeDecimalCommas(CsvText table)
    {
        bool anyComma = false;
        foreach (CsvRow row in Body(table with { Separator = ';' }))
        {
            if (row.Cells is not [var cell] || !DecimalMark.TryParse(cell, comma: true, out _))
                return false;
            anyComma |= cell.Contains(',', StringComparison.Ordinal);
        }

        return anyComma;
    }

    private static bool? MarkOf(IEnumerable<CsvText> tables)
    {
        var mark = new DecimalMark(';');
        foreach (string cell in tables.SelectMany(Body).SelectMany(row => row.Cells))
            mark.Observe(cell);
        return mark.Proved;
    }

    // Without its index, pandas heads floats with bare column numbers. Where it also wrote a whole number as 1.0, no doubt is left.
    private static bool HasColumnNumbers(CsvText table)
    {
        if (Body(table).Take(2).ToArray() is not [var first, _] || !first.Cells.Select((cell, j) => cell == $"{j}").All(same => same))
            return false;
        IEnumerable<string> rest = Body(table).Skip(1).SelectMany(row => row.Cells);
        if (rest.Any(cell => cell.TrimStart('-').All(char.IsAsciiDigit)))
            return false;
        return rest.Any(cell => cell.EndsWith(".0", StringComparison.Ordinal)) || (first.Cells.Length > 1
            ? throw new InvalidDataException($"line {first.Line} could be numbers or pandas' header; delete it, or write its first number as 0.0.")
            : false);
    }

    private static RawArray ReadCells(CsvText table, double? missing, Func<bool?> askNeighbours)
    {
        var mark = new DecimalMark(table.Separator);
        (int rows, int labelled, int indented, int numbered) = (0, 0, 0, 0);
        foreach (CsvRow row in Body(table))
        {
            labelled += row.Cells.Length > 1 && IsText(row.Cells[0], missing) ? 1 : 0;
            indented += row.Cells[0] == "" ? 1 : 0;
            numbered += row.Cells[0] == $"{rows}" || row.Cells[0] == $"{rows + 1}" ? 1 : 0;
            rows++;
            foreach (string cell in row.Cells)
                mark.Observe(cell);
        }

        if (rows == 0)
            throw new InvalidDataException("the file holds no numbers; delete it if this member is meant to be absent.");

        // pandas and R number the rows under an empty corner; pandas numbers the columns too.
        bool corner = table.Rows().TakeWhile(IsHeading).Any(row => row.Cells[0] == "");
        bool skipFirst = labelled == rows || (indented == rows && missing is null) || (corner && numbered == rows);
        return Parse(Body(table).Skip(HasColumnNumbers(table) ? 1 : 0), skipFirst ? 1 : 0, mark.IsComma(askNeighbours), missing);
    }

    private static RawArray Parse(IEnumerable<CsvRow> body, int firstColumn, bool comma, double? missing)
    {
        List<double> values = [];
        (int rows, int columns) = (0, 0);
        foreach ((int line, string[] cells, _) in body)
        {
            if (rows++ > 0 && cells.Length - firstColumn != columns)
                throw new InvalidDataException($"line {line} has {cells.Length - firstColumn} numbers, but the lines before it have {columns}.");
            columns = cells.Length - firstColumn;
            for (int j = firstColumn; j < cells.Length; j++)
            {
                values.Add(DecimalMark.TryParse(cells[j], comma, out double value) ? value
                    : IsMissing(cells[j]) && missing is { } noLimit ? noLimit
                    : throw new InvalidDataException($"line {line}, column {j + 1} is {(cells[j] == "" ? "empty" : Faults.Quote(cells[j]))}, but it must be a number."));
            }
        }

        return rows == 1 || columns == 1 ? RawArray.Flat([.. values]) : new(new MatrixView(values.ToArray(), rows, columns), IsFlat: false);
    }

    private static IEnumerable<CsvRow> Body(CsvText table)
    {
        bool inBody = false;
        (CsvRow? held, bool any) = (null, false);
        foreach (CsvRow row in table.Rows())
        {
            // A line such as ",0,1" is a header only if something follows it.
            if (!inBody && IsHeading(row))
            {
                held = IsColumnNumbers(row) ? row : null;
                continue;
            }

            inBody = any = true;
            yield return row;
        }

        if (!any && held is { } only)
            yield return only;
    }

    private static bool IsHeading(CsvRow row) =>
        IsColumnNumbers(row)
        || (!row.Cells.All(cell => IsMissing(cell) || IsFailedValue(cell)) && row.Cells.Count(cell => IsText(cell, 0)) is var words && (words > 1 ? IsText(row.Cells[0], 0) || row.Cells[0] == "" : !row.Cells.Any(cell => DecimalMark.CouldBeNumber(cell))));

    private static bool IsColumnNumbers(CsvRow row) => row.Cells is ["", _, ..] && row.Cells.Skip(1).Select((cell, j) => cell == $"{j}").All(same => same);

    private static bool IsText(string cell, double? missing) => cell != "" && !(missing is not null && IsMissing(cell)) && !DecimalMark.CouldBeNumber(cell);

    private static bool IsFailedValue(string cell) => cell is "NA" or "N/A" or "n/a" or ['#', ..];

    private static bool IsMissing(string cell) => cell == "" || cell.Equals("null", StringComparison.OrdinalIgnoreCase) || cell == "None";
}
