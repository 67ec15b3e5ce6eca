using System.IO.MemoryMappedFiles;

namespace MinimaxQP.Formats.NumPy;

/// <summary>A read-only map that lasts as long as any view of it. Its safe handle unmaps it once it is collected.</summary>
internal sealed class MappedFile
{
    private readonly MemoryMappedViewAccessor accessor;

    private MappedFile(MemoryMappedViewAccessor accessor)
    {
        this.accessor = accessor;

        // Otherwise a batch of large problems allocates too little ever to trigger a collection.
        GC.AddMemoryPressure(accessor.Capacity);
    }

    ~MappedFile() => GC.RemoveMemoryPressure(accessor.Capacity);

    public static MatrixView View(FileStream stream, int offset, int rows, int columns)
    {
        using var map = MemoryMappedFile.CreateFromFile(
            stream, null, 0, MemoryMappedFileAccess.Read, HandleInheritability.None, leaveOpen: true);
        var owner = new MappedFile(map.CreateViewAccessor(0, 0, MemoryMappedFileAccess.Read));
        nint start = owner.accessor.SafeMemoryMappedViewHandle.DangerousGetHandle() + (nint)owner.accessor.PointerOffset;
        return MatrixView.FromAddress(start + offset, rows, columns, owner: owner);
    }
}
