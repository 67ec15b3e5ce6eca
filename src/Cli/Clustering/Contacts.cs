using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;

namespace MinimaxQP.Cli.Clustering;

/// <summary>What became of the latest connections to each worker. Orleans reports every failure alike.</summary>
internal sealed class Contacts
{
    // Under Orleans' own limit of 5 s for opening a connection, after which this end hangs up on a busy worker.
    private static readonly TimeSpan Brief = TimeSpan.FromSeconds(3);

    private readonly ConcurrentDictionary<EndPoint, (bool IsClosed, int HangUps)> latest = [];

    public bool IsClosed(EndPoint worker) => latest.GetValueOrDefault(worker).IsClosed;

    /// <summary>
    /// Once may be a worker that is stopping. Twice running, it lives and will not talk to this client.
    /// </summary>
    public bool HangsUp(EndPoint worker) => latest.GetValueOrDefault(worker).HangUps >= 2;

    public void Failed(EndPoint worker) => latest[worker] = (true, 0);

    public void Opened(EndPoint worker, CancellationToken closed)
    {
        long openedAt = Stopwatch.GetTimestamp();
        int earlier = latest.GetValueOrDefault(worker).HangUps;
        latest[worker] = (false, earlier);
        closed.Register(() => latest[worker] = (false, Stopwatch.GetElapsedTime(openedAt) < Brief ? earlier + 1 : 0));
    }
}
