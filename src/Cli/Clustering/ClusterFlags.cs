using System.CommandLine;
using StackExchange.Redis;

namespace MinimaxQP.Cli.Clustering;

/// <summary>Where a cluster's membership is kept, and how its members know each other.</summary>
internal sealed record ClusterSettings(ConfigurationOptions Redis, MutualTls? Tls)
{
    public const string ClusterId = "minimaxqp";

    /// <summary>Without any password that the option held.</summary>
    public string Address => string.Join(", ", Redis.EndPoints.Select(EndPointCollection.ToString));

    public static ClusterSettings Parse(string address, MutualTls? tls = null)
    {
        ConfigurationOptions redis = ConfigurationOptions.Parse(address);
        (redis.AbortOnConnectFail, redis.ConnectRetry, redis.ConnectTimeout) = (true, 1, 4000);
        return redis.EndPoints.Count > 0 ? new(redis, tls) : throw new ArgumentException("--cluster takes the HOST:PORT of a Redis server.");
    }

    /// <summary>Orleans would keep trying, and then fail with a stack of causes.</summary>
    public async Task CheckRedisAsync()
    {
        try
        {
            await using ConnectionMultiplexer connection = await ConnectionMultiplexer.ConnectAsync(Redis);
            await connection.GetDatabase().PingAsync();
        }
        catch (Exception fault) when (fault is RedisException or TimeoutException)
        {
            throw new IOException($"The cluster cannot be reached: no Redis server at {Address} answers, or it refuses the password.", fault);
        }
    }
}

internal sealed class ClusterFlags
{
    private readonly Option<string> address = new("--cluster") { Description = "The Redis server that holds the cluster's membership.", HelpName = "HOST:PORT" };
    private readonly Option<string> certificate = new("--tls-certificate") { Description = "For mutual TLS: this member's certificate, as PEM.", HelpName = "FILE" };
    private readonly Option<string> key = new("--tls-key") { Description = "Its private key, as PEM, if that is another file.", HelpName = "FILE" };
    private readonly Option<string> authority = new("--tls-ca") { Description = "The authority, as PEM, that must have issued every member's certificate.", HelpName = "FILE" };

    public ClusterFlags(Command command, bool required)
    {
        address.Required = required;
        foreach (Option option in new Option[] { address, certificate, key, authority })
            command.Add(option);
    }

    public ClusterSettings? Read(ParseResult parsed) => (parsed.GetValue(address), parsed.GetValue(certificate), parsed.GetValue(key), parsed.GetValue(authority)) switch
    {
        (null, null, null, null) => null,
        ({ } redis, null, null, null) => ClusterSettings.Parse(redis),
        ({ } redis, { } own, var ownKey, { } issuer) => ClusterSettings.Parse(redis, MutualTls.Load(own, ownKey, issuer)),
        _ => throw new ArgumentException("Mutual TLS needs --cluster, --tls-certificate and --tls-ca together."),
    };
}
