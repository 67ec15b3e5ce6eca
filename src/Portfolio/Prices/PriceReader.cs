using MinimaxQP.Formats;
using MinimaxQP.Formats.Text;

namespace MinimaxQP.Portfolio.Prices;

/// <summary>Gathers the quotes of files and folders by symbol and day.</summary>
internal static class PriceReader
{
    private const string NoRows = "it has no rows of prices.";

    private static readonly string[] Extensions = [".csv", ".txt", ".tsv"];

    /// <param name="paths">Files, or folders of them.</param>
    /// <param name="options">What to take.</param>
    /// <param name="note">Told of everything that is left out, and why.</param>
    public static PriceHistory Read(IEnumerable<string> paths, PriceOptions options, Action<string> note)
    {
        if (options.From > options.To)
            throw new ArgumentException("--from is after --to.");
        var quotes = new SortedDictionary<string, Dictionary<DateOnly, (Quote Quote, string File)>>(StringComparer.Ordinal);
        List<string> leftOut = [];
        foreach ((string path, bool named) in paths.SelectMany(Expand).DistinctBy(file => Path.GetFullPath(file.Path)))
        {
            (ICollection<string> symbols, List<Quote> found, string? lack) =
                Faults.In(path, () => ReadFile(path, named, options));
            if (lack is not null)
                leftOut.Add($"{path}: {lack}");
            foreach (string symbol in symbols)
            {
                // The limit is on the symbols that are kept, which only the last file settles.
                if (quotes.TryAdd(symbol, []) && quotes.Count == PriceHistory.MostSymbols + 1)
                {
                    note($"More than {PriceHistory.MostSymbols} symbols so far, which is the limit. Reading on, "
                        + "in case enough are left out; otherwise, stop and name fewer files.");
                }
            }

            foreach (Quote quote in found.Where(quote => !quotes[quote.Symbol].TryAdd(quote.Day, (quote, path))))
            {
                (Quote first, string file) = quotes[quote.Symbol][quote.Day];
                throw new InvalidDataException(
                    $"{path}: line {quote.Line}: {quote.Day:O} is a duplicate day for {quote.Symbol}, "
                    + $"first given at line {first.Line}{(file == path ? "" : $" of {file}")}.");
            }
        }

        // When every file fails, one reason says more than thousands.
        if (quotes.Count == 0 && leftOut is [var reason, ..])
        {
            throw new InvalidDataException(
                leftOut.Count == 1 ? reason : $"None of the {leftOut.Count} files gives prices. {reason}");
        }

        leftOut.ForEach(file => note($"Left out the file {file}"));
        return PriceHistory.Align(
            [.. quotes.Select(symbol => (symbol.Key, symbol.Value.Values.Select(entry => entry.Quote).ToArray()))], note);
    }

    private static IEnumerable<(string Path, bool Named)> Expand(string path)
    {
        if (File.Exists(path))
            return [(path, true)];
        if (!Directory.Exists(path))
            throw new FileNotFoundException($"{path}: there is no such file or folder.");
        var search = new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = 8 };
        return Directory.EnumerateFiles(path, "*", search)
            .Where(file => Extensions.Contains(ProblemFile.Extension(file)) && !HasPlainCopy(file))
            .Order(StringComparer.Ordinal).Select(file => (file, false));
    }

    // As gunzip --keep leaves them.
    private static bool HasPlainCopy(string file) =>
        Gzip.WithoutExtension(file) is var plain && plain != file && File.Exists(plain);

    // A download that found nothing is left out even if it is named, as a shell's *.csv names it.
    private static (ICollection<string> Symbols, List<Quote> Quotes, string? Lack) ReadFile(
        string path, bool named, PriceOptions options)
    {
        CsvText table = CsvText.Read(path);
        if (!table.Rows().Skip(1).Any(row => row.Cells.Any(cell => cell.Any(char.IsAsciiDigit))))
            return ([], [], NoRows);
        if (PriceLayout.Find(table, options.Adjusted) is not { } layout)
        {
            return named
                ? throw new InvalidDataException(PriceLayout.Mismatch(table))
                : ([], [], PriceLayout.Mismatch(table));
        }

        var file = new PriceFile(table, layout, path, options);
        List<Quote> quotes = file.Read();
        return (file.Symbols, quotes, file.Symbols.Count == 0 ? NoRows : null);
    }
}
