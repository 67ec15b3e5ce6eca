using System.Text.RegularExpressions;

namespace MinimaxQP.Formats.Text;

/// <summary>Learns from all the numbers of a table whether a comma is its decimal mark or groups its thousands.</summary>
internal sealed partial class DecimalMark(char separator)
{
    private bool commaProved, pointProved;
    private string? commaInDoubt, pointInDoubt;

    /// <summary>Whether the mark is a comma, if the numbers show one mark and only one.</summary>
    public bool? Proved => commaProved == pointProved ? null : commaProved;

    /// <summary>Whether a cell is a number under either mark.</summary>
    public static bool CouldBeNumber(ReadOnlySpan<char> cell) =>
        TryParse(cell, comma: false, out _) || TryParse(cell, comma: true, out _);

    public void Observe(ReadOnlySpan<char> cell)
    {
        bool hasComma = cell.Contains(',');
        if (!hasComma && (pointProved || !cell.Contains('.')))
            return;
        bool withPoint = TryParse(cell, comma: false, out _), withComma = TryParse(cell, comma: true, out _);
        commaProved |= withComma && !withPoint;
        pointProved |= withPoint && !withComma;
        if (withPoint && withComma && hasComma)
            commaInDoubt ??= cell.ToString();
        else if (withPoint && withComma)
            pointInDoubt ??= cell.ToString();
    }

    /// <summary>Whether the mark is a comma. Call it once every cell has been observed.</summary>
    /// <param name="askNeighbours">What the files beside this one prove, for when it proves nothing itself.</param>
    public bool IsComma(Func<bool?>? askNeighbours = null)
    {
        if (commaProved && pointProved)
        {
            throw new InvalidDataException(
                "some numbers have a decimal comma and others a decimal point; use one of them.");
        }

        if (Proved is not null || (commaInDoubt ?? pointInDoubt) is not { } doubt)
            return commaProved;

        // A point is in doubt only where commas may be decimal marks: beside them, or between semicolons.
        return askNeighbours?.Invoke() ?? (commaInDoubt is null && separator != ';'
            ? false
            : throw new InvalidDataException(
                $"the mark in {Faults.Quote(doubt)} could be a decimal mark or group thousands; "
                + "save the file with commas between the cells, decimal points and no grouping."));
    }

    public static bool TryParse(ReadOnlySpan<char> cell, bool comma, out double value)
    {
        if (!comma && NumberText.TryParse(cell, out value))
            return true;
        value = 0;
        if (cell.Length > 100)
            return false;
        (char mark, char group) = comma ? (',', '.') : ('.', ',');
        cell = cell.Trim();
        bool grouped = (comma ? GroupedBeforeComma() : GroupedBeforePoint()).IsMatch(cell);
        if (!grouped && cell.Contains(group))
            return false;
        Span<char> plain = stackalloc char[cell.Length];
        int length = 0;
        foreach (char c in cell)
        {
            if (!grouped || !(c == group || c is '\'' or '’' || char.IsWhiteSpace(c)))
                plain[length++] = c == mark ? '.' : c;
        }

        return NumberText.TryParse(plain[..length], out value);
    }

    [GeneratedRegex(@"^[-+\u2212]?[1-9][0-9]{0,2}([.'’ \u00A0\u202F][0-9]{3})+(,[0-9]*)?$")]
    private static partial Regex GroupedBeforeComma();

    [GeneratedRegex(@"^[-+\u2212]?[1-9][0-9]{0,2}([,'’ \u00A0\u202F][0-9]{3})+(\.[0-9]*)?$")]
    private static partial Regex GroupedBeforePoint();
}
