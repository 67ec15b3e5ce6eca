using System.Text.RegularExpressions;
using MinimaxQP.Formats;
using MinimaxQP.Formats.Text;

namespace MinimaxQP.Portfolio.Prices;

/// <summary>The quotes of one file that fall in the period.</summary>
internal sealed partial class PriceFile(CsvText table, PriceLayout layout, string path, PriceOptions options)
{
    private static readonly HashSet<string> Gaps =
        new(["", "-", "--", "null", "nan", "na", "n/a", "#n/a", "none"], StringComparer.OrdinalIgnoreCase);

    private readonly int width = layout.Header.Max(header => header.Cells.Length);
    private readonly string ownName = Path.GetFileNameWithoutExtension(Gzip.WithoutExtension(path));

    // By the name as written, so that a symbol's quotes share one string.
    private readonly Dictionary<string, string> symbols = [];

    /// <summary>Symbols that the file has, whether or not in the period.</summary>
    public ICollection<string> Symbols => symbols.Values;

    public List<Quote> Read()
    {
        var dates = new DateColumn(options.DateOrder);
        var mark = new DecimalMark(table.Separator);
        foreach (CsvRow row in Body())
        {
            dates.Observe(Cell(row, layout.Date));
            foreach (Series series in layout.Series)
            {
                mark.Observe(Amount(row, series.Close));
                mark.Observe(Amount(row, series.Volume));
            }
        }

        bool comma = mark.IsComma();
        List<Quote> quotes = [];
        foreach (CsvRow row in Body())
            quotes.AddRange(Faults.In($"line {row.Line}", () => ReadRow(row, dates, comma)));
        return quotes;
    }

    private static string Cell(CsvRow row, int column) => column < row.Cells.Length ? row.Cells[column] : "";

    private static ReadOnlySpan<char> Amount(CsvRow row, int column) => Cell(row, column).AsSpan().Trim("$€£¥ \u00A0");

    private static double? Number(CsvRow row, int column, bool comma) => Gaps.Contains(Cell(row, column)) ? null
        : DecimalMark.TryParse(Amount(row, column), comma, out double value) && double.IsFinite(value) ? value
        : throw new InvalidDataException($"{Faults.Quote(Cell(row, column))} is not a number.");

    // A header repeats where files were joined, and a remark may follow the table.
    private IEnumerable<CsvRow> Body() =>
        table.Rows().Skip(layout.Header.Length).Where(row => !IsHeader(row) && HasFigures(row));

    private bool IsHeader(CsvRow row) => Array.Exists(layout.Header, header => header.Cells.SequenceEqual(row.Cells));

    private bool HasFigures(CsvRow row) =>
        layout.Series.Any(series => Cell(row, series.Close).Any(char.IsAsciiDigit) && Cell(row, series.Volume) != "")
        || DateColumn.LooksLikeDate(Cell(row, layout.Date));

    private string Symbol(string name)
    {
        if (symbols.TryGetValue(name, out string? known))
            return known;
        string bare = string.Concat(Decoration().Replace(name, "").Select(c => char.IsControl(c) ? '?' : c));
        if (bare == "")
            throw new InvalidDataException("the symbol is missing.");
        return symbols[name] = bare.ToUpperInvariant();
    }

    private List<Quote> ReadRow(CsvRow row, DateColumn dates, bool comma)
    {
        // An unquoted comma in a number would shift every later cell.
        if (row.Cells.Length > width)
        {
            throw new InvalidDataException(
                "there are more cells than the header has; a number may hold an unquoted comma.");
        }

        if (row.Cells.Length > 1 && row.Width < width)
        {
            throw new InvalidDataException(
                "there are fewer cells than the header has, so the columns cannot be told apart.");
        }

        DateOnly day = dates.Parse(Cell(row, layout.Date));
        List<Quote> quotes = [];
        foreach (Series series in layout.Series)
        {
            string symbol = Symbol(series.Symbol ?? (layout.Symbol >= 0 ? Cell(row, layout.Symbol) : ownName));
            if (!options.Includes(day))
                continue;
            var quote = new Quote(
                symbol, day, Number(row, series.Close, comma), Number(row, series.Volume, comma), row.Line);
            if (quote.Close <= 0 || quote.Volume < 0)
            {
                throw new InvalidDataException(quote.Close <= 0
                    ? $"the price of {symbol} on {day:O} is {Cell(row, series.Close)}, but prices must be positive."
                    : $"the volume of {symbol} on {day:O} is negative.");
            }

            quotes.Add(quote);
        }

        return quotes;
    }

    // What nasdaq.com and Stooq put around a symbol.
    [GeneratedRegex(@"^HistoricalData_|[._]us(_d)?$|_d$", RegexOptions.IgnoreCase)]
    private static partial Regex Decoration();
}
