namespace MinimaxQP.Kernels;

/// <summary>
/// The threads that solves borrow. They are not the thread pool's, whose few threads the host needs for its timers and
/// requests: a helper spins between jobs, and would keep one for a whole solve.
/// </summary>
/// <remarks>There are at most as many as processors, or as one solve asks for. An idle one ends after a while.</remarks>
internal static class Helpers
{
    private static readonly TimeSpan IdleLife = TimeSpan.FromSeconds(20);
    private static readonly Queue<Team> Calls = new();
    private static int threads, idle;

    /// <summary>Asks one helper to join a team. If all are busy, it comes when one falls free.</summary>
    public static void Call(Team team, int wanted)
    {
        lock (Calls)
        {
            Calls.Enqueue(team);
            if (Calls.Count <= idle || threads >= Math.Max(wanted, Environment.ProcessorCount))
            {
                Monitor.Pulse(Calls);
                return;
            }

            try
            {
                new Thread(Serve) { IsBackground = true, Name = "MinimaxQP helper" }.UnsafeStart();
                threads++;
            }
            catch (OutOfMemoryException)
            {
                // The system allows no more threads, and the caller does the work itself.
            }
        }
    }

    private static void Serve()
    {
        while (HelpNext())
        {
        }
    }

    private static bool HelpNext()
    {
        Team? team;
        lock (Calls)
        {
            for (bool wasCalled = true; !Calls.TryDequeue(out team); idle--)
            {
                if (!wasCalled)
                {
                    threads--;
                    return false;
                }

                idle++;
                wasCalled = Monitor.Wait(Calls, IdleLife);
            }
        }

        team.Help();
        return true;
    }
}
