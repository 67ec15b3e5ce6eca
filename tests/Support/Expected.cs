using System.Globalization;
using MinimaxQP.Formats;

namespace MinimaxQP.Tests.Support;

/// <summary>
/// One line of a data folder's expected.csv, whose first columns are the name, the status and the objective.
/// </summary>
internal sealed record Expected(string Folder, string[] Cells)
{
    public string Name => Cells[0];

    public SolveStatus Status => Enum.Parse<SolveStatus>(Cells[1], ignoreCase: true);

    public double? Objective => Cells[2] == "" ? null : Number(Cells[2]);

    public Problem Problem => ProblemFile.Read(Directory.GetFiles(Folder, Name + ".*").Single());

    public static Expected[] In(string folder) =>
        [
            .. File.ReadLines(Path.Combine(folder, "expected.csv")).Skip(1)
            .Select(line => new Expected(folder, line.Split(','))),
        ];

    public static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
