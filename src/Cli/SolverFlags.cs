using System.CommandLine;
using System.Globalization;
using MinimaxQP.Formats.Json;

namespace MinimaxQP.Cli;

/// <summary>The options of every command that solves.</summary>
internal sealed class SolverFlags
{
    private readonly Option<SolveMethod> method = Choice<SolveMethod>("--method", "How rows enter the active set.");
    private readonly Option<Backend> backend = Choice<Backend>("--backend", "The library that does the arithmetic.");
    private readonly Option<Precision> precision =
        Choice("--precision", "Double keeps single precision out of the factors.", Precision.Auto, Precision.Double);
    private readonly Option<int?> threads =
        new("--threads") { Description = "The most threads to use. Default: one for each processor.", HelpName = "N" };
    private readonly Option<double?> tolerance = Tolerance();
    private readonly Option<double?> timeLimit = Number("--time-limit", "SECONDS", "Stop a solve after this long.");
    private readonly Option<int?> maxSteps =
        new("--max-steps") { Description = "Stop a solve after this many adds and drops.", HelpName = "N" };
    private readonly Option<double?> memoryLimit =
        Number("--memory-limit", "MIB", "Refuse a problem that needs more memory to read, or to solve.");
    private readonly Option<bool> certify = new("--certify") { Description = "Try to prove the answer global." };
    private readonly Option<bool> search = Search();
    private readonly Option<int?> starts =
        new("--starts") { Description = "How many descents a search makes.", HelpName = "N" };
    private readonly Option<int?> seed =
        new("--seed") { Description = "Picks a search's starts. Default: 0.", HelpName = "N" };
    private readonly Option[] all;

    public SolverFlags(Command command)
    {
        all =
        [
            method, backend, precision, threads, tolerance, timeLimit, maxSteps, memoryLimit, certify, search, starts, seed,
        ];
        Array.ForEach(all, command.Add);
    }

    public static Option<bool> Search() =>
        new("--search") { Description = "Descend from many starts, and keep the lowest point." };

    public static Option<double?> Tolerance() =>
        Number("--tolerance", "T", "The largest relative residual of an optimal answer. Default: 1e-9.");

    public static Option<T> Choice<T>(string name, string description, params T[] only)
        where T : struct, Enum
    {
        // Plain loops, since generic library code over an enum is compiled at every start.
        T[] choices = only.Length > 0 ? only : Enum.GetValues<T>();
        var names = new string[choices.Length];
        for (int i = 0; i < names.Length; i++)
            names[i] = JsonText.Name(choices[i]);
        return new(name)
        {
            Description = description,
            HelpName = string.Join('|', names),
            CustomParser = result =>
            {
                string given = result.Tokens[0].Value;
                int place = Array.FindIndex(names, known => known.Equals(given, StringComparison.OrdinalIgnoreCase));
                if (place < 0)
                    result.AddError($"{name} must be one of {string.Join(", ", names)}, not '{given}'.");
                return choices[Math.Max(place, 0)];
            },
        };
    }

    /// <summary>The stock parser would read 0,5 as 5.</summary>
    public static Option<double?> Number(string name, string unit, string description) => new(name)
    {
        Description = description,
        HelpName = unit,
        CustomParser = result =>
        {
            if (!double.TryParse(result.Tokens[0].Value, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
                result.AddError($"{name} takes a number with a decimal point, not '{result.Tokens[0].Value}'.");
            return value;
        },
    };

    public SolverOptions Read(ParseResult parsed, bool solvesHere = true)
    {
        if (!parsed.Given(search) && (parsed.Given(starts) ?? parsed.Given(seed)) is not null)
            throw new ArgumentException($"{(parsed.Given(starts) is null ? seed : starts).Name} needs --search.");
        var options = new SolverOptions
        {
            Method = parsed.Given(method),
            Backend = parsed.Given(backend),
            Precision = parsed.Given(precision),
            Threads = parsed.Given(threads),
            MaxSteps = parsed.Given(maxSteps),
            Certify = parsed.Given(certify),
            Search = parsed.Given(search),
            Starts = parsed.Given(starts),
            Seed = parsed.Given(seed) ?? 0,
            MemoryLimit = (long?)(parsed.Given(memoryLimit) * (1 << 20)),
            TimeLimit = parsed.Given(timeLimit) switch
            {
                null or > 1e9 => null,
                >= 0 and double seconds => TimeSpan.FromSeconds(seconds),
                _ => throw new ArgumentException("The time limit must be a number of seconds, 0 or more."),
            },
        };
        options = options with { Tolerance = parsed.Given(tolerance) ?? options.Tolerance };
        if (!Array.Exists(all, option => parsed.GetResult(option) is not null))
            return options;

        // A solve of nothing finds a bad option or a missing back end before a large file is read.
        SolverOptions trial = options with
        {
            Backend = solvesHere ? options.Backend : Backend.Managed,
            MemoryLimit = options.MemoryLimit > 0 ? null : options.MemoryLimit,
        };
        Solver.Solve(new Problem { G11 = new double[,] { { 1 } } }, trial);
        return options;
    }
}
