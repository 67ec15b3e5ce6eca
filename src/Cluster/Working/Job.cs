using System.Diagnostics.CodeAnalysis;
using MinimaxQP.Batching;
using MinimaxQP.Cluster.Wire;

namespace MinimaxQP.Cluster.Working;

/// <summary>One problem on a worker: it waits for memory, then for its numbers, then for cores, and is solved.</summary>
[SuppressMessage("Design", "CA1001", Justification = "Every job ends by cancelling its source, which releases the timer.")]
internal sealed class Job(Layout layout, Settings settings, Manifest manifest)
{
    private readonly long problemBytes = layout.ProblemMemory;
    private readonly Lock gate = new();
    private readonly CancellationTokenSource life = new();
    private readonly TaskCompletionSource admitted = new(TaskCreationOptions.RunContinuationsAsynchronously), uploaded = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private Delivery? delivery;
    private volatile bool hasFailed;

    /// <summary>Once it is admitted, whether each matrix is here already.</summary>
    public bool[]? Held { get; private set; }

    /// <summary>Whether its client is of release 1.</summary>
    public bool HasOldClient { get; init; }

    public Task Admitted => admitted.Task;

    public Task<Reply> Reply { get; private set; } = null!;

    /// <summary>Nothing of a job runs on Orleans' scheduler.</summary>
    public void Start(Budget cores, Budget memory, Store store, TaskScheduler solvers, Action forget)
    {
        // The job is forgotten first, so that whoever gets its memory no longer finds it listed.
        var work = new CancellationTokenSource();
        Reply = Task.Run(() => RunAsync(cores, memory, store, solvers, work.Token));
        life.Token.Register(() =>
        {
            forget();
            work.Cancel();
        });
    }

    public void EndAfter(TimeSpan lease) => life.CancelAfter(lease);

    public void End() => life.Cancel();

    public void Receive(int offset, ReadOnlySpan<double> more)
    {
        lock (gate)
        {
            if (hasFailed)
                return;
            if (delivery is null)
                throw new InvalidOperationException("The job is not waiting for numbers.");
            if (delivery.Receive(offset, more))
                uploaded.TrySetResult();
        }
    }

    private async Task<Reply> RunAsync(
        Budget cores, Budget memory, Store store, TaskScheduler solvers, CancellationToken token)
    {
        try
        {
            long bytes = (long)Math.Min(layout.MostMemory, memory.Total), working = bytes - problemBytes;
            if (layout.LeastMemory > bytes)
                throw new InsufficientMemoryException("The problem is too large for the worker's memory.");
            using Budget.Loan room = await memory.TakeAsync(bytes, token);
            (Guid, int, int)[] wanted = [.. layout.PartShapes()
                .Select((shape, k) => (manifest.Keys.ElementAtOrDefault(k), shape.Rows, shape.Columns))];
            Part[] parts = await store.TakeAsync(wanted, bytes, token);

            // A factor is worth keeping only if its Hessian may come again.
            bool keepsFactor = manifest.Keys.Take(3).Any(key => key != Guid.Empty);
            try
            {
                Problem problem = await ReceiveAsync(parts, token);
                SolverOptions options = settings.Within(Workload.IsLarge(layout.Size) ? (int)cores.Total : 1, working);
                using Budget.Loan threads = await cores.TakeAsync(Math.Max(1, options.Threads!.Value), token);
                return Wire.Reply.Of(await Task.Factory.StartNew(
                    () => keepsFactor ? store.Factors.Solve(problem, options, token) : Solver.Solve(problem, options, token),
                    token,
                    TaskCreationOptions.RunContinuationsAsynchronously,
                    solvers));
            }
            finally
            {
                lock (gate)
                    delivery = null;
                store.Return(parts, bytes, keepsFactor ? working : 0);
            }
        }
        catch (Exception fault) when (!token.IsCancellationRequested)
        {
            // A client takes a failed call for a lost worker, so the job goes through the motions to give its reason.
            (hasFailed, Held) = (true, Held ?? [.. Enumerable.Repeat(true, Manifest.Matrices)]);
            admitted.TrySetResult();
            return Wire.Reply.Of(fault);
        }
        finally
        {
            admitted.TrySetCanceled(CancellationToken.None);
        }
    }

    private async Task<Problem> ReceiveAsync(Part[] parts, CancellationToken token)
    {
        delivery = new(manifest, parts);
        Held = delivery.Held;
        admitted.SetResult();
        await uploaded.Task.WaitAsync(token);
        delivery.Finish();
        return layout.Over([.. parts.Select(part => part.Numbers)]);
    }
}
