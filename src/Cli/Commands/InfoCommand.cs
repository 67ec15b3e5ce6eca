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
            string version = typeof(Solver).Assembly.GetName().Version!.ToString(3);
            terminal.Out.WriteLine($"MinimaxQP {version} on {RuntimeInformation.RuntimeIdentifier}, "
                + $"with {Environment.ProcessorCount} processors");
            foreach (BackendInfo info in BackendInfo.Discover())
            {
                string state = info.IsDefault ? "default" : info.IsAvailable ? "available" : "missing";
                terminal.Out.WriteLine(Terminal.Plain($"{JsonText.Name(info.Backend),-10}{state,-11}{info.Description}"));
            }
        });
    }
}
