using System.Diagnostics;
using MinimaxQP.Cluster.Wire;

namespace MinimaxQP.Cluster.Dispatching;

/// <summary>A worker as one client sees it.</summary>
internal sealed class RemoteWorker(string name, IWorker calls, WorkerInfo info)
{
    public string Name => name;

    public IWorker Calls => calls;

    public WorkerInfo Info => info;

    /// <summary>Two for each thread, so that the next problem arrives while one is being solved.</summary>
    public int Slots => 2 * info.Threads;

    public int Jobs { get; set; }

    /// <summary>Whether a job has it to itself.</summary>
    public bool IsReserved { get; set; }
}

/// <summary>The workers that answer, and their free slots. The list is refreshed only while there is work.</summary>
internal sealed class WorkerPool(ListWorkers list)
{
    private static readonly TimeSpan RefreshPeriod = TimeSpan.FromMilliseconds(500), AnswerTime = TimeSpan.FromSeconds(3), RetryPeriod = TimeSpan.FromSeconds(2);

    private readonly Lock gate = new();
    private readonly Dictionary<string, RemoteWorker> workers = [];
    private readonly Dictionary<string, long> askedAt = [];
    private readonly List<Wish> queue = [];
    private TaskCompletionSource changed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private Task refreshing = Task.CompletedTask;
    private long refreshedAt;
    private bool everHadWorkers;

    /// <summary>How long to wait for a first worker, and for another once all are lost.</summary>
    public (TimeSpan AtFirst, TimeSpan Later) Patience { get; init; } = (TimeSpan.FromSeconds(6), TimeSpan.FromSeconds(60));

    /// <summary>One more than the slots, so that somebody is always waiting, and looking for new workers.</summary>
    public int Capacity
    {
        get
        {
            lock (gate)
                return 1 + workers.Values.Sum(worker => worker.Slots);
        }
    }

    /// <summary>Takes a slot on the least busy worker with enough memory; or, for a job that runs alone, the whole of one.</summary>
    public async Task<RemoteWorker> TakeAsync(double memory, bool alone, CancellationToken token)
    {
        var wish = new Wish(memory, alone);
        lock (gate)
            queue.Add(wish);
        try
        {
            return await WaitAsync(wish, token).ConfigureAwait(false);
        }
        finally
        {
            lock (gate)
            {
                queue.Remove(wish);
                Announce();
            }
        }
    }

    /// <summary>Frees a slot. A worker that failed gets nothing more until it answers again.</summary>
    public void Return(RemoteWorker worker, bool failed)
    {
        lock (gate)
        {
            (worker.Jobs, worker.IsReserved) = (worker.Jobs - 1, false);
            if (failed && workers.GetValueOrDefault(worker.Name) == worker)
                workers.Remove(worker.Name);
            Announce();
        }
    }

    // Wishes are met in order, or a stream of small jobs would keep one that needs a whole worker waiting for ever.
    private async Task<RemoteWorker> WaitAsync(Wish wish, CancellationToken token)
    {
        (double memory, bool alone) = (wish.Memory, wish.Alone);
        for (long sawWorkers = Stopwatch.GetTimestamp(), asked = sawWorkers; ;)
        {
            Task next;
            lock (gate)
            {
                if (refreshing.IsCompleted && Stopwatch.GetElapsedTime(refreshedAt) > RefreshPeriod)
                    (refreshedAt, refreshing) = (Stopwatch.GetTimestamp(), Task.Run(RefreshAsync, CancellationToken.None));
                var able = workers.Values.Where(worker => worker.Info.Memory >= memory).ToList();
                if (queue[0] == wish && able.Where(worker => !worker.IsReserved && (alone ? worker.Jobs == 0 : worker.Jobs < worker.Slots)).MinBy(worker => (double)worker.Jobs / worker.Slots) is { } chosen)
                {
                    (chosen.Jobs, chosen.IsReserved) = (chosen.Jobs + 1, alone);
                    return chosen;
                }

                // A larger worker may be just about to answer.
                if (able.Count == 0 && workers.Count > 0 && Stopwatch.GetElapsedTime(asked) > 2 * RefreshPeriod)
                    throw new InsufficientMemoryException($"The problem is too large for every worker's memory: it needs at least {memory / (1 << 20):F0} MiB.");
                if (workers.Count > 0)
                    sawWorkers = Stopwatch.GetTimestamp();
                else if (Stopwatch.GetElapsedTime(sawWorkers) > (everHadWorkers ? Patience.Later : Patience.AtFirst))
                    throw new ClusterUnavailableException(everHadWorkers ? "Every worker was lost, and no other has joined." : "No worker in the cluster answers.");
                next = changed.Task;
            }

            await next.WaitAsync(RefreshPeriod, token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            token.ThrowIfCancellationRequested();
        }
    }

    private void Announce()
    {
        changed.SetResult();
        changed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }

    // A list that cannot be read just now leaves the known workers in use.
    private async Task RefreshAsync()
    {
        Task<IEnumerable<(string Name, IWorker Worker)>> listing = list().WaitAsync(AnswerTime);
        await ((Task)listing).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        lock (gate)
        {
            foreach ((string name, IWorker calls) in listing.IsCompletedSuccessfully ? listing.Result : [])
            {
                if (workers.ContainsKey(name) || Stopwatch.GetElapsedTime(askedAt.GetValueOrDefault(name)) < RetryPeriod)
                    continue;
                askedAt[name] = Stopwatch.GetTimestamp();
                _ = Task.Run(() => GreetAsync(name, calls));
            }
        }
    }

    // A silo that is dead, or is no worker, gives no answer.
    private async Task GreetAsync(string name, IWorker calls)
    {
        Task<WorkerInfo> answer = calls.Describe();
        await ((Task)answer).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!answer.IsCompletedSuccessfully)
            return;
        lock (gate)
        {
            everHadWorkers = true;
            workers.TryAdd(name, new(name, calls, answer.Result));
            Announce();
        }
    }

    private sealed class Wish(double memory, bool alone)
    {
        public double Memory => memory;

        public bool Alone => alone;
    }
}
