using MinimaxQP.Formats;
using MinimaxQP.Formats.Matlab;

namespace MinimaxQP.Cli;

/// <summary>How the commands read a problem.</summary>
internal static class ProblemInput
{
    static ProblemInput() => Hdf5Filters.BoundChunks = true;

    public static Problem Read(string path, long? memoryLimit) => ProblemFile.ReadWithin(path, memoryLimit);

    /// <summary>A dash stands for standard input.</summary>
    public static Problem ReadArgument(string path, long? memoryLimit)
    {
        if (path != "-")
            return Read(path, memoryLimit);
        using Stream input = Console.OpenStandardInput();
        return ProblemFile.ReadWithin(input, "standard input", memoryLimit);
    }
}
