namespace MinimaxQP.Formats;

internal static class Streams
{
    /// <summary>Deflate cannot expand its input by more than this, so a larger claim is false.</summary>
    public const int MostExpansion = 1032;

    /// <summary>Tells .NET's complaints about compressed data, which mislead, from ours of the same type.</summary>
    public static bool IsFromInflater(Exception fault) =>
        fault is InvalidDataException or IOException && fault.Source == "System.IO.Compression";

    /// <summary>The first bytes of a seekable stream, or as many as it has. It is left at its start.</summary>
    public static ReadOnlySpan<byte> Peek(this Stream stream, int count)
    {
        var start = new byte[count];
        stream.Position = 0;
        int read = stream.ReadAtLeast(start, count, throwOnEndOfStream: false);
        stream.Position = 0;
        return start.AsSpan(0, read);
    }
}
