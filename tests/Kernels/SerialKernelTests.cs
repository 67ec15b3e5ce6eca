using MinimaxQP.Kernels;
using static MinimaxQP.Tests.Support.Plain;

namespace MinimaxQP.Tests.Kernels;

/// <summary>
/// Every back end and SIMD width against plain loops, at every tail of a register tile and across block edges.
/// </summary>
public class SerialKernelTests
{
    private static readonly int[] Orders = [.. Enumerable.Range(0, 50), 71, 72, 73, 145, 250];

    public static TheoryData<string> Backends => Bench.Backends;

    [Theory]
    [MemberData(nameof(Backends))]
    public void Gemm(string backend)
    {
        Routines<double> kernels = Bench.Kernels(backend).Of<double>();
        (int, int, int)[] shapes =
            [
                .. from m in Enumerable.Range(0, 18) from n in Enumerable.Range(0, 50) select (m, n, (m + n) % 19),
                (9, 250, 270),
                (250, 30, 530),
                (245, 241, 20),
                (25, 26, 600),
            ];
        foreach ((int m, int n, int k) in shapes)
        {
            foreach (bool transpose in new[] { false, true })
            {
                using var bench = new Bench();
                Matrix a = bench.Matrix(m, k), b = transpose
                    ? bench.Matrix(n, k)
                    : bench.Matrix(k, n), c = bench.Matrix(m, n);
                double[][] before = Bench.Copy(c);
                kernels.Gemm(-0.5, a, b, transpose, c);
                Bench.AssertClose(c, (i, j) => before[i][j] - 0.5 * Sum(k, p => a[i, p] * (transpose ? b[j, p] : b[p, j])));
            }
        }
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public void Syrk(string backend) => ForEachOrder(backend, (kernels, bench, n) =>
    {
        Matrix a = bench.Matrix(n, n % 23 + (n == 49 ? 300 : 0)), c = bench.Matrix(n, n);
        double[][] before = Bench.Copy(c);
        kernels.Syrk(2, a, c);
        Bench.AssertClose(c, (i, j) => before[i][j] + 2 * Sum(a.Columns, p => a[i, p] * a[j, p]), lowerOnly: true);
    });

    [Theory]
    [MemberData(nameof(Backends))]
    public void Trsm(string backend) => ForEachOrder(backend, (kernels, bench, n) =>
    {
        Matrix l = bench.Triangle(n), x = bench.Matrix(n * 7 % 53, n);
        double[][] before = Bench.Copy(x);
        kernels.Trsm(l, x);
        Bench.AssertClose(x, (i, j) => (before[i][j] - Sum(j, p => l[j, p] * x[i, p])) / l[j, j]);
    });

    [Theory]
    [MemberData(nameof(Backends))]
    public void Potrf(string backend) => ForEachOrder(backend, (kernels, bench, n) =>
    {
        Matrix l = bench.Triangle(n), a = bench.Matrix(n, n), indefinite = bench.Matrix(n, n);
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                indefinite[i, j] = (
                    a[i, j] =
                        Dot(l.Row(i).First(j + 1).Span.ToArray(), l.Row(j).Span.ToArray())) - (i == j && i == 2 * n / 3
                        ? 7
                        : 0);
            }
        }

        Assert.Equal(n, kernels.Potrf(a));
        Bench.AssertClose(a, (i, j) => l[i, j], lowerOnly: true);
        Assert.Equal(2 * n / 3, kernels.Potrf(indefinite));
    });

    [Theory]
    [MemberData(nameof(Backends))]
    public void Gemv(string backend) => ForEachOrder(backend, (kernels, bench, n) =>
    {
        for (int m = 0; m < 18; m++)
        {
            Matrix a = bench.Matrix(m, n);
            Vec x = bench.Vector(n), y = bench.Vector(m);
            double[] x0 = x.Span.ToArray(), y0 = y.Span.ToArray();
            kernels.Gemv(3, a, transpose: false, x, y);
            Bench.AssertClose(Matrix.OfRow(y), (_, i) => y0[i] + 3 * Sum(n, j => a[i, j] * x0[j]));
            kernels.Gemv(-1, a, transpose: true, y, x);
            Bench.AssertClose(Matrix.OfRow(x), (_, j) => x0[j] - Sum(m, i => a[i, j] * y[i]));
        }
    });

    [Theory]
    [MemberData(nameof(Backends))]
    public void Trsv(string backend) => ForEachOrder(backend, (kernels, bench, n) =>
    {
        Matrix l = bench.Triangle(n);
        Vec x = bench.Vector(n);
        double[] before = x.Span.ToArray();
        kernels.Trsv(l, transpose: false, x);
        Bench.AssertClose(Matrix.OfRow(x), (_, i) => (before[i] - Sum(i, j => l[i, j] * x[j])) / l[i, i]);
        before = x.Span.ToArray();
        kernels.Trsv(l, transpose: true, x);
        Bench.AssertClose(Matrix.OfRow(x), (_, j) => (before[j] - Sum(n, i => i > j ? l[i, j] * x[i] : 0)) / l[j, j]);
    });

    [Theory]
    [MemberData(nameof(Backends))]
    public void Rot(string backend) => ForEachOrder(backend, (kernels, bench, n) =>
    {
        Matrix pair = bench.Matrix(2, n);
        double[][] before = Bench.Copy(pair);
        kernels.Rot(pair.Row(0), pair.Row(1), 0.6, -0.8);
        Bench.AssertClose(pair, (i, j) => 0.6 * before[i][j] + (i == 0 ? -0.8 : 0.8) * before[1 - i][j]);
    });

    private static void ForEachOrder(string backend, Action<Routines<double>, Bench, int> check)
    {
        Routines<double> kernels = Bench.Kernels(backend).Of<double>();
        foreach (int order in Orders)
        {
            using var bench = new Bench();
            check(kernels, bench, order);
        }
    }
}
