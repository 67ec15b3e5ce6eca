using System.Collections.Concurrent;
using MinimaxQP.Cluster.Wire;
using MinimaxQP.Memory;

namespace MinimaxQP.Cluster.Working;

/// <summary>The jobs of one silo, from any number of clients, sharing its cores and memory.</summary>
internal sealed class Worker : IDisposable
{
    private static readonly TimeSpan Moment = TimeSpan.FromSeconds(1);

    private readonly ConcurrentDictionary<Guid, Job> jobs = [];
    private readonly Resources shared;
    private volatile bool stopped;

    public Worker(WorkerOptions options)
    {
        int threads = options.Threads ?? Environment.ProcessorCount;
        long bytes = options.MemoryLimit ?? SystemMemory.Total / 4 * 3;
        if (threads < 1)
            throw new ArgumentException("The number of threads must be at least 1.");
        if (bytes < 1)
            throw new ArgumentException("The memory limit must be positive.");
        shared = new(Cores: new(threads), Memory: new(bytes), new Store(bytes, threads), new SolverThreads(threads));
    }

    public Store Store => shared.Store;

    /// <summary>How long a job lives without a call from its client.</summary>
    public TimeSpan Lease { get; init; } = TimeSpan.FromSeconds(30);

    public ICollection<Job> Jobs => jobs.Values;

    public Task<WorkerInfo> Describe() => stopped
        ? throw Stopping()
        : Task.FromResult(new WorkerInfo((int)shared.Cores.Total, shared.Memory.Total, WorkerInfo.Latest));

    public async Task<bool> Admit(Guid id, Layout layout, Settings settings) =>
        await Offer(id, layout, settings, manifest: null) is not null;

    public async Task<bool[]?> Offer(Guid id, Layout layout, Settings settings, Manifest? manifest)
    {
        if (!jobs.ContainsKey(id))
        {
            var job = new Job(layout, settings, manifest ?? Manifest.Plain, shared) { HasOldClient = manifest is null };
            if (stopped || !jobs.TryAdd(id, job))
                throw Stopping();
            job.Start(forget: () => jobs.TryRemove(id, out _));
        }

        Job known = Renew(id);
        return await HappensSoon(known.Admitted) ? known.Held : null;
    }

    public Task Upload(Guid id, int offset, Chunk numbers)
    {
        Chunk arrived = numbers.Arrive();
        Renew(id).Receive(offset, arrived.Numbers);
        arrived.Return();
        return Task.CompletedTask;
    }

    public async Task<Reply?> Collect(Guid id)
    {
        Job job = Renew(id);
        if (!await HappensSoon(job.Reply))
            return null;
        job.End();
        Reply reply = await job.Reply;

        // Release 1 would drop the proof, and write a result that cannot be checked.
        return job.HasOldClient && reply.Result?.AscentY is not null
            ? Reply.Of(new NotSupportedException(
                "The problem is unbounded, but this client is too old for the proof. Upgrade it."))
            : reply;
    }

    public Task Cancel(Guid id)
    {
        jobs.GetValueOrDefault(id)?.End();
        return Task.CompletedTask;
    }

    public void Dispose()
    {
        stopped = true;
        foreach (Job job in jobs.Values)
            job.End();
        shared.Solvers.Dispose();
        Store.Dispose();
    }

    private static InvalidOperationException Stopping() => new("The worker is stopping.");

    private static async Task<bool> HappensSoon(Task task)
    {
        await task.WaitAsync(Moment).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return task.IsCanceled ? throw new InvalidOperationException("The job was cancelled.") : task.IsCompleted;
    }

    private Job Renew(Guid id)
    {
        Job job = jobs.GetValueOrDefault(id) ?? throw new InvalidOperationException("The worker does not have this job.");
        job.EndAfter(Lease);
        return job;
    }
}
