using MinimaxQP.Checks;
using MinimaxQP.Input;
using MinimaxQP.Numerics;
using MinimaxQP.Steps;

namespace MinimaxQP.Strategy;

/// <summary>
/// What a solve has to show for one problem, by whatever route, and the checks that it must pass to get here.
/// </summary>
internal sealed class Evidence
{
    public readonly KktCheck Check;
    public readonly Answer Answer;
    public readonly Certificate Certificate;

    private readonly ProblemData data;
    private readonly Tidying tidying;

    public Evidence(Bench bench, double tolerance)
    {
        data = bench.Data;
        Check = new KktCheck(bench.Data, bench.Dense, bench.Arena);
        Answer = new Answer(bench.Data, bench.Arena);
        Certificate = new Certificate(bench.Data, bench.Dense, bench.Arena);
        tidying = new Tidying(bench.Data, Check, tolerance, bench.Arena);
    }

    /// <summary>Makes a candidate the answer if it passes the check, which must have just measured it.</summary>
    public bool AcceptMeasured(Vec z, Vec u)
    {
        if (!tidying.Run(z, u) || !double.IsFinite(Check.Objective))
            return false;
        Answer.Take(tidying.Z, tidying.U, Check);
        return true;
    }

    /// <summary>Makes a candidate the answer if it passes the check, and else keeps it if it is the best so far.</summary>
    public bool Accept(Vec z, Vec u)
    {
        Check.Measure(z, u);
        Answer.TakeIfBetter(z, u, Check);
        return AcceptMeasured(z, u);
    }

    /// <summary>
    /// Whether the errors of the answer just accepted are rounding, or at least small as the caller sees them. Far from
    /// the origin a point can be within the tolerance and still on the wrong face, so a proposal must meet this too.
    /// </summary>
    public bool IsClean(double rounding = 2 * Tolerances.SumRounding)
    {
        bool IsSmall(double error, double terms) => error <= Tolerances.PlainError + rounding * terms;
        for (int constraint = 0; constraint < Answer.U.Length; constraint++)
        {
            double error = Answer.U[constraint] != 0 ? Math.Abs(Check.Gap(constraint)) : Check.Violation(constraint);
            if (!IsSmall(error, Check.Terms[constraint]))
                return false;
        }

        for (int j = 0; j < Answer.Z.Length; j++)
        {
            // A cost that is lost in the rounding of its entry's terms may be pulling along a ray.
            double cost = Answer.U[data.M + j] == 0 ? Math.Abs(data.C[j]) : 0;
            bool isHidden = rounding < Tolerances.Touching && cost > Tolerances.ComputedZero
                && Tolerances.Touching * Check.GradientTerms[j] > cost;
            if (isHidden || !IsSmall(Math.Abs(Check.Gradient[j]), Check.GradientTerms[j]))
                return false;
        }

        return true;
    }

    /// <summary>Keeps an iterate to report, whatever its residuals.</summary>
    public void KeepLast(Vec z, Vec u)
    {
        Check.Measure(z, u);
        Answer.Clear();
        Answer.Take(z, u, Check);
    }
}
