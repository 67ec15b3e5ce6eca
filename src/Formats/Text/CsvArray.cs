using static MinimaxQP.Formats.Text.CsvHeadings;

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
        RawArray ReadAs(CsvText reading) => ReadPastTitles(reading, missing, () => MarkOf(folder));

        // One column of decimal commas looks like two columns of whole numbers.
        if (table.Separator != ',' || !CouldBeDecimalCommas(table))
            return ReadAs(table);
        RawArray? column = folder.Any(other => other.Separator == ';') ? ReadAs(table with { Separator = ';' }) : null;
        try
        {
            RawArray array = Or(ReadAs(table), column);
            return array with { Hint = $"{array.Hint} {CommaHint}".TrimStart() };
        }
        catch (InvalidDataException fault)
        {
            return column ?? throw new InvalidDataException($"{fault.Message} {CommaHint}", fault);
        }
    }

    /// <summary>Adds the cells that were passed over to a complaint, since another member may have been blamed.</summary>
    public static string Explain(string complaint, IReadOnlyDictionary<string, RawArray> members) =>
        complaint + string.Concat(
            from member in members
            where member.Value.Doubt != "" && !complaint.Contains(member.Value.Doubt, StringComparison.Ordinal)
            select $" In {member.Key}: {member.Value.Doubt}");

    private static RawArray Or(RawArray array, RawArray? last) =>
        array with { Alternative = array.Alternative is { } next ? Or(next, last) : last };

    private static bool CouldBeDecimalCommas(CsvText table)
    {
        bool anyComma = false;
        CsvText column = table with { Separator = ';' };
        foreach (CsvRow row in Body(column with { TitleLines = NumberedTitle(column, 0)?.Line ?? 0 }))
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

    private static RawArray ReadPastTitles(CsvText table, double? missing, Func<bool?> askNeighbours)
    {
        CsvRow? title = NumberedTitle(table, missing);
        CsvText rest = table with { TitleLines = title?.Line ?? 0 };
        RawArray array = ReadCells(rest, missing, askNeighbours, out bool labelled);
        if (Body(rest).Take(2).ToArray() is not [var first, .. var more])
            return array;

        // Over labelled rows, only the length can tell Costs,2024 from one of them.
        if (labelled && more is [{ Cells.Length: 2 }] && IsDated(first))
            array = Or(array, ReadCells(rest with { TitleLines = first.Line }, missing, askNeighbours, out _));

        // A mistyped first number passes for a label or a title, and shows only as a wrong shape.
        CsvRow? heading = table.Rows().TakeWhile(row => row.Line < first.Line).Cast<CsvRow?>().LastOrDefault();
        CsvRow? passed = labelled ? first : heading?.Cells.Length == first.Cells.Length ? heading : title;
        if (passed is not { Cells: [var cell, ..] } row || !IsText(cell, missing))
            return array;
        string note = $"Line {row.Line}, column 1 is {Faults.Quote(cell)}, which is not a number, "
            + $"so it was taken for a {(labelled ? "label" : "title")}.";
        IEnumerable<CsvRow> above = rest.Rows().TakeWhile(line => line.Line < first.Line);
        if (labelled && above.LastOrDefault(line => line.Cells.Length > 1) is { Cells: [_, var value, ..] } header)
            note += $" Line {header.Line} was taken for a header, since {Faults.Quote(value)} is not a number.";
        bool suspect = !char.IsLetter(cell[0]) || (!labelled && row.Cells.Any(text => DecimalMark.CouldBeNumber(text)));
        return array with { Hint = array.IsVector ? $"{note} {array.Hint}".TrimEnd() : "", Doubt = suspect ? note : "" };
    }

    private static RawArray ReadCells(CsvText table, double? missing, Func<bool?> askNeighbours, out bool hasLabels)
    {
        var mark = new DecimalMark(table.Separator);
        (int rows, int labelled, int indented, int numbered) = (0, 0, 0, 0);
        foreach (CsvRow row in Body(table))
        {
            labelled += row.Width > 1 && IsText(row.Cells[0], missing) ? 1 : 0;
            indented += row.Cells[0] == "" ? 1 : 0;
            numbered += row.Cells[0] == $"{rows}" || row.Cells[0] == $"{rows + 1}" ? 1 : 0;
            rows++;
            foreach (string cell in row.Cells)
                mark.Observe(cell);
        }

        hasLabels = labelled == rows;
        if (rows == 0)
        {
            if (missing is { } none && CsvGaps.CountAlone(table) is > 0 and var count)
                return RawArray.Flat([.. Enumerable.Repeat(none, count)]);
            string seen = table.Rows().LastOrDefault() is { Cells: { } cells } last
                ? $" (line {last.Line} is {Faults.Quote(string.Join(table.Separator, cells))})"
                : "";
            throw new InvalidDataException(
                $"the file holds no numbers{seen}; delete it if this member is meant to be absent.");
        }

        // pandas and R number the rows under an empty corner; pandas numbers the columns too.
        bool corner = table.Rows().TakeWhile(IsHeading).Any(row => row.Cells[0] == "");
        bool hasMargin = indented == rows && (missing is null || rows > 1);
        int labels = hasLabels || hasMargin || (corner && numbered == rows) ? 1 : 0;
        IEnumerable<CsvRow> body = Body(table).Skip(HasColumnNumbers(table) ? 1 : 0);
        RawArray array = Parse(body, labels, mark.IsComma(askNeighbours), missing);
        if (missing is not { } noLimit || !array.IsVector)
            return array;
        foreach (double[] reading in CsvGaps.Readings(table, [.. body], array.ToArray(), hasMargin ? 0 : labels, noLimit))
            array = reading.Length > array.Length ? Or(array, RawArray.Flat(reading)) : array;
        return array.Alternative is not null || table.Lines().Any(row => row.Cells is [])
            ? array with { Hint = CsvGaps.Hint }
            : array;
    }

    private static InvalidDataException NotANumber(int line, int column, string cell) =>
        new($"line {line}, column {column + 1} is {(cell == "" ? "empty" : Faults.Quote(cell))}, but it must be a number.");

    private static RawArray Parse(IEnumerable<CsvRow> body, int firstColumn, bool comma, double? missing)
    {
        List<double> values = [];
        (int rows, int columns) = (0, 0);
        foreach ((int line, string[] given, int width) in body)
        {
            // A label's cell is there, though empty, if a separator follows it.
            string[] cells = given.Length == firstColumn && width > firstColumn ? [.. given, ""] : given;
            if (rows++ > 0 && cells.Length - firstColumn != columns)
            {
                throw new InvalidDataException(
                    $"line {line} has {cells.Length - firstColumn} numbers, but the lines before it have {columns}.");
            }

            columns = cells.Length - firstColumn;
            for (int j = firstColumn; j < cells.Length; j++)
            {
                values.Add(DecimalMark.TryParse(cells[j], comma, out double value) ? value
                    : IsMissing(cells[j]) && missing is { } noLimit ? noLimit
                    : throw NotANumber(line, j, cells[j]));
            }
        }

        return rows == 1 || columns == 1
            ? RawArray.Flat([.. values])
            : new(new MatrixView(values.ToArray(), rows, columns), IsFlat: false);
    }
}
