using MinimaxQP.Factors;
using MinimaxQP.Input;
using MinimaxQP.Memory;
using MinimaxQP.Numerics;
using MinimaxQP.Steps;

namespace MinimaxQP.Strategy.Routes;

/// <summary>
/// The direct route on the caller's problem: over a factor in single precision while that serves, and from then on in
/// double. Single precision only proposes, since every residual comes from the caller's data.
/// </summary>
internal sealed class Precisions(Bench bench, Suggestions start, Evidence evidence, Oversight oversight) : IDisposable
{
    // In multiplications: below this, the further passes of refinement cost more than single precision saves.
    private const double LeastSingleWork = 2e8;

    private readonly ProblemData data = bench.Data;

    // All that is kept in single precision, so that it can be given back.
    private Arena? singles;

    /// <summary>Null if G has no saddle factor.</summary>
    public DirectRoute? Route { get; private set; }

    /// <summary>The variable at which the factor failed, if it did.</summary>
    public int? FailedAt { get; private set; }

    public bool IsSingle => singles is not null;

    public bool IsFactored { get; private set; }

    public void Factor()
    {
        if (IsFactored)
            return;
        FailedAt = SaddleFactor.FindFlatVariable(data.Blocks, data.Size);
        if (FailedAt is null && !(SuitsSingle() && TrySingle()))
            FactorDouble();
        IsFactored = true;
    }

    /// <summary>Factors again in double, and suggests the constraints that single precision had found.</summary>
    public void GoOnInDouble(Vec multipliers)
    {
        start.Clear();
        for (int constraint = 0; constraint < multipliers.Length; constraint++)
        {
            if (multipliers[constraint] != 0)
                start.Add(constraint, Sign.Of(multipliers[constraint]), isMultiplierSign: true);
        }

        Dispose();
        IsFactored = false;
        FactorDouble();
        IsFactored = true;
    }

    public void Dispose()
    {
        singles?.Dispose();
        (singles, Route) = (null, null);
    }

    private bool SuitsSingle()
    {
        SolverOptions options = oversight.Options;
        Blocks blocks = data.Blocks;
        double denseOrder = blocks.G12.IsEmpty ? Math.Max(blocks.IsG11Diagonal ? 0 : data.Nx, blocks.IsG22Diagonal ? 0 : data.Ny) : data.N;
        bool mayUse = options.Precision != Precision.Double && options.Method != SolveMethod.Stepwise && !options.FollowsSteps;
        if (!mayUse || denseOrder * denseOrder * denseOrder < LeastSingleWork)
            return false;

        // The rows keep the caller's scale, which must leave their products within range.
        foreach (double norm in data.Units.Norms.Span)
        {
            if (norm != 0 && !(norm is > 1 / Tolerances.LargestSingle and < Tolerances.LargestSingle))
                return false;
        }

        return true;
    }

    private bool TrySingle()
    {
        Dispose();
        singles = new Arena(bench.Arena, bench.Dense);
        var factor = new SaddleFactor<float>(data.Nx, data.Ny, bench.Dense, singles, data.Units);
        if (factor.Factor(data.Blocks, oversight.Meter) is null)
            Route = new DirectRoute(bench.Share(bench.Dense, singles), factor, start, evidence, oversight);
        else
            Dispose();
        return IsSingle;
    }

    private void FactorDouble()
    {
        var factor = new SaddleFactor<double>(data.Nx, data.Ny, bench.Dense, bench.Arena);
        FailedAt = factor.Factor(data.Blocks, oversight.Meter);
        Route = FailedAt is null ? new DirectRoute(bench, factor, start, evidence, oversight) : null;
    }
}
