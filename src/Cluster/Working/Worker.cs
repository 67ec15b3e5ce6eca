using System.Collections.Concurrent;
using MinimaxQP.Batching;
using MinimaxQP.Cluster.Wire;

namespace MinimaxQP.Cluster.Working;

/// <summary>The jobs of one silo, from any number of clients, sharing its cores and memory.</summary>
internal sealed class Worker(WorkerOptions options) : IDisposable
{
    private static readonly TimeSpan Moment = TimeSpan.FromSeconds(1);

    private readonly ConcurrentDictionary<Guid, Job> jobs = [];
    private readonly Budget cores = new(Positive(options.Threads ?? Environment.ProcessorCount, "The number of threads must be at least 1."));
    private readonly Budget memory = new(Positive(options.MemoryLimit ?? GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 4 * 3, "The memory limit must be positive."));
    private readonly SolverThreads solvers = new(options.Threads ?? Environment.ProcessorCount);
    private volatile bool stopped;

    /// <summary>How long a job lives without a call from its client.</summary>
    public TimeSpan Lease { get; init; } = TimeSpan.FromSeconds(30);

    public ICollection<Job> Jobs => jobs.Values;

    public Task<WorkerInfo> Describe() => stopped ? throw Stopping() : Task.FromResult(new WorkerInfo((int)cores.Total, memory.Total));

    public async Task<bool> Admit(Guid id, Layout layout, Settings settings)
    {
        if (!jobs.ContainsKey(id))
        {
            var job = new Job(layout, settings);
            if (stopped || !jobs.TryAdd(id, job))
                throw Stopping();
            job.Start(cores, memory, solvers, forget: () => jobs.TryRemove(id, out _));
        }

        return await HappensSoon(Renew(id).Admitted);
    }

    public Task Upload(Guid id, int offset, Chunk numbers)
    {
        Renew(id).Receive(offset, numbers.Numbers);
        if (numbers.IsReceived)
            numbers.Return();
        return Task.CompletedTask;
    }

    public async Task<Reply?> Collect(Guid id)
    {
        Job job = Renew(id);
        if (!await HappensSoon(job.Reply))
            return null;
        job.End();
        return await job.Reply;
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
        solvers.Dispose();
    }

    private static long Positive(long value, string fault) => value > 0 ? value : throw new ArgumentException(fault);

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
