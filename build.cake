// dotnet tool restore, then: dotnet cake --target=build|lint|test|pack, or --target=bench --run="table1 --rows 1,2"

const string Solution = "Engine.sln";
const string Configuration = "Release";
const string Platforms = "linux-x64 linux-arm64 linux-musl-x64 linux-musl-arm64 osx-x64 osx-arm64 win-x64 win-arm64";

Task("build")
    .Description("Builds everything, with the analyzers' and the nullable warnings as errors.")
    .Does(() => DotNetBuild(Solution, new DotNetBuildSettings { Configuration = Configuration }));

Task("lint")
    .Description("Also checks the formatting and the code style.")
    .IsDependentOn("build")
    .Does(() => DotNetFormat(Solution, new DotNetFormatSettings { VerifyNoChanges = true, NoRestore = true }));

Task("test")
    .Description("Runs the tests.")
    .Does(() => DotNetTest(Solution, new DotNetTestSettings { Configuration = Configuration }));

Task("pack")
    .Description("Writes the packages to artifacts/packages, with the tool precompiled for each of --platforms.")
    .Does(() => DotNetPack(Solution, new DotNetPackSettings
    {
        Configuration = Configuration,
        OutputDirectory = Argument("output", "artifacts/packages"),
        EnvironmentVariables = new Dictionary<string, string> { ["ToolPlatforms"] = Argument("platforms", Platforms) },
    }));

Task("bench")
    .Description("Runs the benchmark that --run names, with its options; without one, lists them.")
    .Does(() => DotNetRun("perf/Perf.csproj", Argument("run", "--help"), new DotNetRunSettings { Configuration = Configuration }));

RunTarget(Argument("target", "build"));
