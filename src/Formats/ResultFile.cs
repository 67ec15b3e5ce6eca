using System.Text;
using MinimaxQP.Formats.Json;
using MinimaxQP.Formats.Text;

namespace MinimaxQP.Formats;

/// <summary>Reads and writes results as JSON. Numbers round-trip.</summary>
public static class ResultFile
{
    /// <summary>Writes a file, which appears whole or not at all.</summary>
    public static void Write(SolveResult result, string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        byte[] json = Encoding.UTF8.GetBytes(ToJson(result) + "\n");
        AtomicOutput.WriteFile(path, stream => stream.Write(json));
    }

    /// <summary>The text that <see cref="Write"/> would write.</summary>
    public static string ToJson(SolveResult result)
    {
        ArgumentNullException.ThrowIfNull(result);
        return JsonText.Object(indented: true, writer => JsonResultWriter.WriteMembers(result, writer));
    }

    /// <summary>Reads a file. Members that it does not know are ignored.</summary>
    /// <exception cref="InvalidDataException">The content is not a result.</exception>
    public static SolveResult Read(string path)
    {
        using FileStream stream = File.OpenRead(path);
        return Faults.In(path, () => ParseJson(TextFile.ReadUtf8(stream)));
    }

    /// <summary>Reads the bytes of a JSON document, such as one line of a batch's output.</summary>
    /// <exception cref="InvalidDataException">The content is not a result.</exception>
    public static SolveResult ParseJson(ReadOnlyMemory<byte> json) => JsonResultReader.Read(TextFile.ToUtf8(json));
}
