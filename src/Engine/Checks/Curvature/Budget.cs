using MinimaxQP.Kernels;

namespace MinimaxQP.Checks.Curvature;

/// <summary>The arithmetic that an enumeration may still do.</summary>
internal sealed class Budget(double operations, Watch watch)
{
    public bool IsSpent => operations < 0;

    /// <summary>Returns false once there is none left.</summary>
    public bool Spend(double cost)
    {
        watch.Check();
        operations -= cost;
        return !IsSpent;
    }
}
