using System.Numerics;
using PureHDF;
using PureHDF.Selections;

namespace MinimaxQP.Formats.Matlab;

/// <summary>Reads a dataset of any real type as doubles, row after row. HDF5 holds MATLAB's transpose.</summary>
internal static class Hdf5Dataset
{
    private const int Piece = 1 << 16, LargeChunk = 1 << 10;

    public static (double[] Values, int Rows, int Columns) Read(IH5Dataset dataset, string name, Hdf5Guard guard)
    {
        ulong[] shape = dataset.Space.Dimensions;
        if (shape.Length is not (1 or 2))
            throw MatFile.TooManyDimensions(name, shape.Length);
        if (dataset.Layout.Class == H5DataLayoutClass.VirtualStorage)
            throw MatFile.NotNumbers(name, "a view of other files");
        IH5DataType type = dataset.Type;
        bool signed = type.Class == H5DataTypeClass.FixedPoint && type.FixedPoint.IsSigned;
        Func<IH5Dataset, int, int, Hdf5Guard, double[]> read = (type.Class, type.Size) switch
        {
            (H5DataTypeClass.FloatingPoint, 8) => Read<double>,
            (H5DataTypeClass.FloatingPoint, 4) => Read<float>,
            (H5DataTypeClass.FixedPoint, 1) => signed ? Read<sbyte> : Read<byte>,
            (H5DataTypeClass.FixedPoint, 2) => signed ? Read<short> : Read<ushort>,
            (H5DataTypeClass.FixedPoint, 4) => signed ? Read<int> : Read<uint>,
            (H5DataTypeClass.FixedPoint, 8) => signed ? Read<long> : Read<ulong>,
            _ => throw MatFile.NotNumbers(name, type.Class == H5DataTypeClass.Compound ? "complex" : "of another type"),
        };
        (int rows, int columns) = checked(((int)shape[^1], shape.Length == 2 ? (int)shape[0] : 1));
        return (rows == 0 || columns == 0 ? [] : read(dataset, rows, columns, guard), rows, columns);
    }

    // Chunk by chunk, so that each is expanded once, and no second copy of the whole is held.
    private static double[] Read<T>(IH5Dataset dataset, int rows, int columns, Hdf5Guard guard)
        where T : unmanaged, INumberBase<T>
    {
        int rank = dataset.Space.Rank;
        ulong[]? chunk = dataset.Layout.Class == H5DataLayoutClass.Chunked ? dataset.Layout.Chunks : null;
        (int height, int width) = chunk is null
            ? (Math.Min(rows, Piece), Math.Clamp(Piece / rows, 1, columns))
            : checked(((int)chunk[rank - 1], rank == 2 ? (int)chunk[0] : 1));
        if (height == 0 || width == 0)
            throw Level5Elements.Damaged("a chunk has no size");
        double[] values = Faults.Allocate(rows, columns);

        // Chunks that were never written read as zeros, so a damaged shape could ask for billions of them.
        // A written one takes an address in the file, and large ones cost no more time than their entries do.
        double mostChunks = guard.Length / sizeof(ulong) + values.Length / LargeChunk;
        if (chunk is not null && (double)rows / height * columns / width > mostChunks)
            throw Level5Elements.Damaged("an array has more chunks than the file can hold");
        MemoryBudget.Check(2.0 * height * width * dataset.Type.Size);
        T[] piece = [];
        for (long left = 0; left < columns; left += width)
        {
            for (long top = 0; top < rows; top += height)
            {
                (int h, int w) = ((int)Math.Min(height, rows - top), (int)Math.Min(width, columns - left));
                ulong[] starts = [(ulong)left, (ulong)top], sizes = [(ulong)w, (ulong)h];
                piece = piece.Length == h * w ? piece : new T[h * w];
                guard.Renew();
                dataset.Read(piece, new HyperslabSelection(rank, starts[^rank..], sizes[^rank..]));
                for (int k = 0; k < piece.Length; k++)
                    values[(top + k % h) * columns + left + k / h] = double.CreateTruncating(piece[k]);
            }
        }

        return values;
    }
}
