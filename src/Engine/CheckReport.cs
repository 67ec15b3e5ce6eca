namespace MinimaxQP;

/// <summary>What became of one claim of a result.</summary>
public enum CheckOutcome
{
    /// <summary>It was tested, and is false.</summary>
    Fails,

    /// <summary>It was tested, and is true.</summary>
    Holds,

    /// <summary>It was not tested.</summary>
    NotTested,
}

/// <summary>One claim of a result, and what the check made of it.</summary>
public sealed class CheckFinding
{
    internal CheckFinding(string claim, CheckOutcome outcome, string detail) =>
        (Claim, Outcome, Detail) = (claim, outcome, detail);

    /// <summary>One word, such as primal, dual, curvature, scope or conflict.</summary>
    public string Claim { get; }

    /// <summary>Whether it holds.</summary>
    public CheckOutcome Outcome { get; }

    /// <summary>For people: what holds, or where it fails, or why it was not tested.</summary>
    public string Detail { get; }

    /// <summary>The finding in one line.</summary>
    public override string ToString()
    {
        string outcome = Outcome == CheckOutcome.Holds ? "holds" : Outcome == CheckOutcome.Fails ? "FAILS" : "not tested";
        return $"{Claim,-17}{outcome,-12}{Detail}";
    }
}

/// <summary>The verdict of <see cref="Solver.Check"/>.</summary>
public sealed class CheckReport
{
    internal CheckReport(List<CheckFinding> findings) => Findings = findings.AsReadOnly();

    /// <summary>Whether no claim fails. A status that claims nothing, such as a limit, does not hold.</summary>
    public bool Holds => Findings.All(finding => finding.Outcome != CheckOutcome.Fails);

    /// <summary>Each claim, tested or not.</summary>
    public IReadOnlyList<CheckFinding> Findings { get; }

    /// <summary>A line for each finding.</summary>
    public override string ToString() => string.Join(Environment.NewLine, Findings);
}
