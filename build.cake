// dotnet tool restore, then: dotnet cake --target=build|lint|test|pack, or --target=bench --run="table1 --rows 1,2"

const string Solution = "Engine.sln";
const string Configuration = "Release";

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
    .Description("Writes the packages to artifacts/packages.")
    .Does(() => DotNetPack(Solution, new DotNetPackSettings { Configuration = Configuration, OutputDirectory = Argument("output", "artifacts/packages") }));

Task("bench")
    .Description("Runs the benchmark that --run names, with its options; without one, lists them.")
    .Does(() => DotNetRun("perf/Perf.csproj", Argument("run", "--help"), new DotNetRunSettings { Configuration = Configuration }));

RunTarget(Argument("target", "build"));
