namespace MinimaxQP.Monitoring;

/// <summary>The adds and drops of a solve, against its limit.</summary>
/// <param name="limit">The most of both together.</param>
/// <param name="onChange">Told of each add (true) or drop (false), with the active count before it.</param>
/// <param name="isRenewable">Whether each route gets the limit anew, as it does unless the caller set it.</param>
internal sealed class StepCount(long limit, Action<bool, int>? onChange, bool isRenewable = false)
{
    // So many drops, if they are also most of the adds, cost more than interior steps would.
    private const int ChurnDrops = 600;

    private long extra;

    public int Adds { get; private set; }

    public int Drops { get; private set; }

    public int Total => Adds + Drops;

    public long Left => limit + extra - Total;

    /// <summary>Set while there is another route to turn to.</summary>
    public bool WatchesChurn { get; set; }

    public bool IsChurning => WatchesChurn && Drops > ChurnDrops && 3 * Drops > Adds;

    public void Restart() => (Adds, Drops, extra, WatchesChurn) = (0, 0, 0, false);

    /// <param name="scale">How many times larger than the caller's the route's problem is.</param>
    public void Renew(int scale = 1) => extra = isRenewable ? Total + (scale - 1) * limit : 0;

    public void Add(int activeBefore)
    {
        Adds++;
        onChange?.Invoke(true, activeBefore);
    }

    public void Drop(int activeBefore)
    {
        Drops++;
        onChange?.Invoke(false, activeBefore);
    }
}
