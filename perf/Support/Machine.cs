using MinimaxQP.Interop;
using MinimaxQP.Kernels;
using MinimaxQP.Memory;

namespace MinimaxQP.Perf.Support;

internal static class Machine
{
    public static Backend[] Backends =>
        [.. BackendInfo.Discover().Where(info => info.IsAvailable).Select(info => info.Backend)];

    public static void Describe()
    {
        Console.WriteLine($"{Environment.ProcessorCount} processors, {SystemMemory.Total >> 30} GiB");
        foreach (BackendInfo info in BackendInfo.Discover())
            Console.WriteLine($"{info.Backend}: {info.Description}");
    }

    /// <summary>
    /// The best flop rate of any back end's product on all processors, threaded by us or by the library itself.
    /// </summary>
    public static double BestProductRate()
    {
        const int Order = 2880;
        using var arena = new Arena(long.MaxValue);
        Matrix a = Filled(arena, Order, Order), b = Filled(arena, Order, Order), c = Filled(arena, Order, Order);
        List<Action> products = [];
        foreach (Backend backend in Backends)
        {
            var dense = new Dense(KernelChoice.For(backend, Order), Environment.ProcessorCount);
            products.Add(() => Within(dense, () => dense.Gemm(1, a, b, transposeB: true, c)));
            if (backend != Backend.Managed)
                products.Add(() => OwnGemm(KernelChoice.Search(backend).Library!, a, b, c));
        }

        return 2.0 * Order * Order * Order / Enumerable.Range(0, 3).SelectMany(_ => products).Min(Harness.Seconds);
    }

    public static void Within(Dense dense, Action work)
    {
        dense.Begin(default);
        work();
        dense.End();
    }

    public static Matrix Filled(Arena arena, int rows, int columns)
    {
        var random = new Generators.SeededRandom(1);
        Matrix matrix = arena.Matrix(rows, columns);
        for (int i = 0; i < rows; i++)
            random.Fill(matrix.Row(i).Span, -1, 1);
        return matrix;
    }

    /// <summary>c += a·b for square matrices, on the library's own threads.</summary>
    public static unsafe void OwnGemm(BlasLibrary library, Matrix a, Matrix b, Matrix c)
    {
        byte plain = (byte)'N';
        long order = a.Rows, stride = a.Stride;
        double one = 1;
        library.Doubles.Gemm(
            &plain, &plain, &order, &order, &order, &one, b.Data, &stride, a.Data, &stride, &one, c.Data, &stride, 1, 1);
    }

    /// <summary>How far the process's resident memory rose during some work, sampled twenty times a second.</summary>
    public static long MemoryRise(Action work)
    {
        GC.Collect(2, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        BlockPool.Shared.Trim();
        BlockPool.Shared.Trim();
        long before = Environment.WorkingSet, peak = before;
        using (new Timer(_ => peak = Math.Max(peak, Environment.WorkingSet), null, 0, 50))
            work();
        return peak - before;
    }
}
