using Orleans.Configuration;
using StackExchange.Redis;

namespace MinimaxQP.Cli.Clustering;

/// <summary>
/// Remembers the membership table, and writes it back if Redis forgets it. Orleans only updates a row that exists, and
/// ignores a table whose version has gone back. Joining afresh would do too, but would end the solves under way.
/// </summary>
internal sealed class MembershipKeeper(IDatabase redis, SiloAddress self, string address, Action<string> say)
{
    private const string Version = "Version";

    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1);

    private static readonly RedisKey Table = Orleans.Clustering.Redis.RedisClusteringOptions.DefaultCreateRedisKey(
        new ClusterOptions { ClusterId = ClusterSettings.ClusterId, ServiceId = ClusterSettings.ClusterId });

    private Dictionary<RedisValue, RedisValue> remembered = [];
    private volatile bool isCutOff;

    public async Task RunAsync(CancellationToken token)
    {
        // Commands are held over a short outage, and another worker may restore the table first, so no check need fail.
        redis.Multiplexer.ConnectionRestored += (_, restored) =>
            isCutOff |= restored.ConnectionType == ConnectionType.Interactive;
        using var timer = new PeriodicTimer(Period);
        while (await timer.WaitForNextTickAsync(token))
            await CheckAsync();
    }

    public async Task CheckAsync()
    {
        try
        {
            Dictionary<RedisValue, RedisValue> table = (await redis.HashGetAllAsync(Table)).ToDictionary();
            if (table.ContainsKey(self.ToString()) && VersionOf(table) >= VersionOf(remembered))
            {
                if (isCutOff)
                    say($"The worker has rejoined the cluster at {address}.");
                (remembered, isCutOff) = (table, false);
            }
            else if (remembered.Count > 0)
            {
                isCutOff = true;
                if (await RestoreAsync(table))
                    say($"Redis at {address} had lost the list of workers, which has been written back.");
            }
        }
        catch (Exception fault) when (fault is RedisException or TimeoutException)
        {
            if (!isCutOff)
                say($"Redis at {address} does not answer. The worker goes on solving, and waits for it.");
            isCutOff = true;
        }
    }

    private static long VersionOf(Dictionary<RedisValue, RedisValue> table) => (long)table.GetValueOrDefault(Version, 0);

    // Like Orleans' own writes, this takes effect only if nobody else has changed the table since it was read.
    private Task<bool> RestoreAsync(Dictionary<RedisValue, RedisValue> table)
    {
        ITransaction change = redis.CreateTransaction();
        change.AddCondition(table.TryGetValue(Version, out RedisValue seen)
            ? Condition.HashEqual(Table, Version, seen)
            : Condition.HashNotExists(Table, Version));

        // A table that came back from an old save has old rows. In any other, the rows that are there are newer.
        bool isOld = VersionOf(table) < VersionOf(remembered);
        IEnumerable<HashEntry> rows = remembered
            .Where(row => row.Key != Version && (isOld || !table.ContainsKey(row.Key)))
            .Select(row => new HashEntry(row.Key, row.Value));
        _ = change.HashSetAsync(Table, [.. rows, new(Version, Math.Max(VersionOf(table), VersionOf(remembered)) + 1)]);
        return change.ExecuteAsync();
    }
}
