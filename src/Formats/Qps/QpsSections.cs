using MinimaxQP.Formats.Text;

namespace MinimaxQP.Formats.Qps;

/// <summary>The meaning of each section's lines.</summary>
internal sealed class QpsSections
{
    private const int Objective = -1, FreeRow = -2;

    private readonly Dictionary<string, int> rows = [], columns = [];
    private readonly Dictionary<string, string> firstSets = [];
    private string? objectiveName;

    public QpsModel Model { get; } = new();

    public void Open(string section, string[] arguments)
    {
        if (section is "OBJSENSE" or "OBJNAME" && arguments.Length > 0)
            Read(section, arguments);
        if (section == "ENDATA" && objectiveName is not null && rows.GetValueOrDefault(objectiveName) != Objective)
            throw new InvalidDataException($"OBJNAME is {Faults.Quote(objectiveName)}, but no N row has that name.");
        if (section == "QSECTION" && arguments is [var name] && name != objectiveName)
            throw new InvalidDataException("quadratic constraints are not supported.");
    }

    public void Read(string section, string[] fields)
    {
        // A field that begins with $ starts a comment.
        if (Array.FindIndex(fields, Math.Min(2, fields.Length), field => field[0] == '$' && !rows.ContainsKey(field) && !columns.ContainsKey(field)) is >= 0 and var comment)
            fields = fields[..comment];
        switch (section, fields)
        {
            case ("OBJSENSE", [var sense]) when sense.ToUpperInvariant() is "MIN" or "MINIMIZE" or "MAX" or "MAXIMIZE":
                Model.Maximises = sense.StartsWith("MAX", StringComparison.OrdinalIgnoreCase);
                break;
            case ("OBJNAME", [var name]):
                objectiveName = name;
                break;
            case ("ROWS", [[var type], var name]) when char.ToUpperInvariant(type) is 'N' or 'E' or 'L' or 'G':
                AddRow(char.ToUpperInvariant(type), name);
                break;
            case ("COLUMNS", [_, "'MARKER'", ..]):
                throw new InvalidDataException("integer variables are not supported.");
            case ("COLUMNS", { Length: 3 or 5 }):
                AddCoefficients(fields);
                break;
            case ("RHS" or "RANGES", { Length: >= 2 and <= 5 }):
                AddSides(section, fields);
                break;
            case ("BOUNDS", { Length: >= 2 and <= 4 }):
                AddBound(fields);
                break;
            case ("QUADOBJ" or "QSECTION" or "QMATRIX", { Length: 3 or 5 }):
                AddCurvature(fields, mirror: section != "QMATRIX");
                break;
            default:
                throw new InvalidDataException($"{Faults.Quote(string.Join(' ', fields))} is not a line of the {section} section.");
        }
    }

    private static double Number(string text) =>
        NumberText.TryParse(text, out double value) && !double.IsNaN(value) ? value : throw new InvalidDataException($"{Faults.Quote(text)} is not a number.");

    private static int Find(Dictionary<string, int> names, string name, string kind) =>
        names.TryGetValue(name, out int index) ? index : throw new InvalidDataException($"there is no {kind} {Faults.Quote(name)}.");

    private static double Once(double? old, double value, string name) => old is null ? value : throw Repeated(name);

    private static InvalidDataException Repeated(string name) => new($"the entry for {Faults.Quote(name)} is given twice.");

    private void AddRow(char type, string name)
    {
        int index = type != 'N' ? Model.Rows.Count : (objectiveName ??= name) == name ? Objective : FreeRow;
        if (!rows.TryAdd(name, index))
            throw Repeated(name);
        if (index >= 0)
            Model.Rows.Add(new(name, type));
    }

    private void AddCoefficients(string[] fields)
    {
        if (columns.TryAdd(fields[0], columns.Count))
            Model.Columns.Add(new());
        int column = columns[fields[0]];
        for (int i = 1; i < fields.Length; i += 2)
        {
            (int row, double value) = (Find(rows, fields[i], "row"), Number(fields[i + 1]));
            if (row == Objective)
                Model.Columns[column].Cost = Once(Model.Columns[column].Cost, value, fields[i]);
            else if (row >= 0 && !Model.Coefficients.TryAdd((row, column), value))
                throw Repeated(fields[i]);
        }
    }

    private void AddSides(string section, string[] fields)
    {
        int first = fields.Length % 2;
        CheckSet(section, first == 1 ? fields[0] : "");
        for (int i = first; i < fields.Length; i += 2)
        {
            (int row, double value) = (Find(rows, fields[i], "row"), Number(fields[i + 1]));
            if (row == Objective && section == "RHS")
                Model.Constant = 0 - value;
            else if (row >= 0 && section == "RHS")
                Model.Rows[row].RightHandSide = Once(Model.Rows[row].RightHandSide, value, fields[i]);
            else if (row >= 0)
                Model.Rows[row].Range = Once(Model.Rows[row].Range, value, fields[i]);
        }
    }

    private void AddBound(string[] fields)
    {
        string type = fields[0].ToUpperInvariant();
        if (type is "BV" or "LI" or "UI" or "SC")
            throw new InvalidDataException($"integer and semi-continuous variables ({type}) are not supported.");
        bool valued = type is "UP" or "LO" or "FX";
        if (valued ? fields.Length < 3 : type is not ("FR" or "MI" or "PL"))
            throw new InvalidDataException($"{Faults.Quote(string.Join(' ', fields))} is not a bound.");
        int at = fields.Length == 4 || (fields.Length == 3 && !valued && columns.ContainsKey(fields[2])) ? 2 : 1;
        QpsColumn column = Model.Columns[Find(columns, fields[at], "column")];
        double value = valued ? Number(fields[at + 1]) : 0;
        CheckSet("BOUNDS", at == 2 ? fields[1] : "");
        if (type is not ("UP" or "PL"))
            column.Lower = valued ? value : double.NegativeInfinity;
        if (type is not ("LO" or "MI"))
            column.Upper = valued ? value : double.PositiveInfinity;
    }

    private void AddCurvature(string[] fields, bool mirror)
    {
        int first = Find(columns, fields[0], "column");
        for (int i = 1; i < fields.Length; i += 2)
        {
            (int second, double value) = (Find(columns, fields[i], "column"), Number(fields[i + 1]));
            if (!Model.Hessian.TryAdd((first, second), value))
                throw new InvalidDataException($"the entry for {Faults.Quote(fields[0])} and {Faults.Quote(fields[i])} is given twice. QUADOBJ takes one triangle, and QMATRIX both.");
            if (mirror)
                Model.Hessian[(second, first)] = value;
        }
    }

    // The format lets a solver pick one of several sets, but a second name is more often a slip. A blank one continues the set.
    private void CheckSet(string section, string name)
    {
        if (name != "" && !firstSets.TryAdd(section, name) && !firstSets[section].Equals(name, StringComparison.OrdinalIgnoreCase))
            throw new InvalidDataException($"{section} has two sets, {Faults.Quote(firstSets[section])} and {Faults.Quote(name)}; keep one.");
    }
}
