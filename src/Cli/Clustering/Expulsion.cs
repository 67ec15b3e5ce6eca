namespace MinimaxQP.Cli.Clustering;

/// <summary>Orleans' own handler ends the process with a stack dump when the others declare this silo dead.</summary>
internal sealed class Expulsion : IFatalErrorHandler
{
    private readonly TaskCompletionSource<string> happened = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Completes with the reason.</summary>
    public Task<string> Happened => happened.Task;

    public bool IsUnexpected(Exception exception) => true;

    public void OnFatalException(object? sender = null, string? context = null, Exception? exception = null) =>
        happened.TrySetResult(exception?.Message ?? "the others could not reach it");
}
