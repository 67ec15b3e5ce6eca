using MinimaxQP.Formats.Text;

namespace MinimaxQP.Formats.Qps;

/// <summary>Tells the comment at the end of a line from its data, whose names may begin with the same marks.</summary>
internal sealed class QpsComments
{
    private readonly HashSet<string> names = [];
    private readonly HashSet<char> initials = [];

    public static bool IsMark(char c) => c is '$' or '*' or '#';

    public void Declare(string name)
    {
        names.Add(name);
        initials.Add(name[0]);
    }

    public bool CouldStart(string field) => IsMark(field[0]) && !names.Contains(field);

    /// <summary>The number or the known name in a fixed field, if a comment starts within the same field.</summary>
    public string? BeforeMark(string field, bool isNumber)
    {
        for (int i = 2; i < field.Length; i++)
        {
            if (IsMark(field[i]) && field[i - 1] == ' ' && field[..i].TrimEnd() is var start
                && (isNumber ? IsNumber(start) : names.Contains(start) && !names.Contains(field)))
            {
                return start;
            }
        }

        return null;
    }

    /// <summary>The fields before any comment, which cannot start among the first <paramref name="needed"/>.</summary>
    public string[] Strip(string[] fields, int needed)
    {
        for (int i = needed; i < fields.Length; i++)
        {
            if ((CouldStart(fields[i]) && !IsMisspeltName(fields, i)) || IsProse(fields, i))
                return fields[..i];
        }

        return fields;
    }

    // Where names begin with a mark, an unknown one with a value is a slip, and dropping it would change the problem.
    private bool IsMisspeltName(string[] fields, int i) =>
        fields[i].Length > 1 && initials.Contains(fields[i][0]) && i + 1 < fields.Length && IsNumber(fields[i + 1]);

    // Words after the last number need no mark, provided that none of them could be data.
    private bool IsProse(string[] fields, int i) =>
        i > 2 && IsNumber(fields[i - 1])
        && fields.Skip(i).All(word => !names.Contains(word) && !word.Any(char.IsAsciiDigit) && !IsNumber(word));

    private static bool IsNumber(string field) => NumberText.TryParse(field, out _);
}
