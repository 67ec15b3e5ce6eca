using System.Threading.Channels;

namespace MinimaxQP.Batching;

/// <summary>Draws inputs while there is capacity for them, and queues what becomes of each. Disposal cancels and waits.</summary>
internal sealed class BatchRun<T> : IAsyncDisposable
{
    private static readonly TimeSpan CapacityPoll = TimeSpan.FromMilliseconds(250);

    private readonly Channel<BatchItem<T>> finished = Channel.CreateBounded<BatchItem<T>>(new BoundedChannelOptions(4) { SingleReader = true });
    private readonly SemaphoreSlim freed = new(0);
    private readonly Func<T, CancellationToken, Task<Result>> solve;
    private readonly Func<Exception, bool> isFatal;
    private readonly CancellationTokenSource stop;
    private readonly Task feeding;
    private Exception? fatal;
    private int underWay;

    public BatchRun(IAsyncEnumerable<T> inputs, Func<T, CancellationToken, Task<Result>> solve, Func<int> capacity, Func<Exception, bool> isFatal, CancellationToken token)
    {
        (this.solve, this.isFatal) = (solve, isFatal);
        stop = CancellationTokenSource.CreateLinkedTokenSource(token);
        feeding = Task.Run(() => FeedAsync(inputs, capacity), CancellationToken.None);
    }

    public ChannelReader<BatchItem<T>> Items => finished.Reader;

    public async ValueTask DisposeAsync()
    {
        await stop.CancelAsync().ConfigureAwait(false);
        await feeding.ConfigureAwait(false);
        stop.Dispose();
        freed.Dispose();
    }

    private async Task FeedAsync(IAsyncEnumerable<T> inputs, Func<int> capacity)
    {
        Exception? failure = null;
        try
        {
            long index = 0;
            await foreach (T input in inputs.WithCancellation(stop.Token).ConfigureAwait(false))
            {
                stop.Token.ThrowIfCancellationRequested();
                underWay++;
                long place = index++;
                _ = Task.Run(() => SolveAsync(place, input), CancellationToken.None);
                while (underWay >= capacity())
                {
                    if (await freed.WaitAsync(CapacityPoll, stop.Token).ConfigureAwait(false))
                        underWay--;
                }
            }
        }
        catch (Exception error)
        {
            failure = error;
        }

        for (; underWay > 0; underWay--)
            await freed.WaitAsync(CancellationToken.None).ConfigureAwait(false);

        // Items that a cancellation discarded must not pass for a finished batch.
        finished.Writer.Complete(fatal ?? failure ?? (stop.IsCancellationRequested ? new OperationCanceledException(stop.Token) : null));
    }

    private async Task SolveAsync(long index, T input)
    {
        try
        {
            await finished.Writer.WriteAsync(await AttemptAsync(index, input).ConfigureAwait(false), stop.Token).ConfigureAwait(false);
        }
        catch (Exception) when (stop.IsCancellationRequested)
        {
            // Nobody is reading any more.
        }
        catch (Exception error)
        {
            fatal = error;
            await stop.CancelAsync().ConfigureAwait(false);
        }
        finally
        {
            freed.Release();
        }
    }

    private async Task<BatchItem<T>> AttemptAsync(long index, T input)
    {
        try
        {
            return new(index, input, await solve(input, stop.Token).ConfigureAwait(false), null);
        }
        catch (Exception error) when (!stop.IsCancellationRequested && !isFatal(error))
        {
            return new(index, input, null, error);
        }
    }
}
