open MinimaxQP

// The nearest point to a moving target, on the simplex.
let problem =
    Problem(G11 = array2D [ [ 1.; 0. ]; [ 0.; 1. ] ], A = array2D [ [ 1.; 1. ] ], Lower = [| 1. |], Upper = [| 1. |])

do
    use solver = new ReusableSolver(problem.WithXBounds(0., infinity))
    solver.SetLinearTerms([| -0.5; 0. |], [||])
    printfn "%O" (solver.Solve().EnsureOptimal())

    solver.SetHessian(MatrixView.Diagonal [| 1.; 3. |])
    printfn "%O" (solver.Solve().EnsureOptimal())

// Helpers and literals mix.
printfn "%O" (Solver.Solve(Problem(G11 = MatrixView.Identity 2, A = array2D [ [ 1.; 1. ] ], H = [| 2. |])))
