namespace MinimaxQP.Perf.Peers;

/// <summary>Another solver for convex QPs.</summary>
internal interface IPeer
{
    string Name { get; }

    /// <summary>
    /// Lays the problem out for the peer. The function solves it from scratch, giving x, or null on failure.
    /// </summary>
    Func<double[]?> Prepare(ConvexQp qp);
}

/// <summary>Minimise ½xᵀHx + cᵀx subject to bounds and to lower ≤ Ax ≤ upper, with row-major matrices.</summary>
internal sealed record ConvexQp(
    double[] H, double[] C, double[] A, double[] Lower, double[] Upper, double[] XLower, double[] XUpper)
{
    public int N => C.Length;

    public int M => Upper.Length;

    public static ConvexQp Of(Problem p)
    {
        (int n, _, int m) = p.GetSize();
        return new(
            p.G11.IsEmpty ? new double[n * n] : Flatten(p.G11), p.Cx ?? new double[n], Flatten(p.A),
            p.Lower ?? None(m, -1), p.Upper ?? None(m, 1), p.XLower ?? None(n, -1), p.XUpper ?? None(n, 1));
    }

    public static double[] None(int length, int sign) => [.. Enumerable.Repeat(sign * double.PositiveInfinity, length)];

    public double Objective(double[] x) =>
        x.Select((value, i) => value * (C[i] + x.Select((other, j) => H[i * N + j] * other).Sum() / 2)).Sum();

    public static double[] Flatten(MatrixView matrix)
    {
        var values = new double[matrix.Rows * matrix.Columns];
        for (int i = 0; i < matrix.Rows; i++)
            matrix.CopyRowTo(i, values.AsSpan(i * matrix.Columns));
        return values;
    }
}
