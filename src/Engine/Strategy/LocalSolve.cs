using MinimaxQP.Checks;
using MinimaxQP.Checks.Curvature;
using MinimaxQP.Factors;
using MinimaxQP.Input;
using MinimaxQP.Steps;

namespace MinimaxQP.Strategy;

/// <summary>One descent over a saddle factor: from a start to a local minimax point, a certificate or a limit.</summary>
internal sealed class LocalSolve
{
    private const int MostEscapes = 100;

    private readonly Bench bench;
    private readonly KktCheck check;
    private readonly Answer answer;
    private readonly Refinement refinement;
    private readonly Convergence convergence;

    public LocalSolve(
        Bench bench, SaddleFactor factor, Suggestions start, KktCheck check, Answer answer, Certificate certificate, Oversight oversight)
    {
        (this.bench, this.check, this.answer) = (bench, check, answer);
        var moves = new Moves(bench, factor, bench.Data.Units, certificate, oversight);
        Game = new Game(bench.Data, factor, moves, start, oversight, bench.Dense, bench.Arena);
        refinement = new Refinement(bench.Data, factor, moves.Iterate, check, oversight, bench.Dense, bench.Arena);
        var tidying = new Tidying(bench.Data, check, oversight.Options.Tolerance, bench.Arena);
        convergence = new Convergence(Game, refinement, tidying, check, answer, oversight);
    }

    public Game Game { get; }

    private Escape Escape => field ??= new Escape(bench.Data, Game, refinement, check, answer, bench.Dense, bench.Arena);

    /// <param name="isConvex">Whether the problem's structure makes every stationary point a minimax point.</param>
    public Stop Run(bool isConvex)
    {
        // A start may cost time, but it must not be the reason for a failure.
        bool warm = Game.IsWarm;
        Stop stop = Descend(isConvex);
        if (!warm || stop is not (Stop.Stuck or Stop.Unbounded))
            return stop;
        Game.Forget();
        return Descend(isConvex);
    }

    private Stop Descend(bool isConvex)
    {
        Stop stop = Game.Start(bench.Data.C);
        bool probed = false;
        for (int escapes = 0; escapes < MostEscapes; escapes++)
        {
            answer.Clear();
            if (stop.IsFinal() || (stop = convergence.Run()) != Stop.Done)
                return stop;
            if (isConvex || Escape.IsProvedByFactors())
                return Stop.Done;
            (WayDown? way, bool isDecided) = SecondOrderCheck.Judge(bench.Data, check, answer.U, bench.Dense.Watch);
            answer.LacksProof = !isDecided;
            if (way is null && (isDecided || probed))
                return Stop.Done;
            probed = way is null;
            stop = way is null ? Escape.Probe() : Escape.Follow(way);
        }

        return Stop.Stuck;
    }
}
