using System.Collections.Concurrent;

namespace MinimaxQP.SampleService;

/// <summary>
/// Runs solves on threads of their own. A solve keeps its thread until it ends, and on the pool's threads that would
/// delay the server's uploads and timers.
/// </summary>
internal sealed class SolveQueue : IDisposable
{
    private readonly BlockingCollection<Task> waiting;
    private readonly Thread[] threads;

    public SolveQueue(ServiceLimits limits)
    {
        waiting = new(limits.Waiting);
        threads = [.. Enumerable.Range(0, limits.Solves).Select(_ => new Thread(Work) { IsBackground = true })];

        // Unlike Start, this does not keep the context of the request that happened to come first.
        foreach (Thread thread in threads)
            thread.UnsafeStart();
    }

    public Task<T> RunAsync<T>(Func<T> solve)
    {
        var task = new Task<T>(solve, TaskCreationOptions.RunContinuationsAsynchronously);
        return waiting.TryAdd(task) ? task : throw new ServiceBusyException("Too many problems are waiting.");
    }

    public void Dispose()
    {
        waiting.CompleteAdding();
        foreach (Thread thread in threads)
            thread.Join();
        waiting.Dispose();
    }

    private void Work()
    {
        foreach (Task task in waiting.GetConsumingEnumerable())
            task.RunSynchronously(TaskScheduler.Default);
    }
}
