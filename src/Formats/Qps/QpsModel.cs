namespace MinimaxQP.Formats.Qps;

/// <summary>What a QPS file says, still sparse, and its dense problem.</summary>
internal sealed class QpsModel
{
    public List<QpsRow> Rows { get; } = [];

    public List<QpsColumn> Columns { get; } = [];

    public Dictionary<(int Row, int Column), double> Coefficients { get; } = [];

    /// <summary>Both triangles.</summary>
    public Dictionary<(int Row, int Column), double> Hessian { get; } = [];

    public double Constant { get; set; }

    public bool Maximises { get; set; }

    /// <summary>A maximisation becomes a problem with no x, so that its objective keeps its sign.</summary>
    public Problem ToProblem()
    {
        int n = Columns.Count > 0 ? Columns.Count : throw new InvalidDataException("the file has no columns.");
        Faults.CheckFits((double)n * (n + Rows.Count));
        MatrixView hessian = Densify(Hessian, n, n), rows = Densify(Coefficients, Rows.Count, n);
        double[] costs = [.. Columns.Select(column => column.Cost ?? 0)], lower =
            [.. Columns.Select(column => column.LowerBound)], upper = [.. Columns.Select(column => column.Upper)];
        var problem = new Problem
        {
            Constant = Constant,
            Lower = [.. Rows.Select(row => row.Sides.Lower)],
            Upper = [.. Rows.Select(row => row.Sides.Upper)],
            RowNames = [.. Rows.Select(row => row.Name)],
        };
        return Maximises
            ? problem with { G22 = hessian, Cy = costs, B = rows, YLower = lower, YUpper = upper }
            : problem with { G11 = hessian, Cx = costs, A = rows, XLower = lower, XUpper = upper };
    }

    private static MatrixView Densify(Dictionary<(int Row, int Column), double> entries, int rows, int columns)
    {
        double[] values = Faults.Allocate(rows, columns);
        foreach (((int row, int column), double value) in entries)
            values[row * columns + column] = value;
        return new(values, rows, columns);
    }
}

/// <param name="name">The row's name.</param>
/// <param name="type">E, L or G.</param>
internal sealed class QpsRow(string name, char type)
{
    public string Name => name;

    public double? RightHandSide { get; set; }

    public double? Range { get; set; }

    public (double Lower, double Upper) Sides
    {
        get
        {
            double side = RightHandSide
                ?? 0, width = Range is { } range ? Math.Abs(range) : type == 'E' ? 0 : double.PositiveInfinity;
            bool below = type == 'L' || (type == 'E' && Range < 0);
            double other = double.IsInfinity(width) ? width * (below ? -1 : 1) : below ? side - width : side + width;
            return below ? (other, side) : (side, other);
        }
    }
}

internal sealed class QpsColumn
{
    public double? Cost { get; set; }

    public double? Lower { get; set; }

    public double Upper { get; set; } = double.PositiveInfinity;

    /// <summary>By the format's convention, a negative upper bound lifts the default lower bound of 0.</summary>
    public double LowerBound => Lower ?? (Upper < 0 ? double.NegativeInfinity : 0);
}
