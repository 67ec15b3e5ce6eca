using System.Collections.Concurrent;

namespace MinimaxQP.Cluster.Working;

/// <summary>
/// Threads for solves alone, which leave the pool free for Orleans' messages and probes, and keep their caches warm.
/// </summary>
internal sealed class SolverThreads(int count) : TaskScheduler, IDisposable
{
    private readonly BlockingCollection<Task> queue = [];
    private int started;

    /// <summary>The threads end once the queue is empty.</summary>
    public void Dispose() => queue.CompleteAdding();

    protected override void QueueTask(Task task)
    {
        queue.Add(task);
        if (Volatile.Read(ref started) < count && Interlocked.Increment(ref started) <= count)
            new Thread(Serve) { IsBackground = true, Name = "MinimaxQP solver" }.UnsafeStart();
    }

    protected override bool TryExecuteTaskInline(Task task, bool taskWasPreviouslyQueued) => false;

    protected override IEnumerable<Task> GetScheduledTasks() => queue;

    private void Serve()
    {
        foreach (Task task in queue.GetConsumingEnumerable())
            TryExecuteTask(task);
    }
}
