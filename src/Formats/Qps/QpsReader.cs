using MinimaxQP.Formats.Text;

namespace MinimaxQP.Formats.Qps;

/// <summary>
/// Splits a QPS or MPS file into sections and fields. Nothing in a file says whether it is free-form or fixed-column,
/// so it is read as free, and if that fails, as fixed, where names may hold spaces.
/// </summary>
internal sealed class QpsReader(bool fixedColumns)
{
    private static readonly (int Start, int Length)[] Fields = [(1, 2), (4, 8), (14, 8), (24, 12), (39, 8), (49, 12)];
    private static readonly string[] Sections = ["NAME", "OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX", "QSECTION", "ENDATA"];
    private static readonly string[] Unsupported = ["QCMATRIX", "CSECTION", "SOS", "INDICATORS", "GENCONS", "PWLOBJ", "LAZYCONS", "USERCUTS"];

    private readonly QpsSections sections = new();
    private string section = "";
    private int lineNumber;

    public static Problem Read(ReadOnlyMemory<byte> utf8)
    {
        string text = TextFile.Decode(utf8);
        QpsReader free = new(fixedColumns: false), columns = new(fixedColumns: true);
        if (free.TryRead(text) is not { } freeFault)
            return free.sections.Model.ToProblem();
        if (columns.TryRead(text) is not { } fixedFault)
            return columns.sections.Model.ToProblem();

        // The reading that got further is the one that the writer meant.
        throw new InvalidDataException(columns.lineNumber > free.lineNumber ? fixedFault : freeFault);
    }

    private string? TryRead(string text)
    {
        using var lines = new StringReader(text);
        try
        {
            while (lines.ReadLine() is { } line)
            {
                lineNumber++;
                ReadLine(line);
            }
        }
        catch (InvalidDataException fault)
        {
            return $"line {lineNumber}: {fault.Message}";
        }

        return section == "ENDATA" ? null : "there is no ENDATA line; the file may be truncated.";
    }

    private void ReadLine(string line)
    {
        string[] words = line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        if (words.Length == 0 || line[0] == '*' || (words[0] == "*" && section != "ROWS"))
            return;
        if (words is [_, ['$', ..], ..] && Sections.Contains(words[0].ToUpperInvariant()))
            words = words[..1];
        string first = words[0].ToUpperInvariant();
        bool atMargin = !char.IsWhiteSpace(line[0]) || section == "" || words.Length == 1;
        if (atMargin && Unsupported.Contains(first))
            throw new InvalidDataException($"the {first} section is not supported: only continuous variables and linear constraints are.");

        // Older files put the quadratic section after a first ENDATA. Free-form data may start at the margin too, even
        // with a set called RHS.
        if (atMargin && Sections.Contains(first) && (words.Length <= 2 || first == "NAME") && (first != section || words.Length == 1))
            sections.Open(section = first, words[1..]);
        else if (section == "")
            throw new InvalidDataException($"{Faults.Quote(words[0])} is not a section of a QPS file.");
        else if (section != "ENDATA")
            sections.Read(section, fixedColumns ? SplitFixed(line) : words);
    }

    private static string[] SplitFixed(string line)
    {
        List<string> fields = [];
        int end = 0;
        foreach ((int start, int length) in Fields)
        {
            // Something between the fields would otherwise lose a digit or a sign unnoticed.
            if (!Slice(line, end, start - end).IsWhiteSpace())
                throw new InvalidDataException("the line fits neither the free form nor the fixed columns.");
            ReadOnlySpan<char> field = Slice(line, start, length).Trim();
            if (!field.IsEmpty)
                fields.Add(field.ToString());
            end = start + length;
        }

        return Slice(line, end, 1).IsWhiteSpace() ? [.. fields] : throw new InvalidDataException("a number runs past column 61.");
    }

    private static ReadOnlySpan<char> Slice(string line, int start, int length) => start >= line.Length ? [] : line.AsSpan(start, Math.Min(length, line.Length - start));
}
