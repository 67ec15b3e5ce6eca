using System.Numerics;
using MinimaxQP.Memory;

namespace MinimaxQP.Kernels;

/// <summary>
/// The Cholesky factor L of one block: a triangle, or for a diagonal block only the reciprocals of its diagonal.
/// </summary>
internal readonly struct Root<T>(Triangle<T>? triangle, Slice<T> reciprocals)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public Triangle<T>? Triangle => triangle;

    public Slice<T> Reciprocals => reciprocals;

    /// <summary>x ← L⁻¹x.</summary>
    public void Solve(Slice<T> x)
    {
        if (triangle is null)
            Elementwise.Multiply(x, reciprocals, x);
        else
            triangle.Solve(x);
    }

    /// <summary>x ← L⁻ᵀx.</summary>
    public void SolveTransposed(Slice<T> x)
    {
        if (triangle is null)
            Elementwise.Multiply(x, reciprocals, x);
        else
            triangle.SolveTransposed(x);
    }

    public void SolveRows(in Matrix<T> x)
    {
        triangle?.SolveRows(x);
        for (int i = 0; i < x.Rows && triangle is null; i++)
            Solve(x.Row(i));
    }
}
