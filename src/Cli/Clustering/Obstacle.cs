using System.Net;

namespace MinimaxQP.Cli.Clustering;

/// <summary>Why a client has no worker yet, and how long that is worth waiting out.</summary>
/// <param name="Cause">For the user.</param>
/// <param name="Seconds">The patience.</param>
/// <param name="IsHopeful">Whether waiting is likely to help, and so is announced.</param>
internal sealed record Obstacle(string Cause, int Seconds, bool IsHopeful = true)
{
    /// <summary>The members are null if Redis did not give them.</summary>
    public static Obstacle Of(MembershipEntry[]? members, Contacts contacts, ClusterSettings settings)
    {
        string at = settings.Address;
        if (members is null)
            return new($"the Redis server at {at} does not give the list of workers", 60);
        IPEndPoint[] active = [.. members.Where(member => member.Status == SiloStatus.Active)
            .Select(member => new IPEndPoint(member.SiloAddress.Endpoint.Address, member.ProxyPort))];
        IPEndPoint[] open = [.. active.Where(worker => !contacts.IsClosed(worker))];
        if (open.Length > 0 && open.All(contacts.HangsUp))
            return new($"the worker at {open[0]} {Mismatch(settings.Tls)}", 0, IsHopeful: false);
        if (open.FirstOrDefault(worker => !contacts.HangsUp(worker)) is not null)
            return new($"a worker is listed at {at}, but is silent: it may be busy, or behind a firewall", 60);

        // A newcomer must first establish that the members it cannot reach are dead.
        if (members.Any(member => member.Status == SiloStatus.Joining))
            return new($"a worker is still joining the cluster at {at}", 120);
        return active.Length > 0
            ? new($"no worker listed at {at} accepts connections: each has stopped, or its client port is blocked", 30)
            : new($"there is no worker listed at {at}. Start one with 'minimaxqp worker'", 6, IsHopeful: false);
    }

    private static string Mismatch(MutualTls? tls) => tls switch
    {
        null => "hangs up, as one that uses TLS does. Give --tls-certificate and --tls-ca",
        { HasRefusedPeer: true } => "has a certificate that has expired, or is not from the authority in --tls-ca",
        _ => "hangs up: it does not use TLS, or does not trust this certificate",
    };
}
