using MinimaxQP.Formats;

namespace MinimaxQP.Cli;

internal static class OutputPath
{
    /// <summary>Refuses, before any long work, an output that cannot be written or would replace an input.</summary>
    public static void Check(string output, IEnumerable<string> inputs)
    {
        if (output == "")
            throw new ArgumentException("The name of the output is empty.");
        AtomicOutput.CheckFile(output);
        string target = Path.GetFullPath(output);
        if (File.Exists(target) && inputs.Any(input => input != "" && Path.GetFullPath(input) == target))
            throw new ArgumentException($"{output} is an input, and would be overwritten.");
    }
}
