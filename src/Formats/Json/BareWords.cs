using System.Buffers;

namespace MinimaxQP.Formats.Json;

/// <summary>
/// Python and MATLAB write Infinity and NaN without quotes, which System.Text.Json refuses. This adds them.
/// </summary>
internal static class BareWords
{
    // SearchValues would be compiled at every start, which takes longer than reading a small file.
    private static ReadOnlySpan<byte> Starts => "\"/IiN"u8;

    public static ReadOnlySpan<byte> Quote(ReadOnlySpan<byte> json)
    {
        ArrayBufferWriter<byte>? quoted = null;
        int copied = 0;
        for (int at = 0; at < json.Length && json[at..].IndexOfAny(Starts) is >= 0 and var offset;)
        {
            int start = at + offset;
            at = start + Length(json[start..]);
            if (json[start] is (byte)'"' or (byte)'/')
                continue;
            start -= start > copied && json[start - 1] is (byte)'-' or (byte)'+' ? 1 : 0;
            quoted ??= new(json.Length + 1024);
            quoted.Write(json[copied..start]);
            quoted.Write("\""u8);
            quoted.Write(json[start..at]);
            quoted.Write("\""u8);
            copied = at;
        }

        quoted?.Write(json[copied..]);
        return quoted is null ? json : quoted.WrittenSpan;
    }

    // The length of the string, comment or word at the start.
    private static int Length(ReadOnlySpan<byte> rest)
    {
        int length = 1;
        if (rest[0] == '"')
        {
            while (length < rest.Length && rest[length] != '"')
                length += rest[length] == '\\' ? 2 : 1;
            return length + 1;
        }

        length = rest.StartsWith("//"u8) ? rest.IndexOfAny("\r\n"u8)
            : rest.StartsWith("/*"u8) ? rest[2..].IndexOf("*/"u8) is >= 0 and var end ? end + 4 : -1
            : rest[0] == '/' ? 1 : WordLength(rest);
        return length < 0 ? rest.Length : length;
    }

    private static int WordLength(ReadOnlySpan<byte> rest)
    {
        int length = 0;
        while (length < rest.Length && char.IsAsciiLetter((char)rest[length]))
            length++;
        return length;
    }
}
