using System.Collections.Concurrent;
using MinimaxQP.Kernels;
using MinimaxQP.Kernels.Managed;

namespace MinimaxQP.Tests.Embedding;

public class HostThreadTests
{
    [Fact]
    public async Task A_solve_on_a_pool_thread_takes_no_other()
    {
        var threads = new ConcurrentDictionary<Thread, bool>();
        using var together = new Barrier(2);
        await Task.Run(() => SharedLoop.Run(new Dense(ManagedKernels.Widest, threads: 2), 2, _ =>
        {
            threads[Thread.CurrentThread] = Thread.CurrentThread.IsThreadPoolThread;
            Assert.True(together.SignalAndWait(TimeSpan.FromMinutes(2)), "No helper came.");
        }));
        Assert.Equal([false, true], threads.Values.Order());
    }
}
