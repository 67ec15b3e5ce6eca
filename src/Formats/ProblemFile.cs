using MinimaxQP.Formats.Json;
using MinimaxQP.Formats.NumPy;
using MinimaxQP.Formats.Qps;
using MinimaxQP.Formats.Text;

namespace MinimaxQP.Formats;

/// <summary>Reads and writes problems.</summary>
public static class ProblemFile
{
    /// <summary>Reads a JSON, .npz or QPS/MPS file, or a folder of .npy or .csv files.</summary>
    /// <remarks>A folder's large .npy files are mapped, and must not change while the problem is in use.</remarks>
    /// <exception cref="InvalidDataException">The content is not a problem; the message names the file and the cause.</exception>
    /// <exception cref="IOException">The path is missing or unreadable.</exception>
    /// <exception cref="InsufficientMemoryException">The problem would not fit in memory.</exception>
    public static Problem Read(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        if (!Path.Exists(path))
            throw new FileNotFoundException($"{path}: there is no such file or folder.", path);
        return Faults.In(path, () => Directory.Exists(path) ? ProblemFolder.Read(path) : ReadFile(path));
    }

    /// <summary>Reads a problem from the bytes of a JSON document.</summary>
    /// <exception cref="InvalidDataException">The content is not a problem; the message names the cause.</exception>
    public static Problem ParseJson(ReadOnlyMemory<byte> json) => ProblemAssembler.Assemble(JsonProblemReader.Read(json));

    /// <summary>
    /// Writes JSON if the path ends in .json, and otherwise a folder of .npy files. It appears whole or not at all.
    /// An existing folder is replaced only if it holds nothing but such a problem.
    /// </summary>
    public static void Write(Problem problem, string path, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentException.ThrowIfNullOrEmpty(path);
        CheckOutput(path, problem.GetSize());
        if (IsJson(path))
            AtomicOutput.WriteFile(path, stream => JsonProblemWriter.Write(Keys.Members(problem), stream, cancellationToken));
        else
            ProblemFolder.Write(problem, path, cancellationToken);
    }

    /// <summary>Refuses, before any long work, a path that <see cref="Write"/> would refuse.</summary>
    internal static void CheckOutput(string path, ProblemSize size)
    {
        double n = (double)size.Nx + size.Ny;
        if (IsJson(path) && n * (n + size.Rows) > JsonProblemWriter.MostEntries)
            throw new ArgumentException($"{path}: the problem is too large for JSON; name a folder instead.");
        if (Path.GetExtension(path).ToLowerInvariant() is ".npz" or ".npy" or ".csv" or ".qps" or ".mps")
            throw new ArgumentException($"{path}: problems are written as .json, or as a folder of .npy files.");
        if (IsJson(path))
            AtomicOutput.CheckFile(path);
        else
            ProblemFolder.CheckReplaceable(path);
    }

    internal static bool IsJson(string path) => path.EndsWith(".json", StringComparison.OrdinalIgnoreCase);

    // The content decides, since downloads and pipes lose their extensions.
    private static Problem ReadFile(string path)
    {
        string extension = Path.GetExtension(path).ToLowerInvariant();
        if (extension is ".npy" or ".csv")
            throw new InvalidDataException("one such file holds one array; name the folder that holds them all.");
        using Stream stream = TextFile.OpenSeekable(path);
        if (extension == ".npz" || NpzReader.Recognises(stream))
            return ProblemAssembler.Assemble(NpzReader.Read(stream));
        ReadOnlyMemory<byte> text = TextFile.ReadUtf8(stream);
        return extension switch
        {
            ".json" => ParseJson(text),
            _ when text.Span.TrimStart(" \t\r\n"u8) is [(byte)'{', ..] => ParseJson(text),
            ".qps" or ".mps" or ".sif" => QpsReader.Read(text),
            _ when text.Span.IndexOf("ROWS"u8) >= 0 => QpsReader.Read(text),
            _ => throw new InvalidDataException("this is not JSON, .npz or QPS/MPS."),
        };
    }
}
