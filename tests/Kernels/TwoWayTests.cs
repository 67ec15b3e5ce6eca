using MinimaxQP.Kernels;
using MinimaxQP.Kernels.Managed;
using MinimaxQP.Memory;

namespace MinimaxQP.Tests.Kernels;

public class TwoWayTests
{
    public static TheoryData<int> Widths => VectorKernelTests.Widths;

    [Theory]
    [MemberData(nameof(Widths))]
    public void Two_way_products_match_plain_loops(int bits)
    {
        VectorKernels kernels = VectorKernels.OfWidth(bits);
        foreach (int n in Enumerable.Range(1, 35))
        {
            using var bench = new Bench();
            int m = n * 3 % 20 + 1;
            (Matrix a, Matrix square) = (bench.Matrix(m, n), bench.Matrix(n, n));
            (Way rows, Way columns, Way both) = (Empty(bench, m), Empty(bench, n), Empty(bench, n));
            Slice<int> listed = bench.Arena.Take<int>((m + 1) / 2);
            for (int k = 0; k < listed.Length; k++)
                listed[k] = 2 * k;
            kernels.TwoWay(a, listed, 0, listed.Length, rows, columns);
            AssertProduct(rows, columns.Values, (i, j) => i % 2 == 0 ? a[i, j] : 0);
            AssertProduct(columns, rows.Values, (j, i) => i % 2 == 0 ? a[i, j] : 0);
            Mirror(square);
            kernels.Symmetric(square, 0, n / 2, both);
            kernels.Symmetric(square, n / 2, n, both);
            AssertProduct(both, both.Values, (i, j) => square[i, j]);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void So_do_large_ones_and_a_checksum_sees_each_entry(int threads)
    {
        using var bench = new Bench();
        var dense = new Dense(ManagedKernels.Widest, threads) { Memory = bench.Arena };
        (Matrix a, Matrix square) = (bench.Matrix(515, 301), bench.Matrix(451, 451));
        (Way rows, Way columns, Way both) = (Empty(bench, 515), Empty(bench, 301), Empty(bench, 451));
        TwoWay.Add(dense, a, rows, columns);
        AssertProduct(rows, columns.Values, (i, j) => a[i, j]);
        AssertProduct(columns, rows.Values, (j, i) => a[i, j]);
        Mirror(square);
        TwoWay.AddSymmetric(dense, square, both);
        AssertProduct(both, both.Values, (i, j) => square[i, j]);

        HashSet<UInt128> seen = [Checksum.Add(0, a, dense)];
        Assert.Contains(Checksum.Add(0, a, dense: null), seen);
        for (int j = 0; j < a.Columns; j++)
        {
            a[514 - j * 7 % 515, j] *= -1;
            Assert.True(seen.Add(Checksum.Add(0, a, dense)));
        }
    }

    private static Way Empty(Bench bench, int length)
    {
        Matrix sums = bench.Matrix(2, length);
        sums.Clear();
        return new(bench.Vector(length), sums.Row(0), sums.Row(1));
    }

    private static void Mirror(Matrix square)
    {
        for (int i = 0; i < square.Rows; i++)
        {
            for (int j = 0; j < i; j++)
                square[j, i] = square[i, j];
        }
    }

    private static void AssertProduct(Way way, Vec x, Func<int, int, double> entry)
    {
        Bench.AssertClose(Matrix.OfRow(way.Sums), (_, i) => Plain.Sum(x.Length, j => entry(i, j) * x[j]));
        Bench.AssertClose(Matrix.OfRow(way.Terms), (_, i) => Plain.Sum(x.Length, j => Math.Abs(entry(i, j) * x[j])));
    }
}
