using System.CommandLine;

namespace MinimaxQP.Cli;

internal static class ParseResults
{
    /// <summary>The value of an option that has no default. Making one up would compile code at every start.</summary>
    public static T? Given<T>(this ParseResult parsed, Option<T> option) =>
        parsed.GetResult((Option)option) is { Implicit: false } ? parsed.GetValue(option) : default;
}
