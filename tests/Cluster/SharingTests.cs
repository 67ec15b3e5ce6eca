using Microsoft.Extensions.DependencyInjection;
using MinimaxQP.Cluster;
using MinimaxQP.Cluster.Dispatching;
using MinimaxQP.Cluster.Wire;
using MinimaxQP.Cluster.Working;
using Orleans.Serialization;

namespace MinimaxQP.Tests.Cluster;

/// <summary>What is sent and kept, counted between the real client and worker.</summary>
public class SharingTests
{
    private const int Nx = 45, Ny = 70, Rows = 80;

    private static readonly SolverOptions Options = new() { Threads = 1 };

    [Fact]
    public async Task Shared_matrices_are_sent_and_factored_once_and_symmetric_ones_as_a_triangle()
    {
        using var worker = new Worker(new() { Threads = 1 });
        Problem first = Draw(1);
        Problem[] problems =
            [.. Enumerable.Range(0, 12).Select(k => first with { Cy = [.. first.Cy!.Select(c => c + k * 1e-3)] })];
        var counted = new Counted(worker);
        ClusterBatchSolver solver = counted.Solver();
        await AssertAsInProcess(solver, problems[..1]);
        await AssertAsInProcess(solver, problems[1..]);
        Assert.Equal(
            (Nx * (Nx + 1) + Ny * (Ny + 1)) / 2 + Nx * Ny + Rows * (Nx + Ny) + 12 * (Nx + Ny + Rows), counted.Numbers);
        Assert.Equal(11, worker.Store.Factors.Reuses);
    }

    [Fact]
    public async Task A_change_of_one_entry_in_place_is_seen_and_asymmetry_is_treated_as_in_process()
    {
        using var worker = new Worker(new() { Threads = 1 });
        ClusterBatchSolver solver = new Counted(worker).Solver();
        Problem problem = Draw(1);
        double[] g22 = [.. Enumerable.Range(0, Ny * Ny).Select(k => problem.G22[k / Ny, k % Ny])];
        problem = problem with { G22 = new(g22, Ny, Ny) };
        foreach (int place in new[] { Ny + 2, 2 * Ny + 1, Ny * Ny - 2, Ny - 1, 16 * Ny + 15 })
        {
            double original = g22[place];
            foreach (double entry in new[] { original * (1 + 1e-8), original + 1, double.NaN, original })
            {
                g22[place] = entry;
                await AssertAsInProcess(solver, [problem, problem]);
            }
        }
    }

    [Fact]
    public async Task What_is_kept_stays_within_the_workers_memory()
    {
        const long Memory = 64 << 20;
        using var worker = new Worker(new() { Threads = 1, MemoryLimit = Memory });
        ClusterBatchSolver solver = new Counted(worker).Solver();
        foreach (int seed in Enumerable.Range(0, 16).Append(0))
        {
            Problem problem = Draw(seed, scale: 4);
            await AssertAsInProcess(solver, [problem, problem, problem]);
            Assert.InRange(worker.Store.SpareBytes, 1, Memory / 4);
        }
    }

    [Fact]
    public async Task A_matrix_whose_sender_gave_up_is_asked_of_the_next()
    {
        using var worker = new Worker(new());
        Problem problem = Draw(1);
        (Guid first, Guid second, Manifest manifest) = (Guid.NewGuid(), Guid.NewGuid(), new Recogniser().Describe(problem));
        Task<bool[]?> Offer(Guid job) => worker.Offer(job, Layout.Of(problem), Settings.Of(Options), manifest);
        while (await Offer(first) is null)
            await Task.Yield();
        Assert.Null(await Offer(second));
        await worker.Cancel(first);
        bool[]? held = null;
        while (held is null)
            held = await Offer(second);
        Assert.DoesNotContain(true, held[..Manifest.Matrices]);
    }

    [Fact]
    public async Task A_job_that_outlasts_its_worker_leaves_nothing_kept()
    {
        var store = new Store(1 << 30, 1);
        Part[] parts = await store.TakeAsync([(Guid.NewGuid(), 40, 40)], default);
        parts[0].Allocate();
        parts[0].Filled.SetResult(true);
        store.Dispose();
        Assert.NotEqual(0, parts[0].Bytes);
        store.Return(parts, 0, 0);
        Assert.Equal(0, parts[0].Bytes);
    }

    [Fact]
    public void One_bit_anywhere_makes_a_block_asymmetric()
    {
        const int Order = 75;
        using var square = new Part(default, Order, Order);
        square.Allocate();
        square.Numbers.Clear();
        for (int k = 0; k < Order * Order; k++)
        {
            square.Numbers[k / Order, k % Order] = -0.0;
            Assert.Equal(k / Order == k % Order, Triangles.IsSymmetric(square.Numbers));
            square.Numbers[k / Order, k % Order] = 0;
        }
    }

    [Fact]
    public void Chunks_are_the_same_by_codec_and_in_a_silo_and_read_nothing_once_given_up()
    {
        using ServiceProvider services = new ServiceCollection().AddSerializer().BuildServiceProvider();
        Serializer<Chunk> codec = services.GetRequiredService<Serializer<Chunk>>();
        Chunk Sent(Chunk chunk) => codec.Deserialize(codec.SerializeToArray(chunk));
        const int Columns = 400, Tall = 700, Long = Chunk.Capacity + 1;
        double[] run = [.. Enumerable.Range(0, Tall * Columns + Long).Select(k => (double)k)];
        Problem problem = new() { A = new(run.AsMemory(0, Tall * Columns), Tall, Columns), H = run[^Long..] };
        Chunk[] chunks;
        using (var shipment = new Shipment(problem, Manifest.Plain, new bool[Manifest.Matrices]))
        {
            chunks = [.. shipment.Split()];
            Assert.Equal(4, chunks.Length);
            Assert.Equal(run, chunks.SelectMany(chunk => chunk.Arrive().Numbers.ToArray()).ToArray());

            // A gateway passes on what it has received.
            Assert.Equal(run, chunks.SelectMany(chunk => Sent(Sent(chunk)).Numbers.ToArray()).ToArray());
        }

        Assert.All(chunks, chunk => Assert.Equal((0, 0), (chunk.Arrive().Count, Sent(chunk).Count)));
    }

    [Fact]
    public void A_run_may_be_cut_anywhere()
    {
        const int Order = 43, Columns = 3;
        int triangle = Triangles.Length(Order);
        double[] run = [.. Enumerable.Range(0, triangle + Order * Columns).Select(k => (double)k)];
        double[] expected =
        [
            .. Enumerable.Range(0, Order * Order).Select(k =>
                run[Triangles.Length(Math.Max(k / Order, k % Order)) + Math.Min(k / Order, k % Order)]),
            .. run[triangle..],
        ];
        for (int cut = 1; cut < run.Length; cut++)
        {
            using Part square = new(default, Order, Order), tall = new(default, Order, Columns);
            var delivery = new Delivery(new([], [true, false]), [square, tall]);
            foreach (Part part in new[] { square, tall })
                part.Numbers.Clear();
            Assert.False(delivery.Receive(cut, run.AsSpan(cut)));
            Assert.True(delivery.Receive(0, run.AsSpan(0, cut)));
            delivery.Finish();
            Assert.Equal(expected, new[] { square, tall }.SelectMany(part =>
                Enumerable.Range(0, Order).SelectMany(row => part.Numbers.Row(row).Span.ToArray())));
        }
    }

    private static Problem Draw(int seed, int scale = 1) =>
        new ProblemGenerator(ProblemType.Type2, scale * Nx, scale * Ny, scale * Rows, 20, seed).Generate().Problem;

    private static async Task AssertAsInProcess(BatchSolver solver, Problem[] problems)
    {
        List<BatchItem<Problem>> here = await new BatchSolver(Options).SolveAsync(problems).ToListAsync();
        foreach (BatchItem<Problem> item in await solver.SolveAsync(problems).ToListAsync())
        {
            BatchItem<Problem> expected = here.Single(other => other.Index == item.Index);
            Assert.Equal(expected.Error?.Message, item.Error?.Message);
            Assert.Equal(expected.Result?.Y, item.Result?.Y);
        }
    }

    private sealed class Counted(Worker worker) : IWorker
    {
        private int numbers;

        public int Numbers => numbers;

        public ClusterBatchSolver Solver() =>
            new(new WorkerPool(() => Task.FromResult<IEnumerable<(string, IWorker)>>([("only", this)])), Options);

        public Task<WorkerInfo> Describe() => worker.Describe();

        public Task<bool> Admit(Guid job, Layout layout, Settings settings) => worker.Admit(job, layout, settings);

        public Task<bool[]?> Offer(Guid job, Layout layout, Settings settings, Manifest manifest) =>
            worker.Offer(job, layout, settings, manifest);

        public Task Upload(Guid job, int offset, Chunk chunk)
        {
            Interlocked.Add(ref numbers, chunk.Count);
            return worker.Upload(job, offset, chunk);
        }

        public Task<Reply?> Collect(Guid job) => worker.Collect(job);

        public Task Cancel(Guid job) => worker.Cancel(job);
    }
}
