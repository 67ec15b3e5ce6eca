using BenchmarkDotNet.Attributes;
using MinimaxQP.Interop;
using MinimaxQP.Kernels;
using MinimaxQP.Kernels.Managed;
using MinimaxQP.Memory;

namespace MinimaxQP.Perf;

/// <summary>Square operands, with OpenBLAS on its own threads and the managed kernels on ours.</summary>
public abstract class KernelBenchmarks : IDisposable
{
    private readonly Arena arena = new(long.MaxValue);

    [Params(2000, 4000)]
    public int Order { get; set; }

    [Params(1, 2)]
    public int Threads { get; set; }

    private protected OpenBlasLibrary Library { get; private set; } = null!;

    private protected Dense Dense { get; private set; } = null!;

    private protected Matrix A { get; private set; }

    private protected Matrix B { get; private set; }

    private protected Matrix C { get; private set; }

    [GlobalSetup]
    public void Setup()
    {
        Library = BlasLocator.OpenBlas.Library as OpenBlasLibrary
            ?? throw new NotSupportedException($"OpenBLAS is needed: {BlasLocator.OpenBlas.Reason}.");
        Library.Threads = Threads;
        Dense = new Dense(ManagedKernels.Widest, Threads);
        (A, B, C) = (
            Machine.Filled(arena, Order, Order),
            Machine.Filled(arena, Order, Order),
            Machine.Filled(arena, Order, Order));
    }

    [GlobalCleanup]
    public void Dispose()
    {
        arena.Dispose();
        GC.SuppressFinalize(this);
    }
}

public class ProductBenchmarks : KernelBenchmarks
{
    [Benchmark(Baseline = true)]
    public void OpenBlas() => Machine.OwnGemm(Library, A, B, C);

    [Benchmark]
    public void Managed() => Dense.Gemm(1, A, B, transposeB: false, C);
}

public class MatrixVectorBenchmarks : KernelBenchmarks
{
    [Params(false, true)]
    public bool Transposed { get; set; }

    [Benchmark(Baseline = true)]
    public unsafe void OpenBlas()
    {
        byte op = (byte)(Transposed ? 'N' : 'T');
        long order = Order, stride = A.Stride, step = 1;
        double one = 1;
        Library.Doubles.Gemv(&op, &order, &order, &one, A.Data, &stride, B.Data, &step, &one, C.Data, &step, 1);
    }

    [Benchmark]
    public void Managed()
    {
        if (Transposed)
            Dense.MultiplyTransposed(1, A, B.Row(0), C.Row(0));
        else
            Dense.Multiply(1, A, B.Row(0), C.Row(0));
    }
}
