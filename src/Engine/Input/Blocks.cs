using MinimaxQP.Kernels;

namespace MinimaxQP.Input;

/// <summary>The five matrices of a problem, and products with G and D = [A B]. An absent block is empty.</summary>
/// <remarks>
/// Each product adds to a sum, and adds the magnitudes of its terms, which scale the sum's rounding error.
/// </remarks>
internal readonly record struct Blocks(Matrix G11, Matrix G12, Matrix G22, Matrix A, Matrix B)
{
    public readonly Matrix G11 = G11, G12 = G12, G22 = G22, A = A, B = B;

    /// <summary>Whether a block is known to be zeros off its diagonal, so that nothing else of it need be read.</summary>
    public bool IsG11Diagonal { get; init; }

    public bool IsG22Diagonal { get; init; }

    /// <summary>sum += G·z. Given a filter, the rows of G11 and G22 where it is 0 are not read.</summary>
    public void AddHessian(Dense dense, int nx, Vec z, Vec sum, Vec terms, Vec filter = default)
    {
        Way x = new(z, sum, terms), y = x.From(nx);
        AddSquare(dense, G11, IsG11Diagonal, x, filter.Length > 0 ? filter.First(nx) : default);
        if (!G12.IsEmpty)
            TwoWay.Add(dense, G12, x, y);
        if (!G22.IsEmpty)
            AddSquare(dense, G22, IsG22Diagonal, y, filter.Length > 0 ? filter.From(nx) : default);
    }

    /// <summary>Both <see cref="MeasureConstraints"/> and <see cref="AddConstraints"/>, from one pass over D.</summary>
    public void MeasureBothWays(Dense dense, int nx, in Way constraints, in Way variables)
    {
        constraints.Sums.Clear();
        constraints.Terms.Clear();
        TwoWay.Add(dense, A, constraints, variables);
        if (!B.IsEmpty)
            TwoWay.Add(dense, B, constraints, variables.From(nx));
        Way bounds = constraints.From(constraints.Values.Length - variables.Values.Length);
        Elementwise.AddMeasured(variables.Values, bounds.Sums, bounds.Terms);
        Elementwise.AddMeasured(bounds.Values, variables.Sums, variables.Terms);
    }

    /// <summary>sum += D·z.</summary>
    public void AddRows(Dense dense, int nx, Vec z, Vec sum, Vec terms)
    {
        dense.MeasuredProduct(A, transpose: false, z, sum, terms);
        dense.MeasuredProduct(B, transpose: false, z.From(nx), sum, terms);
    }

    /// <summary>Writes the left-hand side of every constraint: D·z, and then z itself.</summary>
    public void MeasureConstraints(Dense dense, int nx, Vec z, Vec activity, Vec terms)
    {
        activity.Clear();
        terms.Clear();
        AddRows(dense, nx, z, activity, terms);
        Elementwise.AddMeasured(z, activity.From(activity.Length - z.Length), terms.From(terms.Length - z.Length));
    }

    /// <summary>sum += Dᵀ·weights. Rows of weight 0 are not read.</summary>
    public void AddWeightedRows(Dense dense, int nx, Vec weights, Vec sum, Vec terms)
    {
        dense.MeasuredProduct(A, transpose: true, weights, sum, terms, filter: weights);
        dense.MeasuredProduct(B, transpose: true, weights, sum.From(nx), terms.From(nx), filter: weights);
    }

    /// <summary>The same, given weights for the rows and then for the bounds.</summary>
    public void AddConstraints(Dense dense, int nx, Vec weights, Vec sum, Vec terms)
    {
        int rows = weights.Length - sum.Length;
        AddWeightedRows(dense, nx, weights.First(rows), sum, terms);
        Elementwise.AddMeasured(weights.From(rows), sum, terms);
    }

    private static void AddSquare(Dense dense, in Matrix block, bool isDiagonal, in Way way, Vec filter)
    {
        (Vec z, Vec sum, Vec terms) = way;
        if (!isDiagonal && filter.Span.Contains(0))
            dense.MeasuredProduct(block, transpose: false, z, sum, terms, filter);
        else if (!isDiagonal)
            TwoWay.AddSymmetric(dense, block, way);
        for (int j = 0; j < block.Rows && isDiagonal; j++)
        {
            double term = block[j, j] * z[j];
            (sum[j], terms[j]) = (sum[j] + term, terms[j] + Math.Abs(term));
        }
    }
}
