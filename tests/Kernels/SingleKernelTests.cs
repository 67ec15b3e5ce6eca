using MinimaxQP.Kernels;
using MinimaxQP.Memory;

namespace MinimaxQP.Tests.Kernels;

/// <summary>Each routine in single precision against the same in double, which is tested against plain loops.</summary>
public class SingleKernelTests
{
    public static TheoryData<string> Backends => Bench.Backends;

    [Theory]
    [MemberData(nameof(Backends))]
    public void Single_precision_agrees_with_double(string backend)
    {
        SerialKernels kernels = Bench.Kernels(backend);
        foreach (int n in (int[])[.. Enumerable.Range(1, 100), 145, 250])
        {
            double[] singles = Outputs<float>(kernels, n), doubles = Outputs<double>(kernels, n);
            Assert.All(singles.Zip(doubles), pair => Assert.Equal(pair.Second, pair.First, 2e-4));
        }
    }

    private static double[] Outputs<T>(SerialKernels kernels, int n)
        where T : unmanaged, System.Numerics.IFloatingPointIeee754<T>
    {
        using var bench = new Bench();
        Routines<T> routines = kernels.Of<T>();
        int m = 1 + n * 7 % 23;
        Matrix<T> a = Random(m, n), b = Random(n, m), c = Random(m, m), square = Random(n, n), vectors = Random(2, n);
        routines.Gemm(T.One, a, b, transposeB: false, c);
        routines.Gemm(-T.One, a, a, transposeB: true, c);
        for (int i = 0; i < n; i++)
            square[i, i] = T.CreateTruncating(n + 1);
        routines.Syrk(T.One, b, square);
        Assert.Equal(n, routines.Potrf(square));
        routines.Trsm(square, a);
        routines.Gemv(T.One, a, transpose: true, c.Row(0), vectors.Row(0));
        routines.Gemv(T.One, a, transpose: false, vectors.Row(1), c.Row(0));
        routines.Trsv(square, transpose: false, vectors.Row(0));
        routines.Trsv(square, transpose: true, vectors.Row(1));
        return [.. Entries(a), .. Entries(c), .. Entries(vectors)];

        Matrix<T> Random(int rows, int columns)
        {
            Matrix source = bench.Matrix(rows, columns);
            Matrix<T> copy = bench.Arena.Matrix<T>(rows, columns);
            new Dense(kernels, threads: 1).Copy(1, source, copy);
            return copy;
        }

        static IEnumerable<double> Entries(Matrix<T> matrix) =>
            Enumerable.Range(0, matrix.Rows).SelectMany(i => matrix.Row(i).Span.ToArray()).Select(double.CreateTruncating);
    }
}
