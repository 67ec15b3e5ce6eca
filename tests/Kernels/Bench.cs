using MinimaxQP.Kernels;
using MinimaxQP.Kernels.Managed;
using MinimaxQP.Memory;

namespace MinimaxQP.Tests.Kernels;

/// <summary>Random operands at odd addresses and strides, fenced with NaN so that any stray read or write shows.</summary>
internal sealed class Bench : IDisposable
{
    private readonly Random random = new(1);
    private readonly List<(Vec Memory, long Used)> fenced = [];

    public static TheoryData<string> Backends => ["128", "256", "512", nameof(Backend.Mkl), nameof(Backend.OpenBlas)];

    public Arena Arena { get; } = new(long.MaxValue);

    /// <summary>A native back end is made to take even the smallest calls.</summary>
    public static SerialKernels Kernels(string name) =>
        int.TryParse(name, out int bits)
            ? new ManagedKernels(bits)
            : new NativeKernels(Needs.Library(Enum.Parse<Backend>(name)), takesEveryCall: true);

    public static double[][] Copy(Matrix matrix) => Plain.Table(matrix.Rows, matrix.Columns, (i, j) => matrix[i, j]);

    public static void AssertClose(Matrix actual, Func<int, int, double> expected, bool lowerOnly = false)
    {
        for (int i = 0; i < actual.Rows; i++)
        {
            for (int j = 0; j < (lowerOnly ? i + 1 : actual.Columns); j++)
            {
                if (!(Math.Abs(actual[i, j] - expected(i, j)) <= 1e-12))
                {
                    Assert.Fail(
                        $"Entry {i},{j} of {actual.Rows}×{actual.Columns} is {actual[i, j]}, not {expected(i, j)}.");
                }
            }
        }
    }

    public unsafe Matrix Matrix(int rows, int columns)
    {
        int stride = columns + random.Next(1, 12), offset = random.Next(8, 16);
        Vec memory = Arena.Vector(offset + rows * stride + 32);
        memory.Span.Fill(double.NaN);
        var matrix = new Matrix(memory.Data + offset, rows, columns, stride);
        for (int i = 0; i < rows; i++)
        {
            for (int j = 0; j < columns; j++)
                matrix[i, j] = 2 * random.NextDouble() - 1;
        }

        fenced.Add((memory, matrix.Size));
        return matrix;
    }

    public Vec Vector(int length) => Matrix(1, length).Row(0);

    /// <summary>A well-conditioned lower triangle, with huge entries above it that must not be used.</summary>
    public Matrix Triangle(int order)
    {
        Matrix l = Matrix(order, order);
        for (int i = 0; i < order; i++)
        {
            for (int j = 0; j < order; j++)
                l[i, j] = j > i ? 1e30 : j == i ? 2 + l[i, j] / 2 : l[i, j] / Math.Sqrt(order);
        }

        return l;
    }

    public void Dispose()
    {
        bool intact = fenced.All(part => part.Memory.Span.ToArray().Count(value => !double.IsNaN(value)) == part.Used);
        Arena.Dispose();
        Assert.True(intact, "A kernel read or wrote outside its operands.");
    }
}
