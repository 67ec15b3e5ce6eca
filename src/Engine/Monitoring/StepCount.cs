namespace MinimaxQP.Monitoring;

/// <summary>The adds and drops of a solve, against its limit.</summary>
/// <param name="limit">The most of both together.</param>
/// <param name="onChange">Told of each add (true) or drop (false), with the active count before it.</param>
internal sealed class StepCount(long limit, Action<bool, int>? onChange)
{
    public int Adds { get; private set; }

    public int Drops { get; private set; }

    public int Total => Adds + Drops;

    public long Left => limit - Total;

    public void Restart(int adds = 0, int drops = 0) => (Adds, Drops) = (adds, drops);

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
