using System.Threading.Channels;

namespace MinimaxQP.Batching;

/// <summary>
/// Draws inputs while there is capacity for them, and queues what becomes of each. Disposal cancels the solves and
/// waits for them.
/// </summary>
internal sealed class BatchRun<T> : IAsyncDisposable
{
    private static readonly TimeSpan CapacityPoll = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan StreamGrace = TimeSpan.FromMilliseconds(250);

    private readonly Channel<BatchItem<T>> finished =
        Channel.CreateBounded<BatchItem<T>>(new BoundedChannelOptions(4) { SingleReader = true });
    private readonly TaskCompletionSource drained = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly SemaphoreSlim freed = new(0);
    private readonly Lock gate = new();
    private readonly Func<T, CancellationToken, Task<SolveResult>> solve;
    private readonly Func<Exception, bool> isFatal;
    private readonly CancellationTokenSource source;
    private readonly CancellationToken stop;
    private readonly Task feeding;
    private Exception? failure;
    private int underWay;
    private bool closed;

    public BatchRun(
        IAsyncEnumerable<T> inputs, Func<T, CancellationToken, Task<SolveResult>> solve, Func<int> capacity,
        Func<Exception, bool> isFatal, CancellationToken token)
    {
        (this.solve, this.isFatal) = (solve, isFatal);
        source = CancellationTokenSource.CreateLinkedTokenSource(token);
        stop = source.Token;

        // Items that a cancellation discarded must not pass for a finished batch.
        stop.Register(() => Close(new OperationCanceledException(token)));
        feeding = Task.Run(() => FeedAsync(inputs, capacity), CancellationToken.None);
    }

    public ChannelReader<BatchItem<T>> Items => finished.Reader;

    public async ValueTask DisposeAsync()
    {
        await source.CancelAsync().ConfigureAwait(false);
        await drained.Task.ConfigureAwait(false);

        // A stream that is blocked, and ignores the token, is left to be disposed when it returns.
        await feeding.WaitAsync(StreamGrace, CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        source.Dispose();
        if (feeding.IsCompleted)
            freed.Dispose();
    }

    private async Task FeedAsync(IAsyncEnumerable<T> inputs, Func<int> capacity)
    {
        try
        {
            (long index, int started) = (0, 0);
            await foreach (T input in inputs.WithCancellation(stop).ConfigureAwait(false))
            {
                lock (gate)
                {
                    if (closed)
                        return;
                    underWay++;
                }

                long place = index++;
                _ = Task.Run(() => SolveAsync(place, input), CancellationToken.None);
                for (started++; started >= capacity();)
                    started -= await freed.WaitAsync(CapacityPoll, stop).ConfigureAwait(false) ? 1 : 0;
            }

            Close(null);
        }
        catch (Exception error)
        {
            Close(error);
        }
    }

    private async Task SolveAsync(long index, T input)
    {
        try
        {
            await finished.Writer.WriteAsync(await AttemptAsync(index, input).ConfigureAwait(false), stop)
                .ConfigureAwait(false);
        }
        catch (Exception error)
        {
            Close(stop.IsCancellationRequested ? new OperationCanceledException(stop) : error);
            await source.CancelAsync().ConfigureAwait(false);
        }

        freed.Release();
        lock (gate)
        {
            underWay--;
            FinishIfDrained();
        }
    }

    private async Task<BatchItem<T>> AttemptAsync(long index, T input)
    {
        try
        {
            return new(index, input, await solve(input, stop).ConfigureAwait(false), null);
        }
        catch (Exception error) when (!stop.IsCancellationRequested && !isFatal(error))
        {
            return new(index, input, null, error);
        }
    }

    private void Close(Exception? reason)
    {
        lock (gate)
        {
            (closed, failure) = (true, failure ?? reason);
            FinishIfDrained();
        }
    }

    private void FinishIfDrained()
    {
        if (closed && underWay == 0 && drained.TrySetResult())
            finished.Writer.Complete(failure);
    }
}
