using System.CommandLine;
using System.Runtime.InteropServices;
using MinimaxQP.Formats.Json;

namespace MinimaxQP.Cli.Commands;

internal sealed class InfoCommand : Command
{
    public InfoCommand(Terminal terminal)
        : base("info", "List the back ends, and say why any was passed over.")
    {
        SetAction(_ =>
        {
            terminal.Out.WriteLine($"MinimaxQP {typeof(Solver).Assembly.GetName().Version!.ToString(3)} on {RuntimeInformation.RuntimeIdentifier}, with {Environment.ProcessorCount} processors");
            foreach (BackendInfo info in BackendInfo.Discover())
                terminal.Out.WriteLine(Terminal.Plain($"{JsonText.Name(info.Backend),-10}{(info.IsDefault ? "default" : info.IsAvailable ? "available" : "missing"),-11}{info.Description}"));
        });
    }
}
