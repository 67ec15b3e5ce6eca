// Written against release 1, and never edited: .ci/check-release builds it on that release and on this one.
using MinimaxQP;
using MinimaxQP.Formats;

Problem problem = new()
{
    G11 = new double[,] { { 2, 0 }, { 0, 2 } },
    G12 = new double[][] { [1], [0] },
    G22 = new MatrixView(new double[] { -2 }, 1, 1),
    Cx = [-4, 1],
    A = new double[,] { { 1, 1 } },
    B = new double[,] { { 1 } },
    H = [-1],
};
var options = new SolverOptions { Method = SolveMethod.Stepwise, Backend = Backend.Managed, Threads = 1, Certify = true };
SolveResult result = Solver.Solve(problem, options, CancellationToken.None);
(_, int adds, int drops, SolveMethod method, _, _) = result.Stats;
Console.WriteLine($"{Show(result)} {adds} {drops} {method} {result.Multipliers.Rows[0]:F6}");

using (var solver = new ReusableSolver(problem, null))
{
    double[] cost = [-3, 1];
    solver.SetLinearTerms(cost, default);
    solver.SetLinearTerms([-3, 2], []);
    solver.SetXBounds(null, stackalloc double[] { 1, 1 });
    solver.SetH([-0.5]);
    solver.StartFrom([]);
    solver.StartFrom(result);
    solver.SolveInto(result);
    Console.WriteLine(Show(result));
}

PlantedProblem planted = new ProblemGenerator(ProblemType.Type2, 20, 30, 40, 10, 7).Generate();
await foreach (BatchItem<Problem> item in new BatchSolver().SolveAsync([planted.Problem]))
    Console.WriteLine(Show(item.Result!));

ProblemFile.Write(problem with { Constant = 1 }, "compatible.json");
ResultFile.Write(Solver.Solve(ProblemFile.Read("compatible.json")), "compatible.result.json");
Console.WriteLine(Show(ResultFile.Read("compatible.result.json")));
Console.WriteLine(Solver.Solve(problem with { XLower = [2, 2], YLower = [0] }).Status);
Console.WriteLine(BackendInfo.Discover().Count);

static string Show(SolveResult result) => $"{result.Status} {result.Scope} {result.Objective:F6} {result.X[0]:F6} {result.Active.Count}";
