namespace MinimaxQP.Method;

/// <summary>Iterative refinement: residuals from the caller's data, corrections from the factors.</summary>
internal static class Refinement
{
    private const double Epsilon = 2.220446049250313e-16;
    private const int MostPasses = 12;

    /// <summary>Leaves the final iterate measured in the workspace's check.</summary>
    public static Stop Run(Subproblem owner)
    {
        Workspace work = owner.Work;
        double previous = double.PositiveInfinity;
        for (int pass = 0; ; pass++)
        {
            work.Meter?.Report(SolvePhase.Refining, 1 - 1.0 / (pass + 1));
            Measure(owner);

            // In a long sum the terms' size overstates its rounding error, so a large problem always gets one pass.
            double error = Math.Max(work.Check.Residuals.Dual, work.Check.Residuals.Complementarity);
            double goal = pass == 0 ? 256 * Epsilon / Math.Max(work.Data.N, 16) : 4 * Epsilon;
            bool rejected = pass == 0 && work.Check.Residuals.Primal > work.Options.Tolerance;
            if (!rejected && (!(error > goal) || error > previous / 2 || pass == MostPasses))
                break;
            previous = error;
            RestoreStationarity(owner);
            if (owner.Settling.Run() == Stop.StepLimit)
                return Stop.StepLimit;
        }

        work.Iterate.MarkRefined();
        return Stop.Done;
    }

    /// <summary>
    /// Sets to 0 the entries of z that are only rounding error. Under a huge coefficient such an entry breaks a row
    /// that should hold exactly.
    /// </summary>
    public static void FlushNoise(Subproblem owner)
    {
        Flush(owner.Work.Iterate, owner.Work.Data.N);
        Measure(owner);
    }

    /// <summary>Cleans the x of an iterate that is no solution, but must still meet the minimiser's constraints.</summary>
    public static void ReturnToFace(MinimiserFace face)
    {
        (Subproblem minimiser, Workspace work) = (face.Minimiser, face.Minimiser.Work);
        for (int pass = 0; pass < 2; pass++)
        {
            work.Iterate.Update();
            Vec step = minimiser.Direction.Step;
            step.Clear();
            minimiser.Active.AddRowsOfM(-1, GapsFromFace(minimiser), step);
            work.Iterate.Move(1, step);
        }

        work.Iterate.UpdatePoint();
        Flush(work.Iterate, work.Data.Nx);
        SnapToBounds(minimiser);
    }

    private static void Flush(Iterate iterate, int variables)
    {
        for (int j = 0; j < variables; j++)
        {
            if (Math.Abs(iterate.Z[j]) <= 64 * Epsilon * Math.Max(iterate.Scale, Math.Min(iterate.Reach, 1)))
                iterate.Set(j, 0);
        }
    }

    // In the rows of the minimiser's M.
    private static Vec GapsFromFace(Subproblem minimiser)
    {
        ActiveSet held = minimiser.Active;
        Vec gaps = minimiser.Direction.D1;
        for (int i = 0; i < held.Count; i++)
            gaps[i] = minimiser.Constraints.Gap(held.Members[i], held.Sides[i]);
        held.R.Solve(gaps);
        return gaps;
    }

    private static void Measure(Subproblem owner)
    {
        owner.Work.Iterate.UpdatePoint();
        SnapToBounds(owner);
        if (owner.Face is { } face)
            SnapToBounds(face.Minimiser);
        owner.Work.Check.CollectMultipliers(owner);
        owner.Work.Check.Measure();
    }

    // Callers compare variables with their bounds exactly.
    private static void SnapToBounds(Subproblem owner)
    {
        (ProblemData data, Constraints constraints) = (owner.Work.Data, owner.Constraints);
        for (int i = constraints.Members.Length - 1; i >= 0 && constraints.Members[i] >= data.M; i--)
        {
            int bound = constraints.Members[i];
            double violation = constraints.Violation(bound);
            if ((violation > 0 || owner.Active.Contains(bound)) && Math.Abs(violation) <= constraints.Rounding(bound))
                owner.Work.Iterate.Set(bound - data.M, data.Side(bound, constraints.NearerSide(bound)));
        }
    }

    // Moves z to where the gradient vanishes for the multipliers that were measured, and x back onto its face.
    private static void RestoreStationarity(Subproblem owner)
    {
        Workspace work = owner.Work;
        AdoptMeasuredMultipliers(owner);
        Vec step = work.Check.Gradient;
        work.Factor.Whiten(step);
        work.Dense.Scale(-1, step.First(work.Data.Nx), step);
        if (owner.Face is { } face)
        {
            AdoptMeasuredMultipliers(face.Minimiser);
            face.Project(step, 0);
            face.Leave(-1, GapsFromFace(face.Minimiser), step);
            face.AbsorbPressure(1);
        }

        work.Iterate.Move(1, step);
    }

    private static void AdoptMeasuredMultipliers(Subproblem owner)
    {
        for (int i = 0; i < owner.Active.Count; i++)
            owner.Active.Multipliers[i] = owner.MultiplierSign * owner.Work.Check.Multipliers[owner.Active.Members[i]];
    }
}
