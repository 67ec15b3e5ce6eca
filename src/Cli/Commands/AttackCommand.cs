using System.CommandLine;
using System.Globalization;
using MinimaxQP.Formats.Json;
using MinimaxQP.Portfolio;
using MinimaxQP.Portfolio.Prices;

namespace MinimaxQP.Cli.Commands;

internal sealed class AttackCommand : Command
{
    private readonly Terminal terminal;
    private readonly Argument<string[]> paths = new("PRICES")
    {
        Description = "CSV files of daily closes and volumes, or folders of them.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> levels = new("--b")
    {
        Description = "Levels of liquidity, such as 0,2,11.5. Default: 0 to 12 in steps of 0.5.",
        HelpName = "LIST",
    };
    private readonly Option<double?> limit =
        SolverFlags.Number("--attack-limit", "L", "Keep each entry of the minimax attack within ±L.");
    private readonly Option<string> from = new("--from") { Description = "The first day to use.", HelpName = "YYYY-MM-DD" };
    private readonly Option<string> to = new("--to") { Description = "The last day to use.", HelpName = "YYYY-MM-DD" };
    private readonly Option<bool> adjusted = new("--adjusted") { Description = "Use the adjusted close." };
    private readonly Option<DateOrder> dateOrder =
        SolverFlags.Choice<DateOrder>("--date-order", "How to read a date such as 01/02/2024.");
    private readonly Option<int> seed = new("--seed")
    {
        Description = $"Picks the {AttackStudy.Draws} random attacks, and a search's starts.",
        DefaultValueFactory = _ => 1,
    };
    private readonly Option<bool> search = SolverFlags.Search();
    private readonly Option<bool> json = new("--json") { Description = "Print JSON, not a table." };
    private readonly Option<string> plot =
        new("--plot") { Description = "Draw the paper's Figure 3 as a PNG image.", HelpName = "FILE" };
    private readonly Option<string> save =
        new("--save") { Description = "Write each attack and reply, by symbol, as CSV.", HelpName = "FILE" };

    public AttackCommand(Terminal terminal)
        : base("attack", "Attack a mean-covariance portfolio, as in the paper's Section 6.2.")
    {
        this.terminal = terminal;
        Add(paths);
        Option[] options = [levels, limit, from, to, adjusted, dateOrder, seed, search, json, plot, save];
        Array.ForEach(options, Add);
        SetAction(RunAsync);
    }

    private static double[] Levels(string? list) =>
        list is null ? [.. Enumerable.Range(0, 25).Select(i => i / 2.0)] : [.. list.Split(',').Select(Level)];

    private static double Level(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double b) && Math.Abs(b) <= 1e6
            ? b
            : throw new ArgumentException($"--b takes numbers such as 0,2,11.5, not '{text}'.");

    private static DateOnly? Day(ParseResult parsed, Option<string> option) =>
        parsed.GetValue(option) is not { } text ? null
        : DateOnly.TryParseExact(text, "yyyy-M-d", CultureInfo.InvariantCulture, DateTimeStyles.None, out DateOnly day)
            ? day
        : throw new ArgumentException($"{option.Name} takes a date such as 2024-01-31, not '{text}'.");

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken token)
    {
        string[] inputs = parsed.GetRequiredValue(paths);
        double[] sweep = Levels(parsed.GetValue(levels));
        (string? plotPath, string? savePath) = (parsed.GetValue(plot), parsed.GetValue(save));
        if (parsed.GetValue(limit) is not (null or >= 0))
            throw new ArgumentException("--attack-limit must be 0 or more.");
        foreach (string output in new[] { plotPath, savePath }.OfType<string>())
            OutputPath.Check(output, inputs);
        if (plotPath is not null)
            StudyPlot.CheckPath(plotPath);

        var wanted = new PriceOptions(
            Day(parsed, from), Day(parsed, to), parsed.GetValue(adjusted), parsed.GetValue(dateOrder));
        PriceHistory history = PriceReader.Read(inputs, wanted, terminal.Say);
        var market = new Market(history);
        using var study =
            new AttackStudy(market, parsed.GetValue(limit), parsed.GetValue(seed), parsed.GetValue(search), token);
        StudyRow[] rows = await terminal.WithProgressAsync(show => Task.FromResult(sweep.Select((b, k) =>
        {
            show((double)k / sweep.Length, $"b = {b}");
            return study.At(b);
        }).ToArray()));

        terminal.Say($"Used {market.Count} symbols on {history.Days.Length} days, "
            + $"from {history.Days[0]:O} to {history.Days[^1]:O}.");
        if (parsed.GetValue(json))
            terminal.Out.WriteLine(StudyFiles.ToJson(rows));
        else
            Print(rows);
        if (savePath is not null)
            StudyFiles.SavePositions(rows, market, savePath);
        if (plotPath is not null)
            StudyPlot.Save(rows, plotPath);
        return rows.All(row => row.Minimax.Status == SolveStatus.Optimal) ? ExitCode.Success : ExitCode.NotOptimal;
    }

    // Two tables, since one would fit 80 columns only by losing digits.
    private void Print(StudyRow[] rows)
    {
        static string Figure(double value) => Math.Abs(value) < 1e4 ? $"{value:F6}" : $"{value:0.00000e+0}";
        terminal.PrintTable(
            ["b", "status", "active", "q before", "q minimax"],
            rows.Select(row => (string[])
            [
                $"{row.B:G7}", JsonText.Name(row.Minimax.Status), $"{row.Active}",
                Figure(row.Before.Q), Figure(row.Attacks[0].Q),
            ]));
        terminal.Out.WriteLine();
        terminal.PrintTable(
            ["b", .. AttackStudy.Attacks.Select(attack => $"ρ {attack.Name}")],
            rows.Select(row => (string[])[$"{row.B:G7}", .. row.Attacks.Select(attack => Figure(row.Rho(attack)))]));
        terminal.Out.WriteLine("An optimal minimax attack is a local minimax point, not proved global.");
        if (rows.Any(row => row.Minimax.Status == SolveStatus.Unbounded))
        {
            terminal.Out.WriteLine("Where the status is unbounded, the attack is where one descent ended;");
            terminal.Out.WriteLine("--attack-limit makes the game finite.");
        }
    }
}
