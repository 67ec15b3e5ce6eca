using MinimaxQP.Factors;
using MinimaxQP.Input;
using MinimaxQP.Steps;

namespace MinimaxQP.Strategy.Routes;

/// <summary>The active-set method on the problem as it stands, which needs a saddle factor of G.</summary>
internal sealed class DirectRoute : Route
{
    private readonly Bench bench;
    private readonly Evidence evidence;
    private readonly Game game;
    private readonly Refinement refinement;
    private readonly Convergence convergence;
    private Vec linear;

    public DirectRoute(Bench bench, SaddleFactor factor, Suggestions start, Evidence evidence, Oversight oversight)
    {
        (this.bench, this.evidence) = (bench, evidence);
        var moves = new Moves(bench, factor, bench.Data.Units, evidence.Certificate, oversight);
        game = new Game(bench.Data, factor, moves, start, oversight, bench.Dense, bench.Arena);
        refinement = new Refinement(bench.Data, factor, moves.Iterate, evidence.Check, oversight, bench.Dense, bench.Arena);
        convergence = new Convergence(game, refinement, evidence, oversight);
    }

    public override bool ProvesLocal => Touching.LeavesProof(game.Current.Player, bench.Data, evidence);

    public override bool ByBlocks => game.ByBlocks;

    /// <summary>Those of the active sets, once a run has asked for double precision.</summary>
    public Vec Multipliers => game.Iterate.Multipliers;

    public bool IsWarm => game.IsWarm;

    public void Renew() => game.Renew();

    public void Forget() => game.Forget();

    public override Stop Run(Departure? departure = null) =>
        Converge(
            departure is null ? game.Start(bench.Data.C) : departure.IsNear ? GoOnFrom(departure.U) : StartFrom(departure.U));

    public override Stop Probe() => Converge(Touching.Probe(game, bench.Data, evidence));

    public override void KeepLastIterate()
    {
        game.Iterate.AbandonStep();
        KeepIterate();
    }

    private Stop Converge(Stop stop)
    {
        evidence.Answer.Clear();
        if (!stop.IsFinal())
            stop = convergence.Run();
        if (stop == Stop.NeedsDouble)
            game.Current.Player.WriteMultipliers(Multipliers);
        else if (stop.IsFinal() || !evidence.Answer.Exists)
            KeepIterate();
        return stop;
    }

    private void KeepIterate()
    {
        game.Complete();
        evidence.KeepLast(game.Iterate.Z, game.Iterate.Multipliers);
    }

    // The multipliers are first held fixed, as part of the linear term.
    private Stop StartFrom(double[] u)
    {
        ProblemData data = bench.Data;
        if (linear.Length == 0)
            linear = bench.Arena.Vector(2 * data.N);
        Vec own = game.Iterate.Multipliers;
        for (int constraint = 0; constraint < own.Length; constraint++)
            own[constraint] = data.InvolvesY(constraint) ? u[constraint] : 0;
        data.C.CopyTo(linear);
        data.Blocks.AddConstraints(bench.Dense, data.Nx, own, linear.First(data.N), linear.From(data.N));
        game.Forget(keepWalls: true);
        Stop stop = game.Start(linear.First(data.N));
        if (stop != Stop.Done || data.Ny == 0)
            return stop;
        game.Current.Player.Wait(u);
        return game.AdmitWaiting();
    }

    // From the refined point, whose rounding errors are far smaller than those of a fresh start.
    private Stop GoOnFrom(double[] u)
    {
        game.Current.Player.Wait(u);
        refinement.Measure(game.Current.Player);
        Stop stop = refinement.Correct(game.Current);
        return stop == Stop.Done ? game.AdmitWaiting() : stop;
    }
}
