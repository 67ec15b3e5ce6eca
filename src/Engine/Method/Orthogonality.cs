using MinimaxQP.Kernels;

namespace MinimaxQP.Method;

internal static class Orthogonality
{
    /// <summary>How far M's rows are from orthonormal, as one probe sees it. Uses the direction's vectors as scratch.</summary>
    public static double Error(Subproblem owner)
    {
        Direction scratch = owner.Direction;
        Vec probe = scratch.D1, image = scratch.Rates;
        for (int i = 0; i < probe.Length; i++)
            probe[i] = Triangle.Probe(i);
        scratch.Remainder.Clear();
        owner.Active.AddRowsOfM(1, probe, scratch.Remainder);
        owner.Rows.ToStep(scratch.Remainder, scratch.Step);
        owner.Face?.Project(scratch.Step, 0);
        owner.Active.MultiplyM(scratch.Step, image);
        owner.Work.Dense.Axpy(1, probe, image);
        return owner.Work.Dense.MaxAbs(image);
    }
}
