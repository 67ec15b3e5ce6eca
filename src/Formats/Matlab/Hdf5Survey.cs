using System.Buffers.Binary;

namespace MinimaxQP.Formats.Matlab;

/// <summary>
/// PureHDF allocates whatever size a header claims, before it reads. This tests those claims first, in the structures
/// that MATLAB writes: those of the "HDF5 File Format Specification" under a superblock of version 0 or 1.
/// </summary>
internal sealed class Hdf5Survey(Stream file, long origin)
{
    private const long Undefined = -1;
    private const int EntryLength = 40;

    private readonly HashSet<long> visited = [];

    private enum Message
    {
        OldFill = 4, Fill = 5, ExternalFiles = 7, Layout = 8, Attribute = 12, Continuation = 16, SymbolTable = 17,
    }

    public static void Check(Stream file)
    {
        var start = new Hdf5Survey(file, 0);
        for (long at = 512; at + 128 <= file.Length; at *= 2)
        {
            byte[] block = start.Bytes(at, 128);
            if (block is not [0x89, (byte)'H', (byte)'D', (byte)'F', ..])
                continue;
            int version = block[8];
            if (version > 1)
                return;
            if (block[13] != 8 || block[14] != 8)
                throw Level5Elements.Damaged("its addresses are not 8 bytes long");
            new Hdf5Survey(file, Int64(block, 24 + 4 * version)).Entry(block.AsSpan(56 + 4 * version));
            return;
        }
    }

    private static int UInt16(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadUInt16LittleEndian(bytes[at..]);

    private static uint UInt32(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadUInt32LittleEndian(bytes[at..]);

    private static long Int64(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadInt64LittleEndian(bytes[at..]);

    private static void Claim(double size, long room)
    {
        if (size < 0 || size > room)
            throw Level5Elements.Damaged("a header claims more bytes than there are");
        MemoryBudget.Check(size);
    }

    private static void Attribute(ReadOnlySpan<byte> data)
    {
        int version = data[0], name = version == 3 ? 9 : 8;
        int Padded(int length) => version == 1 ? (length + 7) & ~7 : length;

        // Flags mark a type or a shape that is kept elsewhere.
        if (version > 1 && data[1] != 0)
            return;
        if (data[name..].IndexOf((byte)0) + 1 != UInt16(data, 2))
            throw Level5Elements.Damaged("the name of an attribute is wrong");
        int type = name + Padded(UInt16(data, 2)), shape = type + Padded(UInt16(data, 4));
        bool isNull = data[shape] == 2 && data[shape + 3] == 2;
        double size = isNull ? 0 : UInt32(data, type + 4);
        for (int k = 0; k < data[shape + 1]; k++)
            size *= (ulong)Int64(data, shape + (data[shape] == 1 ? 8 : 4) + 8 * k);
        Claim(size, data.Length);
    }

    // The entry of a group may hold a second copy of its symbol table.
    private void Entry(ReadOnlySpan<byte> entry)
    {
        if (UInt32(entry, 16) == 1)
            SymbolTable(entry[24..]);
        long address = Int64(entry, 8);
        if (IsNew(address) && Bytes(address, 16) is [1, ..] header)
            Messages(Bytes(address + 16, UInt32(header, 8)));
    }

    private void Messages(ReadOnlySpan<byte> block)
    {
        for (; !block.IsEmpty; block = block[(8 + UInt16(block, 2))..])
        {
            ReadOnlySpan<byte> data = block.Slice(8, UInt16(block, 2));
            bool isShared = (block[4] & 2) != 0;
            switch ((Message)UInt16(block, 0))
            {
                case Message.OldFill when !isShared:
                    Claim(UInt32(data, 0), data.Length);
                    break;
                case Message.Fill when !isShared && data.Length >= 8 && data[0] < 3 && data[3] != 0:
                    Claim(UInt32(data, 4), data.Length);
                    break;
                case Message.ExternalFiles:
                    throw new InvalidDataException($"an array is kept in other files; {MatFile.Remedy}");
                case Message.Layout when data is [3, 2, ..]:
                    Chunks(data);
                    break;
                case Message.Attribute when !isShared:
                    Attribute(data);
                    break;
                case Message.Continuation when IsNew(Int64(data, 0)):
                    Messages(Bytes(Int64(data, 0), Int64(data, 8)));
                    break;
                case Message.SymbolTable:
                    SymbolTable(data);
                    break;
            }
        }
    }

    private void SymbolTable(ReadOnlySpan<byte> table)
    {
        Claim(Int64(Bytes(Int64(table, 8), 16), 8), file.Length);
        Tree(Int64(table, 0), keyLength: 8, (_, node) =>
        {
            int count = IsNew(node) ? UInt16(Bytes(node, 8), 6) : 0;
            for (int k = 0; k < count; k++)
                Entry(Bytes(node + 8 + k * EntryLength, EntryLength));
        });
    }

    // The last dimension of a chunk is the size of an entry. A key starts with its chunk's stored size.
    private void Chunks(ReadOnlySpan<byte> layout)
    {
        int rank = layout[2];
        double size = 1;
        for (int k = 0; k < rank; k++)
            size *= UInt32(layout, 11 + 4 * k);
        MemoryBudget.Check(size);
        Tree(Int64(layout, 3), keyLength: 8 + 8 * rank, (stored, _) => Claim(stored, file.Length));
    }

    private void Tree(long address, int keyLength, Action<uint, long> visitLeaf)
    {
        if (!IsNew(address))
            return;
        byte[] head = Bytes(address, 8), pairs = Bytes(address + 24, UInt16(head, 6) * (keyLength + 8));
        for (int at = 0; at < pairs.Length; at += keyLength + 8)
        {
            if (head[5] > 0)
                Tree(Int64(pairs, at + keyLength), keyLength, visitLeaf);
            else
                visitLeaf(UInt32(pairs, at), Int64(pairs, at + keyLength));
        }
    }

    private bool IsNew(long address) => address != Undefined && visited.Add(address);

    private byte[] Bytes(long address, long count)
    {
        Claim(count, file.Length);
        var bytes = new byte[count];
        file.Position = origin + address;
        file.ReadExactly(bytes);
        return bytes;
    }
}
