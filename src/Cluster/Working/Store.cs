using MinimaxQP.Batching;

namespace MinimaxQP.Cluster.Working;

/// <summary>
/// What a worker keeps between jobs: named matrices and factors. They live in memory that no job has been lent,
/// the least recently used go first, and all go once the worker has stood idle.
/// </summary>
internal sealed class Store : IDisposable
{
    private const int MostParts = 64;

    private static readonly TimeSpan IdleTime = TimeSpan.FromSeconds(30);

    private readonly Lock gate = new();
    private readonly OrderedDictionary<Guid, Part> parts = [];
    private readonly long memory;
    private readonly int threads;
    private readonly Timer idle;
    private long lent, largestSolve;
    private bool isDisposed;

    public Store(long memory, int threads) =>
        (this.memory, this.threads, idle) = (memory, threads, new(_ => Clear()));

    public SharedFactors Factors { get; } = new();

    /// <summary>The bytes of the matrices that no job is using.</summary>
    public long SpareBytes
    {
        get
        {
            lock (gate)
                return Unused.Sum(part => part.Bytes);
        }
    }

    private IEnumerable<Part> Unused => parts.Values.Where(part => part.Users == 0);

    /// <summary>Finds or makes a job's parts. The job must fill those that are not filled.</summary>
    public async Task<Part[]> TakeAsync((Guid Key, int Rows, int Columns)[] wanted, CancellationToken token)
    {
        while (true)
        {
            Task? arriving;
            lock (gate)
            {
                // Another job is bringing the same matrix. Nothing is held while waiting, so no two wait for each other.
                arriving = wanted.Select(want => parts.GetValueOrDefault(want.Key)?.Filled.Task)
                    .FirstOrDefault(filled => filled is { IsCompleted: false });
                if (arriving is null)
                    return Take(wanted);
            }

            await arriving.WaitAsync(token).ConfigureAwait(false);
        }
    }

    /// <summary>Makes room for bytes that a job has been lent.</summary>
    public void GiveWay(long bytes)
    {
        lock (gate)
        {
            lent += bytes;
            Trim();
        }
    }

    /// <summary>Takes back a job's parts and bytes, and notes the most that its kept factor can hold.</summary>
    public void Return(Part[] taken, long bytes, long factorBytes)
    {
        lock (gate)
        {
            foreach (Part part in taken)
            {
                bool isUnfilled = part.Filled.TrySetResult(false);
                part.Users--;
                if (isUnfilled || part.Key == Guid.Empty)
                    Drop(part);
            }

            (lent, largestSolve) = (lent - bytes, Math.Max(largestSolve, factorBytes));
            Trim();

            // A solve can outlast its worker, and nothing else would free what it leaves.
            if (isDisposed)
                Clear();
            else
                idle.Change(IdleTime, Timeout.InfiniteTimeSpan);
        }
    }

    public void Dispose()
    {
        lock (gate)
            isDisposed = true;
        idle.Dispose();
        Clear();
    }

    private Part[] Take((Guid Key, int Rows, int Columns)[] wanted)
    {
        Part[] taken =
            [.. wanted.Select(want => parts.GetValueOrDefault(want.Key) ?? new(want.Key, want.Rows, want.Columns))];
        foreach (Part part in taken)
        {
            part.Users++;
            parts.Remove(part.Key);
            if (part.Key != Guid.Empty)
                parts.Add(part.Key, part);
        }

        return taken;
    }

    // At most one factor is kept for each thread.
    private void Trim()
    {
        if (lent + (double)threads * largestSolve > memory)
            DropFactors();
        long room = Math.Min(memory / 4, memory - lent - threads * largestSolve);
        while ((SpareBytes > room || parts.Count > MostParts) && Unused.FirstOrDefault() is { } oldest)
            Drop(oldest);
    }

    private void Clear()
    {
        lock (gate)
        {
            DropFactors();
            Unused.ToList().ForEach(Drop);
        }
    }

    private void DropFactors()
    {
        Factors.Dispose();
        largestSolve = 0;
    }

    private void Drop(Part part)
    {
        parts.Remove(part.Key);
        part.Dispose();
    }
}
