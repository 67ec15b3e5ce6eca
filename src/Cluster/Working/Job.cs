using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using MinimaxQP.Batching;
using MinimaxQP.Cluster.Wire;

namespace MinimaxQP.Cluster.Working;

/// <summary>One problem on a worker: it waits for memory, then for its numbers, then for cores, and is solved.</summary>
[SuppressMessage("Design", "CA1001", Justification = "Every job ends by cancelling its source, which releases the timer.")]
internal sealed class Job(Layout layout, Settings settings)
{
    // The pool rounds up to a power of two, which is too wasteful for larger problems.
    private const int LargestPooled = 1 << 24;

    private readonly int length = layout.Length;
    private readonly Lock gate = new();
    private readonly CancellationTokenSource life = new();
    private readonly TaskCompletionSource admitted = new(TaskCreationOptions.RunContinuationsAsynchronously), uploaded = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly List<(int Start, int End)> pieces = [];
    private double[]? numbers;
    private int received;

    public Task Admitted => admitted.Task;

    public Task<Reply> Reply { get; private set; } = null!;

    /// <summary>Nothing of a job runs on Orleans' scheduler.</summary>
    public void Start(Budget cores, Budget memory, TaskScheduler solvers, Action forget)
    {
        Reply = Task.Run(() => RunAsync(cores, memory, solvers, life.Token));
        life.Token.Register(forget);
    }

    public void EndAfter(TimeSpan lease) => life.CancelAfter(lease);

    public void End() => life.Cancel();

    public void Receive(int offset, ReadOnlySpan<double> more)
    {
        lock (gate)
        {
            // Orleans may reorder the chunks. If none overlaps another, a full count means that they have covered all that
            // an earlier job left in the pooled array.
            int place = ~pieces.BinarySearch((offset, 0));
            (int gapStart, int gapEnd) = place < 0 ? (0, -1) : (place > 0 ? pieces[place - 1].End : 0, place < pieces.Count ? pieces[place].Start : length);
            if (numbers is null || offset < gapStart || more.Length > (long)gapEnd - offset)
                throw new InvalidOperationException("These numbers do not fit the problem.");
            pieces.Insert(place, (offset, offset + more.Length));
            more.CopyTo(numbers.AsSpan(offset));
            if ((received += more.Length) == length)
                uploaded.TrySetResult();
        }
    }

    private async Task<Reply> RunAsync(Budget cores, Budget memory, TaskScheduler solvers, CancellationToken token)
    {
        try
        {
            long bytes = (long)Math.Min(layout.MostMemory, memory.Total);
            if (layout.LeastMemory > bytes)
                throw new InsufficientMemoryException("The problem is too large for the worker's memory.");
            using Budget.Loan room = await memory.TakeAsync(bytes, token);
            numbers = length <= LargestPooled ? ArrayPool<double>.Shared.Rent(length) : GC.AllocateUninitializedArray<double>(length);
            admitted.SetResult();
            await uploaded.Task.WaitAsync(token);

            SolverOptions options = settings.Within(Workload.IsLarge(layout.Size) ? (int)cores.Total : 1, bytes - 8L * length);
            using Budget.Loan threads = await cores.TakeAsync(Math.Max(1, options.Threads!.Value), token);
            Problem problem = layout.Over(numbers.AsMemory(0, length));
            return Wire.Reply.Of(await Task.Factory.StartNew(() => Solver.Solve(problem, options, token), token, TaskCreationOptions.RunContinuationsAsynchronously, solvers));
        }
        catch (Exception fault) when (!token.IsCancellationRequested)
        {
            return Wire.Reply.Of(fault);
        }
        finally
        {
            admitted.TrySetCanceled(CancellationToken.None);
            lock (gate)
            {
                if (numbers is not null && length <= LargestPooled)
                    ArrayPool<double>.Shared.Return(numbers);
                numbers = null;
            }
        }
    }
}
