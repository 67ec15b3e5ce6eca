using MinimaxQP.Memory;

namespace MinimaxQP.Cluster.Wire;

/// <summary>
/// The shape of a problem whose numbers travel as one run of doubles: the matrices by rows, then the vectors.
/// </summary>
/// <param name="Nx">The minimiser's variables.</param>
/// <param name="Ny">The maximiser's variables.</param>
/// <param name="Rows">The rows.</param>
/// <param name="Present">Whether each member is there, in the order of travel.</param>
/// <param name="Constant">The objective's constant.</param>
/// <param name="RowNames">For messages.</param>
[GenerateSerializer, Immutable, Alias("minimaxqp.layout")]
internal sealed record Layout(int Nx, int Ny, int Rows, bool[] Present, double Constant, string[]? RowNames)
{
    /// <summary>8 GiB.</summary>
    public const int MostNumbers = 1 << 30;

    public ProblemSize Size => new(Nx, Ny, Rows);

    /// <summary>The numbers in all.</summary>
    /// <exception cref="ArgumentException">There are too many, or the layout makes no sense.</exception>
    public int Length
    {
        get
        {
            if (Nx < 0 || Ny < 0 || Rows < 0 || Present.Length != Shapes.Length)
                throw new ArgumentException("The problem's layout is damaged.");
            double length = Shapes.Where((_, k) => Present[k]).Sum(shape => (double)shape.Rows * shape.Columns);
            return length <= MostNumbers
                ? (int)length
                : throw new ArgumentException("The problem has more than 8 GiB of numbers, the limit for a cluster.");
        }
    }

    /// <summary>The bytes of the problem on a worker, whose rows are padded.</summary>
    public long ProblemMemory => PartShapes().Sum(part => 8L * part.Rows * Matrix<double>.PaddedStride(part.Columns));

    /// <summary>The bytes of the problem and of its factor, without which a solve cannot begin.</summary>
    public double LeastMemory => ProblemMemory + 4 * N * N + (1 << 20);

    /// <summary>
    /// The bytes of the problem and of what most solves stay within: the factor, Q for a proof of convexity, and two
    /// active sets with every row whitened. A search, or a problem with very many rows, may need more.
    /// </summary>
    public double LikelyMemory => ProblemMemory + 8 * N * (N + 2 * (Rows + 3 * N + 2000)) + 400 * (Rows + N)
        + 8 * Math.Pow(Math.Min(Rows + N, 2000 + 2 * N), 2) + (16 << 20);

    private double N => (double)Nx + Ny;

    private (int Rows, int Columns)[] Shapes =>
    [
        (Nx, Nx), (Nx, Ny), (Ny, Ny), (Rows, Nx), (Rows, Ny),
        (1, Nx), (1, Ny), (1, Rows), (1, Rows), (1, Rows), (1, Nx), (1, Nx), (1, Ny), (1, Ny),
    ];

    public static Layout Of(Problem problem)
    {
        ProblemSize size = problem.GetSize();
        bool[] present = [.. Members(problem).Select(member => !member.IsEmpty)];
        return new(size.Nx, size.Ny, size.Rows, present, problem.Constant, problem.RowNames?.ToArray());
    }

    public static MatrixView[] Members(Problem p) =>
    [
        p.G11, p.G12, p.G22, p.A, p.B,
        .. new[] { p.Cx, p.Cy, p.H, p.Lower, p.Upper, p.XLower, p.XUpper, p.YLower, p.YUpper }
            .Select(vector => new MatrixView(vector, 1, vector?.Length ?? 0)),
    ];

    /// <summary>The shape of each matrix, and then of all the vectors as one row.</summary>
    public (int Rows, int Columns)[] PartShapes()
    {
        int length = Length;
        (int Rows, int Columns)[] matrices =
            [.. Shapes[..Manifest.Matrices].Select((shape, k) => Present[k] ? shape : default)];
        return [.. matrices, (1, length - matrices.Sum(shape => shape.Rows * shape.Columns))];
    }

    /// <summary>The problem, with its matrices viewing their parts in place.</summary>
    public Problem Over(Matrix<double>[] parts)
    {
        (int Rows, int Columns)[] shapes = Shapes;
        Slice<double> vectors = parts[Manifest.Matrices].Row(0);
        int next = 0;
        MatrixView Matrix() => MatrixView.Of(parts[next++]);
        double[]? Vector()
        {
            Slice<double> values = vectors.First(Present[next] ? shapes[next].Columns : 0);
            (vectors, next) = (vectors.From(values.Length), next + 1);
            return values.Length > 0 ? values.Span.ToArray() : null;
        }

        return new Problem
        {
            G11 = Matrix(),
            G12 = Matrix(),
            G22 = Matrix(),
            A = Matrix(),
            B = Matrix(),
            Cx = Vector(),
            Cy = Vector(),
            H = Vector(),
            Lower = Vector(),
            Upper = Vector(),
            XLower = Vector(),
            XUpper = Vector(),
            YLower = Vector(),
            YUpper = Vector(),
            Constant = Constant,
            RowNames = RowNames,
        };
    }
}
