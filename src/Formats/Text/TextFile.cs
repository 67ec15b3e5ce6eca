using System.Text;
using System.Text.Unicode;

namespace MinimaxQP.Formats.Text;

/// <summary>The one place where bytes become text: UTF-8, UTF-16 or UTF-32, with a byte-order mark or without.</summary>
internal static class TextFile
{
    public const int MostBytes = 1000 << 20;

    public static string ReadText(string path)
    {
        using FileStream stream = File.OpenRead(path);
        return Decode(ReadUtf8(stream));
    }

    /// <summary>Numbers are ASCII in every legacy code page, so Latin-1 can misread only titles and names.</summary>
    public static string Decode(ReadOnlyMemory<byte> utf8) => (Utf8.IsValid(utf8.Span) ? Encoding.UTF8 : Encoding.Latin1).GetString(utf8.Span);

    /// <summary>A pipe is read whole, so that its start can be looked at twice.</summary>
    public static Stream OpenSeekable(string path)
    {
        FileStream file = File.OpenRead(path);
        if (file.CanSeek)
            return file;
        using (file)
            return ReadAll(file);
    }

    public static ReadOnlyMemory<byte> ReadUtf8(Stream stream)
    {
        MemoryStream bytes = ReadAll(stream);
        return ToUtf8(bytes.GetBuffer().AsMemory(0, (int)bytes.Length));
    }

    public static ReadOnlyMemory<byte> ToUtf8(ReadOnlyMemory<byte> bytes)
    {
        Encoding? wide = bytes.Span switch
        {
            [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, not 0, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => null,
        };
        if (wide is not null)
            bytes = Encoding.UTF8.GetBytes(wide.GetString(bytes.Span));
        while (bytes.Span.StartsWith(Encoding.UTF8.Preamble))
            bytes = bytes[Encoding.UTF8.Preamble.Length..];

        // DOS tools end a file with Ctrl-Z.
        return bytes.TrimEnd((byte)0x1A);
    }

    private static MemoryStream ReadAll(Stream stream)
    {
        long length = stream.CanSeek ? stream.Length : 0;
        var bytes = new MemoryStream(length <= MostBytes ? (int)length : throw TooLong());
        var chunk = new byte[Math.Clamp(length, 4096, 1 << 16)];
        for (int read; (read = stream.Read(chunk)) > 0;)
            bytes.Write(chunk, 0, bytes.Length + read <= MostBytes ? read : throw TooLong());
        bytes.Position = 0;
        return bytes;
    }

    private static InvalidDataException TooLong() => new($"a text file may have at most {MostBytes >> 20} MiB; use a folder of .npy files.");
}
