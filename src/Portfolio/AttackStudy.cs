namespace MinimaxQP.Portfolio;

/// <summary>The four attacks at one level of liquidity.</summary>
/// <param name="B">The level.</param>
/// <param name="Minimax">The minimax solve.</param>
/// <param name="Active">The rows that are active at the minimax attack.</param>
/// <param name="Before">The investor's reply to no attack.</param>
/// <param name="Attacks">In the order of <see cref="AttackStudy.Attacks"/>.</param>
internal sealed record StudyRow(double B, SolveResult Minimax, int Active, Outcome Before, Outcome[] Attacks)
{
    /// <summary>The relative reduction ρ; 0 for an attack that fails, and infinite if there was nothing to lose.</summary>
    public double Rho(Outcome attack) => attack.Q < Before.Q - 1e-12 * Math.Abs(Before.Q)
        ? (Before.Q - attack.Q) / Math.Abs(Before.Q)
        : 0;
}

/// <summary>The study of the paper's Section 6.2. Every matrix is factored once for the whole sweep.</summary>
internal sealed class AttackStudy : IDisposable
{
    public const int Draws = 2000;

    private const int MostProfitable = 20;

    private readonly Market market;
    private readonly CancellationToken token;
    private readonly ReusableSolver game;
    private readonly ReusableSolver? searcher;
    private readonly Investor investor;
    private readonly NikaidoIsoda nikaidoIsoda;
    private readonly double[][] draws;
    private SolveStep? lastIterate;

    /// <param name="market">The game.</param>
    /// <param name="attackLimit">A bound on each |x| of the minimax attack.</param>
    /// <param name="seed">Picks the random attacks, which are the same at every level but for their scale.</param>
    /// <param name="search">Whether to search for the strongest minimax attack.</param>
    /// <param name="token">Cancels any later call.</param>
    public AttackStudy(Market market, double? attackLimit, int seed, bool search, CancellationToken token)
    {
        (this.market, this.token) = (market, token);

        // An iterate is a point from which a row starts to enter. Partway in, x is already far down the endless descent.
        void Remember(SolveStep step) => lastIterate = step.Multipliers[step.Entering] == 0 ? step : lastIterate;
        game = new(market.Game(), new() { OnStep = Remember });
        searcher = search ? new(market.Game(), new() { Search = true, Seed = seed }) : null;
        if (attackLimit is { } limit)
        {
            game.SetXBounds(market.Each(_ => -limit), market.Each(_ => limit));
            searcher?.SetXBounds(market.Each(_ => -limit), market.Each(_ => limit));
        }

        investor = new(market, token);
        nikaidoIsoda = new(market, token);
        var random = new Random(seed);
        draws = [.. Enumerable.Range(0, Draws).Select(_ => market.Each(_ => 2 * random.NextDouble() - 1))];
    }

    /// <summary>Each attack's key in files, and its name for people.</summary>
    public static IReadOnlyList<(string Key, string Name)> Attacks { get; } =
        [("minimax", "minimax"), ("ni", "Nikaido–Isoda"), ("noLong", "no-long"), ("random", "random")];

    public StudyRow At(double b)
    {
        double room = Market.Exhausted - b;
        Outcome before = investor.Reply(new double[market.Count], room);

        // The game has several local points, and which is found must not depend on the level before.
        game.StartFrom([]);
        game.SetH(market.Each(_ => -room));
        SolveResult minimax = game.Solve(token);
        (double[] attack, int active) = minimax.Status == SolveStatus.Unbounded
            ? ([.. lastIterate!.Point.Take(market.Count)], lastIterate.Active.Count)
            : (minimax.X, minimax.Active.Count);
        if (searcher is not null && minimax.Status == SolveStatus.Optimal)
        {
            searcher.SetH(market.Each(_ => -room));
            searcher.StartAt(minimax.X);
            minimax = searcher.Solve(token);
            (attack, active) = minimax.Status == SolveStatus.Optimal ? (minimax.X, minimax.Active.Count) : (attack, active);
        }

        Outcome Against(double[] x) => investor.Reply(x, room);
        Outcome[] attacks =
            [Against(attack), Against(nikaidoIsoda.Attack(room)), Against(NoLong(room)), BestDraw(room, before)];
        return new(b, minimax, active, before, attacks);
    }

    public void Dispose()
    {
        game.Dispose();
        searcher?.Dispose();
        investor.Dispose();
        nikaidoIsoda.Dispose();
    }

    private double[] NoLong(double room)
    {
        HashSet<int> best =
            [.. Enumerable.Range(0, market.Count).OrderByDescending(i => market.Mu[i]).Take(MostProfitable)];
        return market.Each(i => best.Contains(i) ? room : 0);
    }

    private Outcome BestDraw(double room, Outcome before)
    {
        Outcome? best = null;
        foreach (double[] x in draws.Select(draw => market.Each(i => room * draw[i])))
        {
            if (best is not null && investor.CanSecure(best.Q, x, room, before.Reply))
                continue;
            Outcome outcome = investor.Reply(x, room);
            best = outcome.Q >= best?.Q ? best : outcome;
        }

        return best!;
    }
}
