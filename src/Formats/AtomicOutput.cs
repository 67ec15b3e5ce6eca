namespace MinimaxQP.Formats;

/// <summary>Output that appears whole or not at all: it is written beside its place, and then renamed.</summary>
internal static class AtomicOutput
{
    /// <summary>Refuses, before any long work, a path that cannot be a file.</summary>
    public static void CheckFile(string path)
    {
        if (Directory.Exists(path) || Path.EndsInDirectorySeparator(path))
            throw new IOException($"{path} is a folder; name a file.");
        if (Path.GetDirectoryName(Path.GetFullPath(path)) is { } folder && !Directory.Exists(folder))
            throw new DirectoryNotFoundException($"{path} cannot be written: there is no folder {folder}.");
    }

    /// <summary>A device such as /dev/stdout must be written to, never replaced.</summary>
    public static bool IsDevice(string path) => Path.GetFullPath(path) is var full && full.StartsWith("/dev/", StringComparison.Ordinal) && !full.StartsWith("/dev/shm/", StringComparison.Ordinal);

    public static void WriteFile(string path, Action<Stream> write)
    {
        CheckFile(path);
        if (IsDevice(path))
        {
            using var device = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
            write(device);
            return;
        }

        string target = Resolve(path), staging = Beside(target);
        try
        {
            using (var stream = new FileStream(staging, FileMode.CreateNew, FileAccess.Write))
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            File.Move(staging, target, overwrite: true);
        }
        finally
        {
            File.Delete(staging);
        }
    }

    public static void WriteFolder(string path, Action<string> write)
    {
        string target = Resolve(Path.TrimEndingDirectorySeparator(path)), staging = Beside(target), old = Beside(target);
        try
        {
            Directory.CreateDirectory(staging);
            write(staging);
            if (Directory.Exists(target))
                Directory.Move(target, old);
            Directory.Move(staging, target);
            if (Directory.Exists(old))
                Directory.Delete(old, recursive: true);
        }
        finally
        {
            if (Directory.Exists(staging))
                Directory.Delete(staging, recursive: true);
        }
    }

    private static string Resolve(string path) => (Path.Exists(path) ? File.ResolveLinkTarget(Path.GetFullPath(path), returnFinalTarget: true)?.FullName : null) ?? Path.GetFullPath(path);

    private static string Beside(string target) => Path.Combine(Path.GetDirectoryName(target)!, $".{Path.GetRandomFileName()}.partial");
}
