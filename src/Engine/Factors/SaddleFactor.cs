using System.Numerics;
using MinimaxQP.Input;
using MinimaxQP.Kernels;
using MinimaxQP.Memory;
using MinimaxQP.Monitoring;

namespace MinimaxQP.Factors;

/// <summary>
/// The factors −G22 = LLᵀ, V = L⁻¹G12ᵀ and Γ = G11 + VᵀV = CCᵀ, which stand in for G⁻¹. They are kept in double or in
/// single precision; the vectors that they are applied to are always double.
/// </summary>
/// <remarks>
/// In the whitened variables ξ = Cᵀx and η = Lᵀy − Vx the quadratic is ½|ξ|² − ½|η|², and a row (a, b) becomes
/// (C⁻¹(a + VᵀL⁻¹b), L⁻¹b). A vector of length nx is taken to have no part in y.
/// </remarks>
internal abstract class SaddleFactor
{
    public abstract bool IsSingle { get; }

    /// <summary>
    /// The units in which the factor is kept, so that a row must be multiplied by them first; empty for the caller's.
    /// </summary>
    public abstract Vec Scales { get; }

    /// <summary>Refuses a factor that would not fit even in single precision, before any of it is allocated.</summary>
    public static void RequireMemory(ProblemSize size, bool hasCrossTerm, Arena arena) => arena.Require(
        (Panels.TriangleBytes(size.Nx) + Panels.TriangleBytes(size.Ny) + (hasCrossTerm ? 8.0 * size.Nx * size.Ny : 0)) / 2);

    /// <summary>The factor of a diagonal G, for measuring distances in the given units.</summary>
    public static SaddleFactor OfUnits(Vec units, int nx, Dense dense, Arena arena) =>
        new SaddleFactor<double>(units, nx, dense, arena);

    /// <summary>Returns null if G has no factor in double precision.</summary>
    public static SaddleFactor? Of(ProblemData data, Dense dense, Arena arena, ProgressMeter? meter)
    {
        var factor = new SaddleFactor<double>(data.Nx, data.Ny, dense, arena);
        return factor.Factor(data.Blocks, meter) is null ? factor : null;
    }

    /// <summary>A variable whose diagonal entry alone shows that there is no factor, if any does.</summary>
    public static int? FindFlatVariable(in Blocks blocks, ProblemSize size)
    {
        for (int j = 0; j < size.Ny; j++)
        {
            if (blocks.G22.IsEmpty || !(blocks.G22[j, j] < 0))
                return size.Nx + j;
        }

        for (int j = 0; j < size.Nx && blocks.G12.IsEmpty; j++)
        {
            if (blocks.G11.IsEmpty || !(blocks.G11[j, j] > 0))
                return j;
        }

        return null;
    }

    public abstract void Whiten(Vec row);

    /// <summary>Whitens rows that have been multiplied by <see cref="Scales"/>.</summary>
    public abstract void WhitenRows<TRow>(in Matrix<TRow> rows)
        where TRow : unmanaged, IFloatingPointIeee754<TRow>;

    /// <summary>Turns (ξ, η) into (x, y).</summary>
    public abstract void Unwhiten(Vec point);

    /// <summary>Given x, and the linear term in y in place of y, writes the y at which the gradient in y is 0.</summary>
    public abstract void Reply(Vec point);
}
