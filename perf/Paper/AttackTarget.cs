using System.Diagnostics;

namespace MinimaxQP.Perf.Paper;

internal static class AttackTarget
{
    public static bool Run(string prices)
    {
        int lines = 0;
        double seconds = Harness.Race(3, () =>
        {
            using Process tool = Harness.StartTool("attack", prices, "--json");
            lines = tool.StandardOutput.ReadToEnd().Split('\n')
                .Count(line => line.Contains("rho", StringComparison.Ordinal));
            tool.WaitForExit();
        })[0];
        Console.WriteLine(
            $"{lines} levels of b with all four attacks took {seconds:F2} s, from the start of the process to its end.");
        return lines == 25;
    }
}
