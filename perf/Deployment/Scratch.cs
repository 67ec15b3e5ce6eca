using System.Diagnostics;

namespace MinimaxQP.Perf.Deployment;

/// <summary>A temporary folder outside the checkout, where packages and programs are built as a user would.</summary>
internal sealed class Scratch : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("minimaxqp-");

    public string Feed => this["feed"];

    public string this[string name] => Path.Combine(folder.FullName, name);

    /// <summary>Runs a program to its end and returns its standard output. Throws if it fails.</summary>
    public static string Run(string program, params string[] arguments)
    {
        using Process process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true })!;
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0 ? output : throw new InvalidOperationException($"{program} failed:\n{output}");
    }

    public void Pack(string project) => Run("dotnet", "pack", project, "--output", Feed, "-p:RunAnalyzers=false");

    /// <summary>Writes a console project, and returns its folder.</summary>
    public string Project(string name, string source, string settings = "")
    {
        string path = Directory.CreateDirectory(this[name]).FullName;
        File.WriteAllText(Path.Combine(path, "Program.cs"), source);
        File.WriteAllText(Path.Combine(path, $"{name}.csproj"), $"""
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup>
                <OutputType>Exe</OutputType>
                <TargetFramework>net10.0</TargetFramework>
                <ImplicitUsings>enable</ImplicitUsings>
              </PropertyGroup>
              {settings}
            </Project>
            """);
        return path;
    }

    public void Dispose() => folder.Delete(recursive: true);
}
