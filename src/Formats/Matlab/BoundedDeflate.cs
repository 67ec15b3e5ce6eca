using System.IO.Compression;
using PureHDF.Filters;

namespace MinimaxQP.Formats.Matlab;

/// <summary>PureHDF's own filter expands a chunk for as long as it lasts. This one stops at its declared size.</summary>
internal sealed class BoundedDeflate : IH5Filter
{
    // An earlier filter may have added a checksum.
    private const int Slack = 64;

    private readonly DeflateFilter standard = new();

    public ushort FilterId => standard.FilterId;

    public string Name => standard.Name;

    /// <summary>PureHDF's filters belong to the whole process, so this is for the tool, not for a library.</summary>
    public static void Install() => H5Filter.Register(new BoundedDeflate());

    public Memory<byte> Filter(FilterInfo info)
    {
        if (!info.Flags.HasFlag(H5FilterFlags.Decompress))
            return standard.Filter(info);
        using var content = new ZLibStream(new MemoryStream(info.Buffer.ToArray()), CompressionMode.Decompress);
        var chunk = new byte[info.ChunkSize + Slack];
        int length = content.ReadAtLeast(chunk, chunk.Length, throwOnEndOfStream: false);
        return length < chunk.Length ? chunk.AsMemory(0, length) : throw Level5Elements.Damaged("a chunk is too long");
    }

    public uint[] GetParameters(uint[] chunkDimensions, uint typeSize, Dictionary<string, object>? options) =>
        standard.GetParameters(chunkDimensions, typeSize, options);
}
