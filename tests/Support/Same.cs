namespace MinimaxQP.Tests.Support;

internal static class Same
{
    /// <summary>Asserts that two problems mean the same, to the bit, however they spell it.</summary>
    public static void Problems(Problem expected, Problem actual)
    {
        static double[][] Numbers(Plain p) => [[p.Nx, p.Ny, p.M, p.Constant], p.C, p.Lower, p.Upper, .. p.G, .. p.D[..p.M]];
        Assert.Equal(Numbers(new Plain(expected)), Numbers(new Plain(actual)));
    }
}
