namespace MinimaxQP.Cluster.Working;

/// <summary>The numbers of one matrix, or of all of a problem's vectors. Its store's lock guards it.</summary>
internal sealed class Part(Guid key, double[] array, int length)
{
    public Guid Key => key;

    public double[] Array => array;

    public Memory<double> Numbers => Array.AsMemory(0, length);

    /// <summary>Whether its numbers all came; or not, because the job that was to bring them ended.</summary>
    public TaskCompletionSource<bool> Filled { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public int Users { get; set; }
}
