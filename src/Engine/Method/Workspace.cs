using MinimaxQP.Kernels;
using MinimaxQP.Memory;

namespace MinimaxQP.Method;

/// <summary>Why a stretch of the iteration ended.</summary>
internal enum Stop
{
    /// <summary>It did all that it was asked.</summary>
    Done,

    /// <summary>Rounding error leaves it no step that can be trusted.</summary>
    Stuck,
    Infeasible,
    Unbounded,
    StepLimit,
}

/// <summary>What every part of one solver shares.</summary>
internal sealed class Workspace
{
    public readonly SolverOptions Options;
    public readonly Dense Dense;
    public readonly Arena Arena;
    public readonly ProblemData Data;
    public readonly SaddleFactor Factor;
    public readonly Iterate Iterate;
    public readonly ProgressMeter? Meter;

    private readonly long stepLimit;

    public Workspace(ProblemData data, SolverOptions options, Dense dense, Arena arena)
    {
        (Data, Options, Dense, Arena) = (data, options, dense, arena);
        Factor = new SaddleFactor(dense, arena, data.Nx, data.Ny, !data.G12.IsEmpty);
        Iterate = new Iterate(data, Factor, dense, arena);
        Meter = options.Progress is null ? null : new ProgressMeter(options.Progress);
        stepLimit = options.MaxSteps ?? 1000 + 50L * data.ConstraintCount;
    }

    public int Adds { get; set; }

    public int Drops { get; set; }

    /// <summary>The constraint that was part of the way in when a limit or a contradiction ended the solve.</summary>
    public (int Constraint, double Multiplier) Interrupted { get; set; }

    public long StepsLeft => stepLimit - Adds - Drops;

    public Certificates Certificates => field ??= new Certificates(this);

    public KktCheck Check => field ??= new KktCheck(this);

    public void CountAdd(int activeBefore)
    {
        Adds++;
        Options.OnChange?.Invoke(true, activeBefore);
    }

    public void CountDrop(int activeBefore)
    {
        Drops++;
        Options.OnChange?.Invoke(false, activeBefore);
    }
}
