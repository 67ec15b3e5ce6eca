using System.IO.Compression;
using System.Text;
using System.Text.Json;
using MinimaxQP.Formats.Json;
using MinimaxQP.Formats.Matlab;
using MinimaxQP.Formats.NumPy;
using MinimaxQP.Formats.Text;

namespace MinimaxQP.Formats;

/// <summary>Reads and writes results as JSON, .mat or .npz. Numbers round-trip.</summary>
public static class ResultFile
{
    /// <summary>
    /// Writes a file, which appears whole or not at all. It is JSON unless the path ends in .mat or .npz, and is
    /// gzipped if .gz follows.
    /// </summary>
    public static void Write(SolveResult result, string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        byte[] json = Encoding.UTF8.GetBytes(ToJson(result) + "\n");
        AtomicOutput.WriteFile(path, file =>
        {
            using Stream? gzip = Gzip.WithoutExtension(path) == path
                ? null
                : new GZipStream(file, CompressionLevel.Optimal, leaveOpen: true);
            Write(json, ProblemFile.Extension(path), gzip ?? file);
        });
    }

    /// <summary>The result as JSON.</summary>
    public static string ToJson(SolveResult result)
    {
        ArgumentNullException.ThrowIfNull(result);
        return JsonText.Object(indented: true, writer => JsonResultWriter.WriteMembers(result, writer));
    }

    /// <summary>Reads a file in any of the formats. Members that it does not know are ignored.</summary>
    /// <exception cref="InvalidDataException">The content is not a result.</exception>
    public static SolveResult Read(string path)
    {
        return Faults.In(path, () => ParseJson(ResultArrays.ReadAsJson(path)));
    }

    /// <summary>Reads the bytes of a JSON document, such as one line of a batch's output.</summary>
    /// <exception cref="InvalidDataException">The content is not a result.</exception>
    public static SolveResult ParseJson(ReadOnlyMemory<byte> json) => JsonResultReader.Read(TextFile.ToUtf8(json));

    private static void Write(byte[] json, string extension, Stream stream)
    {
        using JsonDocument? document = extension is ".mat" or ".npz" ? JsonDocument.Parse(json) : null;
        if (document is null)
            stream.Write(json);
        else if (extension == ".mat")
            Level5Writer.Write(document.RootElement, stream);
        else
            NpzWriter.Write(document.RootElement, stream);
    }
}
