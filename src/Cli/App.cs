using System.CommandLine;
using System.CommandLine.Parsing;
using MinimaxQP.Cli.Commands;

namespace MinimaxQP.Cli;

internal static class ExitCode
{
    public const int Success = 0, NotOptimal = 1, BadInput = 2;
}

/// <summary>The command tree, and the one place where a fault becomes a message and an exit code.</summary>
internal static class App
{
    public static async Task<int> RunAsync(string[] args, Terminal terminal, CancellationToken token)
    {
        var root = new Command("minimaxqp", "Solves minimax quadratic programs with coupled constraints.")
        {
            new SolveCommand(terminal),
            new System.CommandLine.Help.HelpOption(),
            new VersionOption(),
        };

        // Building the other commands takes longer than a small solve.
        if (args is not ["solve", ..])
            AddOtherCommands(root, terminal);
        ParseResult parsed =
            root.Parse(args is [] ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });

        // The parser would take a misspelt option for a path.
        string? stranger = parsed.Tokens.Where(word => word.Type == TokenType.Argument).Select(word => word.Value)
            .FirstOrDefault(word => word.StartsWith("--", StringComparison.Ordinal) && !Path.Exists(word))
                ?? (parsed.UnmatchedTokens is [var first, ..] ? first : null);
        if (stranger is not null || parsed.Errors.Count > 0)
        {
            string cause =
                stranger is null ? parsed.Errors[0].Message : $"'{stranger}' is not a command, option or argument here.";
            return Refuse(terminal, $"{cause} See --help.");
        }

        try
        {
            var configuration = new InvocationConfiguration
            {
                Output = terminal.Out,
                Error = terminal.Error,
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            };
            int code = await parsed.InvokeAsync(configuration, token);
            return args is [] ? ExitCode.BadInput : code;
        }
        catch (Exception fault) when (Describe(fault) is { } message)
        {
            return Refuse(terminal, message);
        }
    }

    /// <summary>
    /// The plain message for a fault in the user's input or surroundings; null for anything else, which is our bug.
    /// </summary>
    public static string? Describe(Exception fault) => fault switch
    {
        ArgumentException or InvalidDataException or IOException or UnauthorizedAccessException
            or NotSupportedException or InsufficientMemoryException => fault.Message,
        OutOfMemoryException => "The problem is too large for memory.",
        _ => null,
    };

    private static void AddOtherCommands(Command root, Terminal terminal)
    {
        root.Add(new CheckCommand(terminal));
        root.Add(new GenerateCommand(terminal));
        root.Add(new BatchCommand(terminal));
        root.Add(new WorkerCommand(terminal));
        root.Add(new AttackCommand(terminal));
        root.Add(new InfoCommand(terminal));
    }

    private static int Refuse(Terminal terminal, string message)
    {
        terminal.Say($"minimaxqp: {Clustering.RedisAddress.HidePasswords(message)}");
        return ExitCode.BadInput;
    }
}
