using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace MinimaxQP.Cli.Clustering;

/// <summary>
/// A host that reads no configuration files, logs nothing unless asked, and leaves signals to the tool.
/// </summary>
internal sealed class QuietHost : IHostLifetime
{
    public static IHost Build(Action<HostApplicationBuilder> configure, Contacts? contacts = null)
    {
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddSingleton<IHostLifetime, QuietHost>();
        configure(builder);
        BulkSockets.Install(builder.Services, contacts);
        return builder.Build();
    }

    public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
