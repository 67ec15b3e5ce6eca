using StackExchange.Redis;

namespace MinimaxQP.Cli.Clustering;

/// <summary>Where a cluster's membership is kept, and how its members know each other.</summary>
/// <param name="Redis">The server.</param>
/// <param name="Address">Its name, without any password.</param>
/// <param name="Tls">Null without TLS.</param>
internal sealed record ClusterSettings(ConfigurationOptions Redis, string Address, MutualTls? Tls)
{
    public const string ClusterId = "minimaxqp";

    public static ClusterSettings Parse(string address, MutualTls? tls = null)
    {
        (ConfigurationOptions redis, string name) = RedisAddress.Parse(address);
        return new(redis, name, tls);
    }

    /// <summary>Orleans would keep trying, and then fail with a stack of causes.</summary>
    public async Task<ConnectionMultiplexer> ConnectToRedisAsync(CancellationToken token)
    {
        ConnectionMultiplexer? connection = null;
        try
        {
            connection = await ConnectionMultiplexer.ConnectAsync(Redis).WaitAsync(token);
            await connection.GetDatabase().PingAsync().WaitAsync(token);
            return connection;
        }
        catch (Exception fault) when (fault is RedisException or TimeoutException)
        {
            connection?.Dispose();
            string cause = fault is RedisConnectionException { FailureType: ConnectionFailureType.AuthenticationFailure }
                ? $"the Redis server at {Address} refuses the password, or the TLS settings"
                : $"no Redis server at {Address} answers";
            throw new IOException($"The cluster cannot be reached: {cause}.", fault);
        }
    }

    public override string ToString() => Address;
}
