using System.Globalization;
using System.Text;
using MinimaxQP.Formats;
using MinimaxQP.Formats.Json;
using nietras.SeparatedValues;

namespace MinimaxQP.Portfolio;

/// <summary>The study as JSON, and its positions as CSV.</summary>
internal static class StudyFiles
{
    public static string ToJson(IEnumerable<StudyRow> rows) => $"[\n{string.Join(",\n", rows.Select(ToJson))}\n]";

    public static void SavePositions(IEnumerable<StudyRow> rows, Market market, string path) =>
        AtomicOutput.WriteFile(path, stream => WritePositions(rows, market, stream));

    private static void WritePositions(IEnumerable<StudyRow> rows, Market market, Stream stream)
    {
        using var text =
            new StreamWriter(stream, new UTF8Encoding(encoderShouldEmitUTF8Identifier: false), leaveOpen: true);
        using SepWriter writer = Sep.New(',')
            .Writer(options => options with { Escape = true, CultureInfo = CultureInfo.InvariantCulture })
            .To(text, leaveOpen: true);
        foreach ((StudyRow row, int i) in rows.SelectMany(row => Enumerable.Range(0, market.Count).Select(i => (row, i))))
        {
            using SepWriter.Row line = writer.NewRow();
            line["b"].Format(row.B);
            line["symbol"].Set(AsText(market.Symbols[i]));
            line["yBefore"].Format(row.Before.Reply[i]);
            foreach (((string key, _), Outcome outcome) in AttackStudy.Attacks.Zip(row.Attacks))
            {
                line[$"{key}X"].Format(outcome.Attack[i] + 0.0);
                line[$"{key}Y"].Format(outcome.Reply[i]);
            }
        }
    }

    // A spreadsheet would run a cell that starts like a formula.
    private static string AsText(string symbol) => symbol is ['=' or '+' or '-' or '@' or '\t' or '\r', ..]
        ? $"'{symbol}"
        : symbol;

    private static string ToJson(StudyRow row) => "  " + JsonText.Object(indented: false, writer =>
    {
        writer.WriteValue("b", row.B);
        writer.WriteString("status", JsonText.Name(row.Minimax.Status));
        writer.WriteNumber("active", row.Active);
        writer.WriteValue("qBefore", row.Before.Q);
        (string, Func<Outcome, double>)[] figures = [("q", outcome => outcome.Q), ("rho", row.Rho)];
        foreach ((string name, Func<Outcome, double> figure) in figures)
        {
            writer.WriteStartObject(name);
            foreach (((string key, _), Outcome outcome) in AttackStudy.Attacks.Zip(row.Attacks))
                writer.WriteValue(key, figure(outcome));
            writer.WriteEndObject();
        }
    });
}
