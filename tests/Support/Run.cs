using System.Diagnostics;
using MinimaxQP.Cli;

namespace MinimaxQP.Tests.Support;

/// <summary>What a command printed, and its exit code.</summary>
internal sealed record Run(int Code, string Out, string Error)
{
    private static readonly Lazy<string?> Python =
        new(() => Needs.OnPath("python3").FirstOrDefault(python => Process(python, "-c", "import numpy").Code == 0));

    private static readonly Lazy<string?> FullPython =
        new(() => Needs.OnPath("python3").FirstOrDefault(python => Process(python, "-c", "import scipy, h5py").Code == 0));

    public static string Dotnet { get; } = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";

    /// <summary>From the tool's own output: the copy beside the tests lacks what ASP.NET Core supplies to them.</summary>
    public static string ToolAssembly { get; } =
        Path.Combine(
            Needs.Root, "src", "Cli", Path.GetRelativePath(Path.Combine(Needs.Root, "tests"), AppContext.BaseDirectory),
            "MinimaxQP.Cli.dll");

    /// <summary>Runs the tool in this process.</summary>
    public static async Task<Run> ToolAsync(params string[] args)
    {
        using StringWriter output = new(), error = new();
        int code = await App.RunAsync(
            args, new Terminal(output, error, ErrorIsInteractive: false), TestContext.Current.CancellationToken);
        return new(code, output.ToString(), error.ToString());
    }

    public static Run NumPy(params string[] args)
    {
        Needs.Require(Python.Value is not null, "No python3 on the path has NumPy.");
        return Process(Python.Value, args);
    }

    /// <summary>Runs a script that needs SciPy and h5py in a folder, and asserts that it ends well.</summary>
    public static void SciPy(string script, string folder)
    {
        Needs.Require(FullPython.Value is not null, "No python3 on the path has SciPy and h5py.");
        Run run = Process(FullPython.Value, "-c", $"import os, sys\nos.chdir(sys.argv[1])\n{script}", folder);
        Assert.True(run.Code == 0, run.Error);
    }

    public static Run Process(string program, params string[] args) => Finish(Start(program, args));

    public static Process Start(string program, string[] args, params (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo(program, args) { RedirectStandardOutput = true, RedirectStandardError = true };
        foreach ((string name, string value) in environment)
            start.Environment[name] = value;
        return System.Diagnostics.Process.Start(start)!;
    }

    public static Run Finish(Process process)
    {
        using (process)
        {
            Task<string> output = process.StandardOutput.ReadToEndAsync(), error = process.StandardError.ReadToEndAsync();
            if (!process.WaitForExit(TimeSpan.FromMinutes(3)))
                process.Kill(entireProcessTree: true);
            process.WaitForExit();
            return new(process.ExitCode, output.Result, error.Result);
        }
    }

    /// <summary>Asserts exit code 2, and one line of complaint that holds the given words.</summary>
    public void AssertRefused(string words)
    {
        Assert.Equal((2, ""), (Code, Out));
        Assert.Contains(
            words, Assert.Single(Error.Split('\n', StringSplitOptions.RemoveEmptyEntries)), StringComparison.Ordinal);
    }
}
