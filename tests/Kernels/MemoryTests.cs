using MinimaxQP.Memory;

namespace MinimaxQP.Tests.Kernels;

public unsafe class MemoryTests
{
    [Fact]
    public void An_arena_hands_out_aligned_memory_that_does_not_overlap()
    {
        using var arena = new Arena(long.MaxValue);
        Vec[] vectors = [.. new[] { 1, 7, 100_000, 3, 16_000, 900, 400_000 }.Select(arena.Vector)];
        foreach (Vec vector in vectors)
            vector.Span.Fill(vector.Length);
        Assert.All(
            vectors,
            vector => Assert.Equal((0, -1), ((nint)vector.Data % 64, vector.Span.IndexOfAnyExcept(vector.Length))));
    }

    [Fact]
    public void Offsets_are_64_bit()
    {
        var matrix = new Matrix(null, 100_000, 100_000, 100_000);
        Assert.Equal(99_999L * 100_000 * sizeof(double), (long)matrix.Row(99_999).Data);
        Assert.Equal((99_999L * 100_000 + 5) * sizeof(double), (long)matrix.Block(99_999, 5, 1, 1).Data);
    }

    [Fact]
    public void The_pool_reuses_blocks_up_to_its_cap_and_frees_those_left_idle()
    {
        using var pool = new BlockPool(3 << 20, TimeSpan.FromHours(1));
        NativeBlock first = pool.Rent(2 << 20), second = pool.Rent(2 << 20);
        pool.Return(first);
        pool.Return(second);
        Assert.True(second.Data == null);
        Assert.Same(first, pool.Rent((2 << 20) - 100));
        pool.Return(first);
        pool.Trim();
        Assert.Equal(2 << 20, pool.IdleBytes);
        pool.Trim();
        Assert.Equal((0, 0), (pool.IdleBytes, (nint)first.Data));
    }

    [Fact]
    public void The_pool_trims_itself()
    {
        using var pool = new BlockPool(1 << 20, TimeSpan.FromMilliseconds(5));
        pool.Return(pool.Rent(1));
        Assert.True(SpinWait.SpinUntil(() => pool.IdleBytes == 0, TimeSpan.FromMinutes(1)));
    }
}
