namespace MinimaxQP.Kernels;

/// <summary>
/// One side of a two-way product: the vector that belongs to it, and its sums with the size of their terms.
/// </summary>
internal readonly record struct Way(Vec Values, Vec Sums, Vec Terms)
{
    public Way From(int start) => new(Values.From(start), Sums.From(start), Terms.From(start));
}
