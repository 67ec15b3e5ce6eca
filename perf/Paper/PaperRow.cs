using System.Globalization;

namespace MinimaxQP.Perf.Paper;

/// <summary>A row of Ren and Zhang's Table 1: its sizes, and the figures they report from MATLAB on 16 cores.</summary>
internal sealed record PaperRow(
    int Number, int Nx, int Ny, int M, int Active, double Adds, double Drops, double Seconds, double Operations,
    double PointError, double MultiplierError)
{
    private static readonly PaperRow[] All =
    [
        new(1, 100, 200, 300, 100, 105.5, 5.5, 0.0065, 6e8, 5.923e-14, 5.586e-12),
        new(2, 1000, 500, 1500, 250, 299.65, 49.65, 0.2945, 1321e8, 2.314e-13, 2.177e-12),
        new(3, 1000, 1000, 2000, 500, 539.25, 39.25, 0.9421, 6624e8, 3.026e-13, 5.041e-12),
        new(4, 1000, 2000, 3000, 1000, 1043.6, 43.6, 4.8299, 52822e8, 4.455e-13, 1.242e-11),
        new(5, 5000, 10000, 15000, 5000, 5234.05, 234.05, 902.9232, 33056585e8, 2.502e-12, 1.692e-10),
        new(6, 10000, 20000, 30000, 10000, 10450.5, 450.5, 9260.9908, 525168646e8, 4.993e-12, 4.721e-10),
    ];

    public double N => Nx + Ny;

    public bool IsLarge => Number >= 5;

    /// <summary>
    /// The flops to factor G, whiten only the rows that end active, and form and factor their Gram matrix.
    /// </summary>
    public double FloorFlops => N * N * N / 3 + Active * N * N + N * Active * Active + Math.Pow(Active, 3) / 3;

    public static PaperRow Numbered(string number) => Numbered(int.Parse(number, CultureInfo.InvariantCulture));

    public static PaperRow Numbered(int number) => All[number - 1];

    public ProblemGenerator Generator(int seed) => new(ProblemType.Type2, Nx, Ny, M, Active, seed);
}
