using System.Globalization;
using System.Text.Json;
using MinimaxQP.Portfolio;
using MinimaxQP.Portfolio.Prices;

namespace MinimaxQP.Tests.Portfolio;

public class AttackTests
{
    internal static readonly string Synthetic = Path.Combine(Needs.Root, "samples", "synthetic-prices.csv");

    [Fact]
    public async Task The_real_market_gives_the_expected_figures()
    {
        string[][] expected =
            [.. File.ReadLines(Needs.Shared("data/market/attack-expected.csv")).Skip(1).Select(line => line.Split(','))];
        Run run = await Run.ToolAsync(
            "attack", Needs.Shared("data/market/nasdaq100-2024.csv"), "--json", "--b",
            string.Join(',', expected.Select(line => line[0])));
        JsonElement rows = JsonElement.Parse(run.Out);
        Assert.Equal((1, expected.Length), (run.Code, rows.GetArrayLength()));
        foreach ((string[] line, JsonElement row) in expected.Zip(rows.EnumerateArray()))
        {
            void Match(int column, JsonElement actual) =>
                Assert.Equal(double.Parse(line[column], CultureInfo.InvariantCulture), actual.GetDouble(), 1e-5);
            Assert.Equal(line[1], row.GetProperty("status").GetString());
            Match(3, row.GetProperty("qBefore"));
            Match(6, row.GetProperty("rho").GetProperty("ni"));
            Match(7, row.GetProperty("rho").GetProperty("noLong"));
            if (line[1] != "optimal")
                continue;
            Match(2, row.GetProperty("active"));
            Match(4, row.GetProperty("q").GetProperty("minimax"));
            Match(5, row.GetProperty("rho").GetProperty("minimax"));
        }
    }

    [Fact]
    public void A_limit_of_3_gives_the_unbounded_levels_a_local_minimax_point()
    {
        Market market = Read(Needs.Shared("data/market/nasdaq100-2024.csv"));
        using var study = new AttackStudy(market, 3, 1, search: false, default);
        foreach (double b in new[] { 11.5, 11.9, 12 })
        {
            StudyRow row = study.At(b);
            Verdict.AssertOptimal(
                market.Game() with
                {
                    H = market.Each(_ => b - 12),
                    XLower = market.Each(_ => -3),
                    XUpper = market.Each(_ => 3),
                },
                row.Minimax);
            Assert.Equal(row.Minimax.Objective!.Value, row.Attacks[0].Q, 1e-10);
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(11.5)]
    [InlineData(11.95)]
    public void The_random_attack_is_the_best_of_all_its_draws(double b)
    {
        Market market = Read(Synthetic);
        using var study = new AttackStudy(market, null, 5, search: false, default);
        using var investor = new Investor(market, default);
        var random = new Random(5);
        double best = Enumerable.Range(0, AttackStudy.Draws)
            .Min(_ => investor.Reply(market.Each(_ => (12 - b) * (2 * random.NextDouble() - 1)), 12 - b).Q);
        Assert.Equal(best, study.At(b).Attacks[3].Q, 1e-12);
    }

    // In a normalised equilibrium both players' gradients are balanced by the same multipliers.
    [Fact]
    public void The_Nikaido_Isoda_attack_is_a_normalised_equilibrium()
    {
        Market market = Read(Synthetic);
        using var study = new AttackStudy(market, null, 1, search: false, default);
        foreach (double b in new[] { -3, 0, 6, 10, 11.9, 12, 13 })
        {
            (double[] x, double[] y, _) = study.At(b).Attacks[1];
            for (int i = 0; i < market.Count; i++)
            {
                double multiplier = market.W[i] * x[i] + market.Mu[i] - Plain.Dot(market.Sigma[i], y);
                Assert.Equal(multiplier, -market.H * x[i] - market.W[i] * y[i], 1e-11);
            }
        }
    }

    [Fact]
    public async Task The_table_the_plot_and_the_positions_are_written_and_symbols_stay_text()
    {
        using var scratch = new Scratch();
        string prices = scratch.Write(
            "p.csv", File.ReadAllText(Synthetic).Replace("SYN01", "\"=CMD(1,2)\"", StringComparison.Ordinal));
        Run run = await Run.ToolAsync(
            "attack", prices, "--b", "0,12", "--attack-limit", "3", "--plot", scratch["f.png"], "--save",
            scratch["x.csv"]);
        Assert.Equal(
            (0, 2), (run.Code, run.Out.Split('\n').Count(line => line.Contains("| optimal", StringComparison.Ordinal))));
        Assert.Equal("PNG"u8, File.ReadAllBytes(scratch["f.png"]).AsSpan(1, 3));
        string[] lines = File.ReadAllLines(scratch["x.csv"]);
        Assert.Equal(
            (1 + 2 * 24, "b,symbol,yBefore,minimaxX,minimaxY,niX,niY,noLongX,noLongY,randomX,randomY"),
            (lines.Length, lines[0]));
        Assert.StartsWith("0,\"'=CMD(1,2)\",", lines[1], StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_tables_fit_80_columns()
    {
        Run run = await Run.ToolAsync("attack", Synthetic, "--b", "0,11.123456789,12,-1000");
        Assert.Contains("ρ random", run.Out, StringComparison.Ordinal);
        Assert.All(run.Out.Split(Environment.NewLine), line => Assert.InRange(line.Length, 0, 80));
    }

    [Theory]
    [InlineData("--b 1;2", "--b takes numbers")]
    [InlineData("--attack-limit -1", "--attack-limit")]
    [InlineData("--from 01/02/2024", "--from takes a date")]
    [InlineData("--from 2024-03-01 --to 2024-02-01", "--from is after --to")]
    [InlineData("--to 2024-02-01", "too few days for a definite covariance Σ: 24 symbols need at least 26")]
    [InlineData("--from 2030-01-01", "no prices in the period")]
    [InlineData("--adjusted", "no adjusted close")]
    [InlineData("--plot f.gif", "must end in .png")]
    public async Task Bad_usage_gets_one_message(string flags, string complaint) =>
        (await Run.ToolAsync(["attack", Synthetic, .. flags.Split(' ')])).AssertRefused(complaint);

    private static Market Read(string path) => new(PriceReader.Read([path], new(), _ => { }));
}
