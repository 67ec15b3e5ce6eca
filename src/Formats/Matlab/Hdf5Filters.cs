namespace MinimaxQP.Formats.Matlab;

/// <summary>Puts off the change to PureHDF's filters until a file needs them, since loading it slows every start.</summary>
internal static class Hdf5Filters
{
    private static readonly Lazy<bool> Installed = new(() =>
    {
        BoundedDeflate.Install();
        return true;
    });

    /// <summary>Set by an application that owns its process.</summary>
    public static bool BoundChunks { get; set; }

    public static void Prepare() => _ = BoundChunks && Installed.Value;
}
