using MinimaxQP.Formats;

namespace MinimaxQP.Cli;

internal static class OutputPath
{
    /// <summary>Refuses, before any long work, an output that cannot be written or would replace an input.</summary>
    public static void Check(string output, IEnumerable<string> inputs, bool inPlace = false)
    {
        if (output == "")
            throw new ArgumentException("The name of the output is empty.");
        AtomicOutput.CheckFile(output, inPlace);
        string target = Path.GetFullPath(output);
        IEnumerable<string> places = inputs.Where(input => input != "").Select(ProblemSearch.Identity);
        if (File.Exists(target) && places.Any(input => input == target || IsDataIn(input, target)))
            throw new ArgumentException($"{output} is an input, and would be overwritten.");
    }

    private static bool IsDataIn(string folder, string file) =>
        file.StartsWith(folder + Path.DirectorySeparatorChar, StringComparison.Ordinal)
        && ProblemFile.Extension(file) is ".csv" or ".tsv" or ".txt" or ".npy" or ".npz"
        && !BatchLog.CouldBeOne(file);
}
