using MinimaxQP.Factors;
using MinimaxQP.Kernels;
using MinimaxQP.Memory;

namespace MinimaxQP.Steps.Interior;

/// <summary>
/// Solves a Newton system without its ridge, by conjugate residuals on the ridged factor. The ridge spoils only a few
/// directions, each of which this removes in a step, where plain refinement would creep along them.
/// </summary>
internal sealed class Krylov(Nodes nodes, NewtonSystem system, Dense dense, Arena arena)
{
    private const int MostSteps = 12;

    // Each residual is measured against the typical size of its kind.
    private readonly Vec sizes = arena.Vector(nodes.Count), residual = arena.Vector(nodes.Count);
    private readonly Vec scratch = arena.Vector(nodes.Count);
    private readonly Matrix directions = arena.Matrix(MostSteps, nodes.Count);
    private readonly Matrix images = arena.Matrix(MostSteps, nodes.Count);

    /// <summary>w ← (K + diag(weights))⁻¹·w, until no entry of the residual exceeds the goal.</summary>
    public void Solve(Vec weights, Vec w, double goal)
    {
        for (int place = 0; place < nodes.Count; place++)
            sizes[place] = nodes.ResidualSize(place);
        Elementwise.Divide(w, sizes, residual);
        system.Solve(w);
        Apply(weights, w, images.Row(0));
        dense.Axpy(-1, images.Row(0), residual);
        for (int k = 0; k < MostSteps && dense.MaxAbs(residual) > goal; k++)
        {
            Vec direction = directions.Row(k), image = images.Row(k);
            Elementwise.Multiply(residual, sizes, direction);
            system.Solve(direction);
            Apply(weights, direction, image);
            double before = dense.Norm(image);
            for (int earlier = 0; earlier < k; earlier++)
            {
                double along = dense.Dot(images.Row(earlier), image);
                dense.Axpy(-along, images.Row(earlier), image);
                dense.Axpy(-along, directions.Row(earlier), direction);
            }

            // An image that is lost in the earlier ones is a direction in which the system is truly singular.
            double length = dense.Norm(image);
            if (!(length > Numerics.Tolerances.Blur * before))
                return;
            dense.Scale(1 / length, image, image);
            dense.Scale(1 / length, direction, direction);
            double share = dense.Dot(image, residual);
            dense.Axpy(share, direction, w);
            dense.Axpy(-share, image, residual);
        }
    }

    private void Apply(Vec weights, Vec w, Vec image)
    {
        system.Multiply(w, image);
        Elementwise.Multiply(w, weights, scratch);
        dense.Axpy(1, scratch, image);
        Elementwise.Divide(image, sizes, image);
    }
}
