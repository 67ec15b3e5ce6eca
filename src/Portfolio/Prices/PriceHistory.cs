namespace MinimaxQP.Portfolio.Prices;

/// <summary>A close and a volume for every symbol on every day, oldest first.</summary>
internal sealed record PriceHistory(string[] Symbols, DateOnly[] Days, double[][] Closes, double[][] Volumes)
{
    public const int MostSymbols = 5000;

    // A symbol that lacks more of the usual days than this is left out; for fewer, those days are.
    private const double MostMissing = 0.2;

    private const int MostNamed = 5;

    public static PriceHistory Align((string Symbol, Quote[] Quotes)[] all, Action<string> note)
    {
        if (all.All(series => series.Quotes.Length == 0))
        {
            throw new InvalidDataException(
                all.Length == 0 ? "There are no price files." : "There are no prices in the period asked for.");
        }

        if (all.All(series => series.Quotes.All(quote => quote.Volume is null or 0)))
            throw new InvalidDataException("There are no volumes: every one is missing or 0.");
        var kept = all.ToDictionary(
            series => series.Symbol,
            series => series.Quotes.Where(quote => quote is { Close: not null, Volume: not null })
                .ToDictionary(quote => quote.Day));

        void LeaveOut(Func<Dictionary<DateOnly, Quote>, string?> fault)
        {
            var byFault = kept.ToLookup(series => fault(series.Value), series => series.Key);
            foreach (var group in byFault.Where(group => group.Key is not null))
            {
                note($"Left out {string.Join(", ", group)}: {group.Key}.");
                foreach (string symbol in group)
                    kept.Remove(symbol);
            }
        }

        LeaveOut(
            quotes => quotes.Count == 0 ? "no day in the period has both a close and a volume" : Unusable(quotes.Values));
        DateOnly[] usual = [.. kept.Values.SelectMany(quotes => quotes.Keys).CountBy(day => day)
            .Where(day => 2 * day.Value > kept.Count).Select(day => day.Key)];
        LeaveOut(quotes => usual.Count(day => !quotes.ContainsKey(day)) is var missing
            && missing > MostMissing * usual.Length
            ? $"no figures on {missing} of the {usual.Length} days that most symbols have"
            : null);

        DateOnly[] seen = [.. all.Where(series => kept.ContainsKey(series.Symbol))
            .SelectMany(series => series.Quotes).Select(quote => quote.Day).Distinct().Order()];
        ILookup<string, DateOnly> byLack = seen.ToLookup(
            day => Some([.. kept.Where(series => !series.Value.ContainsKey(day)).Select(series => series.Key)]));
        foreach (var group in byLack.Where(group => group.Key != ""))
            note($"Left out {Span([.. group])}: no close or no volume for {group.Key}.");
        DateOnly[] days = [.. byLack[""]];
        if (days.Length > 2)
            LeaveOut(quotes => Unusable(days.Select(day => quotes[day])));

        Check(kept.Count, days.Length);
        string[] symbols = [.. kept.Keys.Order(StringComparer.Ordinal)];
        double[][] Table(Func<Quote, double?> figure) =>
            [.. symbols.Select(symbol => days.Select(day => figure(kept[symbol][day])!.Value).ToArray())];
        return new(symbols, days, Table(quote => quote.Close), Table(quote => quote.Volume));
    }

    private static string? Unusable(IEnumerable<Quote> quotes) =>
        quotes.All(quote => quote.Volume == 0) ? "the volume is always 0"
        : quotes.Skip(2).Any() && !quotes.DistinctBy(quote => quote.Close).Skip(1).Any() ? "the price never changes"
        : null;

    // T days give T − 1 returns, and taking out their mean leaves Σ a rank of at most T − 2.
    private static void Check(int symbols, int days)
    {
        string? fault = symbols == 0 ? "No symbol is left."
            : symbols > MostSymbols ? $"There are {symbols} symbols, and the limit is {MostSymbols}."
            : days < symbols + 2 ? $"There are too few days for a definite covariance Σ: "
                + $"{symbols} symbols need at least {symbols + 2} days in common, and have {days}."
            : null;
        if (fault is not null)
            throw new InvalidDataException(fault);
    }

    private static string Some(string[] names) =>
        string.Join(", ", names.Take(MostNamed)) + (
            names.Length > MostNamed ? $" and {names.Length - MostNamed} more" : "");

    private static string Span(DateOnly[] days) => days.Length <= MostNamed
        ? string.Join(", ", days.Select(day => $"{day:O}"))
        : $"{days.Length} days from {days[0]:O} to {days[^1]:O}";
}
