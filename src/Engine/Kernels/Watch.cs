using System.Diagnostics;

namespace MinimaxQP.Kernels;

/// <summary>Unwinds a solve that has run out of time. It never reaches the caller, who gets a status.</summary>
internal sealed class TimeLimitException : Exception;

/// <summary>The caller's token and time limit, as any thread of a solve can poll them.</summary>
internal readonly struct Watch(long started, TimeSpan? limit, CancellationToken token)
{
    public bool Expired =>
        token.IsCancellationRequested || (limit is { Ticks: >= 0 } span && Stopwatch.GetElapsedTime(started) >= span);

    public Watch WithoutLimit() => new(0, null, token);

    public void Check()
    {
        if (!Expired)
            return;
        token.ThrowIfCancellationRequested();
        throw new TimeLimitException();
    }
}
