using MinimaxQP.Generators;

namespace MinimaxQP;

/// <summary>The two families of random problems in Ren and Zhang's Section 6.1.</summary>
public enum ProblemType
{
    /// <summary>The planted point is a local minimax point. Most such problems are also unbounded.</summary>
    Type1 = 1,

    /// <summary>The planted point is the global minimax point.</summary>
    Type2 = 2,
}

/// <summary>
/// Describes a random problem. The same description gives the same problem on every machine, up to rounding.
/// </summary>
/// <param name="Type">The family.</param>
/// <param name="Nx">The minimiser's variables.</param>
/// <param name="Ny">The maximiser's variables.</param>
/// <param name="Rows">The rows that involve y.</param>
/// <param name="Active">How many of them are active at the planted point: at most <paramref name="Ny"/>.</param>
/// <param name="Seed">Picks the problem.</param>
public sealed record ProblemGenerator(ProblemType Type, int Nx, int Ny, int Rows, int Active, long Seed)
{
    /// <summary>Further rows on x alone, which come after the others.</summary>
    public int XRows { get; init; }

    /// <summary>Whether every entry of x has two bounds.</summary>
    public bool XBox { get; init; }

    /// <summary>
    /// How many of the minimiser's rows and boxed entries are active at the planted point: at most <see cref="Nx"/>.
    /// </summary>
    public int XActive { get; init; }

    private long MostXActive => Math.Min(Nx, (long)XRows + (XBox ? Nx : 0));

    /// <summary>Draws the problem.</summary>
    /// <exception cref="ArgumentException">The sizes contradict each other.</exception>
    /// <exception cref="InsufficientMemoryException">The problem would not fit in memory.</exception>
    public PlantedProblem Generate(CancellationToken cancellationToken = default)
    {
        string? fault = !Enum.IsDefined(Type) ? "The type must be 1 or 2."
            : Nx < 0 || Ny < 0 || Rows < 0 || Active < 0 || XRows < 0 || XActive < 0 ? "No size may be negative."
            : Nx == 0 && Ny == 0 ? "The problem needs at least one variable."
            : Ny == 0 && Rows > 0 ? "Rows that involve y need ny to be at least 1."
            : Nx == 0 && XRows > 0 ? "Rows on x need nx to be at least 1."
            : Active > Math.Min(Rows, Ny) ? $"At most min(m, ny) = {Math.Min(Rows, Ny)} rows can be active, not {Active}."
            : XActive > MostXActive ? $"At most {MostXActive} of the minimiser's constraints can be active, not {XActive}."
            : null;
        if (fault is not null)
            throw new ArgumentException(fault);
        using var blocks = new RandomBlocks(this, cancellationToken);
        return Planting.Plant(this, blocks, cancellationToken);
    }
}

/// <summary>A random problem and the minimax point that it was built around.</summary>
public sealed class PlantedProblem
{
    internal PlantedProblem(Problem problem, SolveResult solution) => (Problem, Solution) = (problem, solution);

    /// <summary>The problem.</summary>
    public Problem Problem { get; }

    /// <summary>The planted point, with its multipliers and objective.</summary>
    public SolveResult Solution { get; }
}
