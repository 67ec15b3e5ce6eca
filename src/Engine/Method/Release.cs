using MinimaxQP.Kernels;

namespace MinimaxQP.Method;

/// <summary>
/// Lets go of a minimiser's constraint whose multiplier has the wrong sign: the mirror image of the paper's Step 2.
/// The constraint stays in the factors while x moves off it, and leaves them only where the curvature is positive.
/// </summary>
internal sealed class Release
{
    private readonly Subproblem maximiser, minimiser;
    private readonly MinimiserFace face;
    private readonly Workspace work;
    private readonly Dense dense;
    private readonly ActiveSet active, held;

    // freed is the unit direction of ξ that only this constraint forbids, and freedInM the same in the rows of the face's M.
    private readonly Vec freed, freedInM, coordinates, rates, step;

    public Release(Subproblem maximiser, MinimiserFace face)
    {
        (this.maximiser, this.face, minimiser, work) = (maximiser, face, face.Minimiser, maximiser.Work);
        (dense, active, held) = (work.Dense, maximiser.Active, minimiser.Active);
        freed = work.Arena.Vector(work.Data.Nx);
        freedInM = work.Arena.Vector(work.Data.Nx);
        coordinates = work.Arena.Vector(active.Capacity);
        rates = work.Arena.Vector(active.Capacity);
        step = work.Arena.Vector(work.Data.N);
    }

    /// <summary>The rounding error of a force, relative to all the forces. Recovery lowers it.</summary>
    public double Leniency { get; set; }

    /// <summary>The force below which one of the minimiser's multipliers is rounding error.</summary>
    public double Noise => Leniency * (held.Magnitude(held.Multipliers) + active.Magnitude(active.Multipliers)
        + work.Iterate.Scale * Math.Sqrt(work.Factor.LargestCurvature));

    /// <summary>How hard the constraint at a position pushes x inward; negative if it holds x back.</summary>
    public double Force(int position) => held.Sides[position] * held.Multipliers[position] * minimiser.Rows.Norm(held.Members[position]);

    /// <summary>The inequality that holds x back the most, if any.</summary>
    public int? Choose()
    {
        (int? chosen, double worst) = (null, -Noise);
        for (int i = 0; i < held.Count; i++)
        {
            if (Force(i) < worst && !work.Data.IsEquality(held.Members[i]))
                (chosen, worst) = (held.Members[i], Force(i));
        }

        return chosen;
    }

    /// <summary>Whether an inequality is held with no force.</summary>
    public bool HasIdleConstraint()
    {
        double noise = Noise;
        for (int i = 0; i < held.Count; i++)
        {
            if (Force(i) <= noise && !work.Data.IsEquality(held.Members[i]))
                return true;
        }

        return false;
    }

    public Stop Run(int constraint) => MoveOff(constraint, nudge: 0);

    /// <summary>Moves x a short distance off a constraint, lets the maximiser reply, and then follows the slope on or back.</summary>
    public Stop Nudge(int constraint, double distance)
    {
        int side = (int)held.Sides[held.PositionOf(constraint)];
        Stop stop = MoveOff(constraint, distance);
        if (stop != Stop.Done || !held.Contains(constraint) || held.Sides[held.PositionOf(constraint)] != side)
            return stop;
        if ((stop = maximiser.Stepwise.Run()) != Stop.Done)
            return stop == Stop.Unbounded ? LetGo(constraint) : stop;

        // Going back is a release from the opposite side, which ends when the true side blocks it.
        int position = held.PositionOf(constraint);
        if (Force(position) >= -Noise)
            held.Sides[position] = -side;
        return MoveOff(constraint, nudge: 0, mustMove: true);
    }

    // Each pass ends the loop, drops one of the maximiser's rows or adds a blocker. A nudge stops after that distance.
    private Stop MoveOff(int constraint, double nudge, bool mustMove = false)
    {
        while (work.StepsLeft > 0)
        {
            dense.Watch.Check();
            int position = held.PositionOf(constraint), side = (int)held.Sides[position];
            (double slope, double curvature) = Aim(position, side);

            // With no slope to follow, a curvature must stand well clear of rounding error to be worth acting on.
            bool sloped = Force(position) < -Noise, flat = Math.Abs(curvature) <= (sloped ? 1e-14 : 1e-11) * (1 + active.Magnitude(rates));
            if (flat && !sloped && nudge == 0 && !mustMove)
                return Stop.Done;

            (double t1, int leaving) = active.FirstToReachZero(1, rates, 1e-13 * active.Magnitude(rates));
            double t2 = nudge > 0 ? nudge / Reach(step) : curvature > 0 && !flat ? slope / curvature : double.PositiveInfinity;
            var lengths = new StepLengths(t1, leaving, t2, face.FirstBlocker(1, step, Math.Min(t1, t2), constraint));
            if (work.Options.OnStep is not null)
                StepObserver.Report(maximiser, constraint, 0, 1, step, 1, rates.First(active.Count), lengths);
            if (lengths.IsEndless)
                return EndOfTheRoad(constraint);

            Move(lengths.Shortest);
            if (lengths.IsFull && nudge > 0)
                return Stop.Done;
            if (lengths.IsFull)
            {
                active.ChangeFreedom(-1, freed);
                work.CountDrop(held.Count);
                held.Drop(position);
                return Stop.Done;
            }

            if (lengths.Drops)
            {
                work.CountDrop(active.Count);
                active.Drop(lengths.Leaving);
            }
            else if (lengths.Blocker.Constraint == constraint || !face.Hold(lengths.Blocker))
            {
                return Exchange(position, lengths.Blocker);
            }
        }

        return Stop.StepLimit;
    }

    // The value along the step is −slope·t + ½·curvature·t².
    private (double Slope, double Curvature) Aim(int position, int side)
    {
        Vec unit = freedInM.First(held.Count), inM = coordinates.First(active.Count);
        unit.Clear();
        unit[position] = -side;
        held.R.Solve(unit);
        double length = dense.Norm(unit);
        dense.Scale(1 / length, unit, unit);
        freed.Clear();
        held.AddRowsOfM(1, unit, freed);

        active.MultiplyM(freed, inM);
        inM.CopyTo(rates);
        active.R.SolveTransposed(rates.First(active.Count));
        step.Clear();
        active.AddRows(rates, inM, step);
        maximiser.Rows.ToStep(step, step);
        face.Project(step, 0);
        face.Leave(1, unit, step);
        return (Math.Max(0, -side * held.Multipliers[position]) / length, 1 - dense.Dot(inM, inM));
    }

    private void Move(double t)
    {
        work.Iterate.Move(t, step);
        dense.Axpy(t, rates.First(active.Count), active.Multipliers);
        face.Advance(t);
    }

    // The blocker spans the same face as the constraint, so it takes its place and its load, and Q does not change.
    private Stop Exchange(int position, Blocker blocker)
    {
        work.CountAdd(held.Count);
        if (blocker.Constraint == held.Members[position])
        {
            held.Sides[position] = blocker.Side;
            return Stop.Done;
        }

        Direction direction = minimiser.Direction;
        double multiplier = held.Multipliers[position] / direction.Rates[position];
        if (!double.IsFinite(multiplier))
            return Stop.Stuck;
        dense.Axpy(-multiplier, direction.Rates, held.Multipliers);
        work.CountDrop(held.Count);
        held.Drop(position);
        direction.Compute(blocker.Constraint);
        if (!direction.CurvesUp)
            return Stop.Stuck;
        held.Add(blocker.Constraint, blocker.Side, multiplier, direction);
        return Stop.Done;
    }

    private Stop EndOfTheRoad(int constraint)
    {
        work.Check.CollectMultipliers(maximiser);
        work.Certificates.Propose(maximiser, 1, rates);
        return work.Certificates.IsDescent(maximiser, 1, step) ? LetGo(constraint) : Stop.Stuck;
    }

    // x may have left the constraint's side, and the report of an unbounded solve must not put it back there.
    private Stop LetGo(int constraint)
    {
        held.Drop(held.PositionOf(constraint));
        return Stop.Unbounded;
    }

    // How far x moves in a step of length 1.
    private double Reach(Vec whitened)
    {
        Vec dx = minimiser.Direction.Step;
        whitened.First(dx.Length).CopyTo(dx);
        work.Factor.Unwhiten(dx);
        return dense.MaxAbs(dx);
    }
}
