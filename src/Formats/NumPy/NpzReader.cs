using System.IO.Compression;
using System.IO.Hashing;

namespace MinimaxQP.Formats.NumPy;

/// <summary>Reads a zip archive of .npy files, stored or deflated.</summary>
internal static class NpzReader
{
    // Deflate cannot expand its input by more than this, so a larger claim is false.
    private const int MostExpansion = 1032;

    public static bool Recognises(Stream stream)
    {
        Span<byte> start = stackalloc byte[4];
        int read = stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        stream.Position = 0;
        return start[..read].SequenceEqual("PK\x03\x04"u8);
    }

    public static Dictionary<string, RawArray> Read(Stream stream)
    {
        using ZipArchive archive = Open(stream);
        var members = new Dictionary<string, RawArray>();
        double entries = 0;
        foreach (ZipArchiveEntry entry in archive.Entries)
        {
            string key = entry.FullName.EndsWith(".npy", StringComparison.OrdinalIgnoreCase) ? entry.FullName[..^4] : entry.FullName;
            if (!Keys.IsKnown(key))
                throw Keys.Unknown(key, archive.GetEntry("P.npy") is null ? Keys.Minimax : Keys.PlainQp);
            if (members.ContainsKey(key))
                throw new InvalidDataException($"{key} is given twice.");
            members[key] = Faults.In(key, () => ReadMember(entry, stream.Length, entries));
            entries += members[key].Length;
        }

        return members;
    }

    private static ZipArchive Open(Stream stream)
    {
        try
        {
            var archive = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);

            // The directory is read, and found damaged, only on first use.
            _ = archive.Entries;
            return archive;
        }
        catch (InvalidDataException fault)
        {
            throw new InvalidDataException("this is not a whole .npz archive; the file may be truncated.", fault);
        }
    }

    private static RawArray ReadMember(ZipArchiveEntry entry, long fileLength, double entriesSoFar)
    {
        if (entry.CompressedLength > fileLength || entry.Length > (entry.CompressedLength + 1.0) * MostExpansion)
            throw new InvalidDataException($"the archive claims {entry.Length} bytes, more than it can hold.");
        try
        {
            using var content = new ChecksumStream(entry.Open());
            NpyHeader header = NpyHeader.Read(content, entry.Length);
            if (header.Kind != 'O')
                Faults.CheckFits(entriesSoFar + (double)header.Rows * header.Columns);
            RawArray array = NpyReader.ReadEntries(content, header);
            content.CopyTo(Stream.Null);
            return content.Checksum == entry.Crc32 ? array : throw new InvalidDataException("the data is damaged: its checksum is wrong.");
        }
        catch (EndOfStreamException fault)
        {
            throw new InvalidDataException("the data is truncated.", fault);
        }
    }

    // ZipArchive does not check the CRC of what it reads.
    private sealed class ChecksumStream(Stream inner) : Stream
    {
        private readonly Crc32 crc = new();

        public uint Checksum => crc.GetCurrentHashAsUInt32();

        public override bool CanRead => true;

        public override bool CanSeek => false;

        public override bool CanWrite => false;

        public override long Length => throw new NotSupportedException();

        public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

        public override int Read(byte[] buffer, int offset, int count)
        {
            int read = inner.Read(buffer, offset, count);
            crc.Append(buffer.AsSpan(offset, read));
            return read;
        }

        public override void Flush() => inner.Flush();

        public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

        public override void SetLength(long value) => throw new NotSupportedException();

        public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

        protected override void Dispose(bool disposing)
        {
            inner.Dispose();
            base.Dispose(disposing);
        }
    }
}
