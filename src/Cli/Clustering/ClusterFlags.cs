using System.CommandLine;

namespace MinimaxQP.Cli.Clustering;

internal sealed class ClusterFlags
{
    private readonly Option<string> address = new("--cluster")
    {
        Description = "The Redis server that holds the cluster's membership; or its redis:// URL.",
        HelpName = "HOST:PORT",
    };

    private readonly Option<string> certificate = new("--tls-certificate")
    {
        Description = "For mutual TLS: this member's certificate, as PEM.",
        HelpName = "FILE",
    };

    private readonly Option<string> key = new("--tls-key")
    {
        Description = "Its private key, as PEM, if that is another file.",
        HelpName = "FILE",
    };

    private readonly Option<string> authority = new("--tls-ca")
    {
        Description = "The authority, as PEM, that must have issued every member's certificate.",
        HelpName = "FILE",
    };

    public ClusterFlags(Command command, bool required)
    {
        address.Required = required;
        foreach (Option option in new Option[] { address, certificate, key, authority })
            command.Add(option);
    }

    public ClusterSettings? Read(ParseResult parsed) =>
        (parsed.GetValue(address), parsed.GetValue(certificate), parsed.GetValue(key), parsed.GetValue(authority)) switch
        {
            (null, null, null, null) => null,
            ({ } redis, null, null, null) => ClusterSettings.Parse(redis),
            ({ } redis, { } own, var ownKey, { } issuer) =>
                ClusterSettings.Parse(redis, MutualTls.Load(own, ownKey, issuer)),
            _ => throw new ArgumentException("Mutual TLS needs --cluster, --tls-certificate and --tls-ca together."),
        };
}
