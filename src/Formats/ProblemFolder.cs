using MinimaxQP.Formats.NumPy;
using MinimaxQP.Formats.Text;

namespace MinimaxQP.Formats;

/// <summary>A problem as a folder with one .npy or .csv file for each key, in any letter case.</summary>
internal static class ProblemFolder
{
    /// <summary>Where a generated folder keeps its planted solution.</summary>
    public const string SolutionName = "solution.json";

    public static bool HoldsProblem(string folder) => ArrayFiles(folder).Any(file => Stem(file).ToUpperInvariant() is "G11" or "G22" or "P");

    public static Problem Read(string folder)
    {
        Dictionary<string, string> files = FindMembers(folder);
        if (files.Count == 0)
            throw new InvalidDataException("the folder has no .npy or .csv file named after a key, such as G11.npy.");
        var tables = files.Where(file => !IsNpy(file.Value)).ToDictionary(file => file.Key, file => Faults.In(Path.GetFileName(file.Value), () => CsvText.Read(file.Value)));
        return ProblemAssembler.Assemble(files.ToDictionary(file => file.Key, file => Faults.In(
            Path.GetFileName(file.Value),
            () => IsNpy(file.Value) ? NpyReader.ReadFile(file.Value, symmetric: file.Key is "G11" or "G22" or "P") : CsvArray.Read(tables[file.Key], Keys.NoLimit(file.Key), tables.Values))));
    }

    public static void Write(Problem problem, string folder, CancellationToken token) => AtomicOutput.WriteFolder(folder, staging =>
    {
        foreach ((string key, RawArray array) in Keys.Members(problem))
        {
            using FileStream stream = File.Create(Path.Combine(staging, key + ".npy"));
            NpyWriter.Write(array, scalar: key == "constant", stream, token);
        }
    });

    public static void CheckReplaceable(string folder)
    {
        if (File.Exists(folder))
            throw new IOException($"{folder} is a file, so it cannot be the folder of a problem.");
        if (Directory.Exists(folder)
            && Directory.EnumerateFileSystemEntries(folder).FirstOrDefault(entry => !IsOurs(entry)) is { } stranger)
        {
            throw new IOException($"{folder} already holds {Path.GetFileName(stranger)}; name a new or an empty folder.");
        }
    }

    private static bool IsOurs(string entry) => File.Exists(entry) && (Path.GetFileName(entry) == SolutionName || (IsNpy(entry) && Keys.Minimax.Contains(Stem(entry))));

    private static Dictionary<string, string> FindMembers(string folder)
    {
        string[] files = [.. ArrayFiles(folder).Order(StringComparer.Ordinal)];
        bool Has(string key) => files.Any(file => Stem(file).Equals(key, StringComparison.OrdinalIgnoreCase));
        string[] known = Has("P") && !Has("G11") && !Has("G22") ? Keys.PlainQp : Keys.Minimax;
        var members = new Dictionary<string, string>();
        foreach (string file in files)
        {
            (string key, int distance) = Keys.Nearest(Stem(file), known);

            // Other files are ignored, but ignoring a misspelt key would quietly solve another problem.
            if (distance == 1 && Math.Max(key.Length, Stem(file).Length) > 2 && !Has(key))
                throw new InvalidDataException($"{Path.GetFileName(file)} is not named after a key; did you mean {key}{Path.GetExtension(file)}?");
            if (distance == 0 && !members.TryAdd(key, file))
                throw new InvalidDataException($"both {Path.GetFileName(members[key])} and {Path.GetFileName(file)} give {key}; remove one.");
        }

        foreach (string name in Directory.EnumerateFiles(folder).Select(file => Path.GetFileName(file)))
        {
            string stem = name.Split('.')[0];
            if (Keys.IsKnown(stem) && !Has(stem) && Path.GetExtension(name) is ".txt" or ".tsv" or ".csv" or ".npz" or ".mat" or ".xlsx")
                throw new InvalidDataException($"{name} would be ignored; save it as {stem}.csv or {stem}.npy, or give it another name.");
            if (stem is "lb" or "ub" && files.Any(file => Path.GetFileName(file) == name) && !known.Contains(stem))
                throw new InvalidDataException($"{name} is read only beside P; here the bounds are xLower, xUpper, yLower and yUpper.");
        }

        return members;
    }

    private static IEnumerable<string> ArrayFiles(string folder) =>
        Directory.EnumerateFiles(folder).Where(file => (IsNpy(file) || file.EndsWith(".csv", StringComparison.OrdinalIgnoreCase)) && Path.GetFileName(file)[0] is not ('.' or '~'));

    private static bool IsNpy(string file) => file.EndsWith(".npy", StringComparison.OrdinalIgnoreCase);

    private static string Stem(string file) => Path.GetFileNameWithoutExtension(file).Trim();
}
