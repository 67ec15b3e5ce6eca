namespace MinimaxQP.Formats;

/// <summary>OSQP's convention, in which one triangle of P stands for the whole.</summary>
internal static class Triangle
{
    /// <summary>A square matrix with entries on both sides of its diagonal, or on neither, is left as it is.</summary>
    public static MatrixView Mirrored(MatrixView matrix)
    {
        int n = matrix.Rows;
        var row = new double[n];
        bool below = false, above = false;
        for (int i = 0; i < n && !(below && above); i++)
        {
            matrix.CopyRowTo(i, row);
            below |= row.Take(i).Any(value => value != 0);
            above |= row.Skip(i + 1).Any(value => value != 0);
        }

        if (below == above)
            return matrix;
        double[] values = new RawArray(matrix, IsFlat: false).ToArray();
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j < i; j++)
                values[i * n + j] = values[j * n + i] = values[below ? i * n + j : j * n + i];
        }

        return new(values, n, n);
    }
}
