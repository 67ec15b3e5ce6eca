using MinimaxQP.Formats;
using ScottPlot;

namespace MinimaxQP.Portfolio;

/// <summary>Both panels of the paper's Figure 3.</summary>
internal static class StudyPlot
{
    private const string Axis = "Liquidity intensity b";

    private static readonly MarkerShape[] Shapes =
        [MarkerShape.FilledCircle, MarkerShape.OpenSquare, MarkerShape.FilledTriangleUp, MarkerShape.Eks];

    public static void CheckPath(string path)
    {
        if (!path.EndsWith(".png", StringComparison.OrdinalIgnoreCase))
            throw new ArgumentException($"{path}: the plot is a PNG image, so its name must end in .png.");
    }

    public static void Save(IEnumerable<StudyRow> study, string path)
    {
        StudyRow[] rows = [.. study.OrderBy(row => row.B)];
        Plot reductions = Panel("(a) Relative reduction", "ρ");
        Plot values = Panel("(b) Expected return before and after the minimax attack", "q");
        for (int k = 0; k < Shapes.Length; k++)
            Line(reductions, AttackStudy.Attacks[k].Name, k, rows, row => row.Rho(row.Attacks[k]));
        Line(values, "before", 1, rows, row => row.Before.Q).Color = Colors.Gray;
        Line(values, "after", 0, rows, row => row.Attacks[0].Q);
        MarkUnsolved(reductions, rows, row => row.Rho(row.Attacks[0]));
        MarkUnsolved(values, rows, row => row.Attacks[0].Q);
        reductions.Axes.Margins(bottom: 0.05, top: 0.25, left: 0.05, right: 0.05);
        reductions.ShowLegend(Alignment.UpperLeft);
        values.ShowLegend(Alignment.LowerLeft);

        var figure = new Multiplot();
        figure.Reset(reductions);
        figure.AddPlot(values);
        figure.Layout = new ScottPlot.MultiplotLayouts.Columns();
        using Image image = figure.Render(1400, 520);
        AtomicOutput.WriteFile(path, stream => stream.Write(image.GetImageBytes(ImageFormat.Png)));
    }

    private static Plot Panel(string title, string vertical)
    {
        var plot = new Plot();
        plot.Title(title);
        plot.XLabel(Axis);
        plot.YLabel(vertical);
        return plot;
    }

    private static ScottPlot.Plottables.Scatter Line(
        Plot plot, string name, int style, StudyRow[] rows, Func<StudyRow, double> figure)
    {
        var line = plot.Add.Scatter(Points(rows, figure), new ScottPlot.Palettes.Category10().GetColor(style));
        (line.LegendText, line.MarkerShape, line.MarkerSize) = (name, Shapes[style], 7);
        return line;
    }

    private static void MarkUnsolved(Plot plot, StudyRow[] rows, Func<StudyRow, double> figure)
    {
        if (Points(rows.Where(row => row.Minimax.Status != SolveStatus.Optimal), figure) is not [_, ..] points)
            return;
        var rings = plot.Add.ScatterPoints(points, Colors.Black);
        (rings.LegendText, rings.MarkerShape, rings.MarkerSize) =
            ("not optimal: the last iterate", MarkerShape.OpenCircle, 15);
    }

    private static Coordinates[] Points(IEnumerable<StudyRow> rows, Func<StudyRow, double> figure) =>
        [.. rows.Select(row => new Coordinates(row.B, figure(row))).Where(point => double.IsFinite(point.Y))];
}
