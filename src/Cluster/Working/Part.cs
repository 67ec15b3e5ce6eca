using MinimaxQP.Memory;

namespace MinimaxQP.Cluster.Working;

/// <summary>
/// The numbers of one matrix, or of all of a problem's vectors. They are in native memory, which a cap on the GC heap
/// does not bind. Its store's lock guards it.
/// </summary>
internal sealed class Part(Guid key, int rows, int columns) : IDisposable
{
    private readonly Arena arena = new(long.MaxValue);

    public Guid Key => key;

    public Matrix<double> Numbers { get; private set; }

    public long Bytes => arena.UsedBytes;

    /// <summary>Whether its numbers all came; or not, because the job that was to bring them ended.</summary>
    public TaskCompletionSource<bool> Filled { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public int Users { get; set; }

    /// <summary>Left to the job that fills it, so that a refusal fails that job and leaves the store whole.</summary>
    public void Allocate() => Numbers = arena.Matrix(rows, columns);

    public void Dispose()
    {
        Numbers = default;
        arena.Dispose();
    }
}
