namespace MinimaxQP.Numerics;

internal static class Sign
{
    /// <summary>
    /// ±1 or 0. Unlike <see cref="Math.Sign(double)"/> it does not throw on a NaN, which is left to the check.
    /// </summary>
    public static int Of(double value) => value > 0 ? 1 : value < 0 ? -1 : 0;
}
