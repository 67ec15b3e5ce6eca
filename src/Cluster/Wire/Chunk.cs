using System.Buffers;
using System.Runtime.InteropServices;
using Orleans.Serialization.Buffers;
using Orleans.Serialization.Cloning;
using Orleans.Serialization.Codecs;
using Orleans.Serialization.WireProtocol;

namespace MinimaxQP.Cluster.Wire;

/// <summary>Some of a problem's numbers, in a pooled array. Chunks keep every message small, whatever the problem's size.</summary>
/// <param name="Pooled">The array.</param>
/// <param name="Count">How much of it is used.</param>
/// <param name="IsReceived">Whether it came over the network, and so is the receiver's to return.</param>
[Alias("minimaxqp.chunk")]
internal readonly record struct Chunk(double[] Pooled, int Count, bool IsReceived = false)
{
    private const int Capacity = 1 << 15;

    public Span<double> Numbers => Pooled.AsSpan(0, Count);

    /// <summary>The run of numbers, without the matrices that the worker holds.</summary>
    public static IEnumerable<Chunk> Split(Problem problem, Manifest manifest, bool[] held)
    {
        var chunk = new Chunk([], 0);
        foreach ((int k, MatrixView member) in Layout.Members(problem).Index())
        {
            if (member.IsEmpty || (k < Manifest.Matrices && held[k]))
                continue;
            using var matrix = new PinnedMatrix(member);
            for (int row = 0; row < member.Rows; row++)
            {
                int count = k < Manifest.Matrices && manifest.Triangles[k] ? row + 1 : member.Columns;
                if (chunk.Count + count > chunk.Pooled.Length)
                {
                    if (chunk.Count > 0)
                        yield return chunk;
                    chunk = new(ArrayPool<double>.Shared.Rent(Math.Max(Capacity, count)), 0);
                }

                matrix.Row(row)[..count].CopyTo(chunk.Pooled.AsSpan(chunk.Count));
                chunk = chunk with { Count = chunk.Count + count };
            }
        }

        yield return chunk;
    }

    public void Return() => ArrayPool<double>.Shared.Return(Pooled);
}

/// <summary>Copies the bytes as they are. Orleans' own codec for an array writes a tag before every number.</summary>
[RegisterSerializer, RegisterCopier]
internal sealed class ChunkCodec : IFieldCodec<Chunk>, IDeepCopier<Chunk>
{
    public void WriteField<TBufferWriter>(ref Writer<TBufferWriter> writer, uint fieldIdDelta, Type? expectedType, Chunk value)
        where TBufferWriter : IBufferWriter<byte>
    {
        ReferenceCodec.MarkValueField(writer.Session);
        writer.WriteFieldHeader(fieldIdDelta, expectedType, typeof(Chunk), WireType.LengthPrefixed);
        writer.WriteVarUInt32((uint)value.Count * sizeof(double));
        writer.Write(MemoryMarshal.AsBytes(value.Numbers));
    }

    public Chunk ReadValue<TInput>(ref Reader<TInput> reader, Field field)
    {
        field.EnsureWireType(WireType.LengthPrefixed);
        ReferenceCodec.MarkValueField(reader.Session);
        uint bytes = reader.ReadVarUInt32();
        if (bytes % sizeof(double) != 0 || bytes > reader.Length)
            throw new InvalidDataException("A chunk of numbers is damaged.");
        var chunk = new Chunk(ArrayPool<double>.Shared.Rent((int)(bytes / sizeof(double))), (int)(bytes / sizeof(double)), IsReceived: true);
        reader.ReadBytes(MemoryMarshal.AsBytes(chunk.Numbers));
        return chunk;
    }

    // The sender leaves a chunk alone until its call has been answered.
    public Chunk DeepCopy(Chunk input, CopyContext context) => input;
}
