"""The steady state as CVXPY poses it, and the decay as AutoLyap finds it."""

from typing import Any, Sequence

import cvxpy as cp
import numpy as np
from autolyap import IterationIndependent, SolverOptions
from autolyap.algorithms import NesterovConstant
from autolyap.problemclass import InclusionProblem, SmoothStronglyConvex

from peers import Matrix, projections


def steady_state_problem(graph: str, n: int, kappa: float, step: float, update_probability: float = 0.95) -> cp.Problem:
    """A Lyapunov function of x, x*, the multiplier and the own minimizers, for equal weights and alpha = c = |b| = 1.

    It is plainer than rcdcheck's, which also holds gradients and function values, so its bound is a little higher.
    """
    order = n * n + 5 * n
    gram, basis = cp.Variable((order, order), PSD=True), iter(np.eye(order))
    budget, zero = next(basis), np.zeros(order)
    constraints = [budget @ gram @ budget == 1]

    def feasible() -> Matrix:
        others = [next(basis) for _ in range(n - 1)]
        return np.array([budget - sum(others), *others])

    def in_ball() -> Matrix:
        center = next(basis)
        constraints.append(center @ gram @ center <= 1)
        return center

    def in_class(first: Sequence[Matrix], second: Sequence[Matrix]) -> None:
        move, change = first[0] - second[0], first[1] - second[1]
        constraints.append((change - move) @ gram @ (change - kappa * move) <= 0)

    def state(x: Matrix, optimum: Matrix, multiplier: Matrix, centers: Sequence[Matrix]) -> Matrix:
        return np.array([budget, multiplier, *x[1:], *optimum[1:], *centers])

    x, optimum, multiplier = feasible(), feasible(), next(basis)
    centers, gradients = [in_ball() for _ in range(n)], np.array([next(basis) for _ in range(n)])
    for i in range(n):
        in_class((centers[i], zero), (optimum[i], multiplier))
        in_class((centers[i], zero), (x[i], gradients[i]))
        in_class((optimum[i], multiplier), (x[i], gradients[i]))

    edges = projections(graph, [1] * n)
    events = [(update_probability / len(edges), state(x - step * edge @ gradients, optimum, multiplier, centers)) for edge in edges]
    for j in range(n):
        new_optimum, new_multiplier, new_centers = feasible(), next(basis), [*centers[:j], in_ball(), *centers[j + 1 :]]
        for i in range(n):
            in_class((new_optimum[i], new_multiplier), (new_centers[i], zero))
            if i != j:
                in_class((new_optimum[i], new_multiplier), (optimum[i], multiplier))
        events.append(((1 - update_probability) / n, state(x, new_optimum, new_multiplier, new_centers)))

    now = state(x, optimum, multiplier, centers)
    drift = sum(probability * after @ gram @ after.T for probability, after in events) - now @ gram @ now.T
    rows, columns = np.triu_indices(len(now))
    # The budget's own square never changes.
    constraints.append(drift[rows[1:], columns[1:]] == 0)
    norm = (x - optimum).T @ np.linalg.pinv(sum(edges) / len(edges)) @ (x - optimum)
    return cp.Problem(cp.Maximize(cp.trace(norm @ gram)), constraints)


def nesterov_decay(kappa: float, tolerance: float, solver: str, **settings: Any) -> float:
    """The squared rate of Nesterov's method with the usual constant momentum; NaN if AutoLyap finds none."""
    method, search = NesterovConstant(mu=1, L=kappa), IterationIndependent.LinearConvergence
    P, p, T, t = search.get_parameters_distance_to_solution(method)
    options = SolverOptions(backend="cvxpy", cvxpy_solver=solver, cvxpy_solver_params=settings)
    problem = InclusionProblem([SmoothStronglyConvex(1, kappa)])
    found = search.bisection_search_rho(
        problem, method, P, T, p=p, t=t, S_equals_T=True, s_equals_t=True, remove_C3=True, tol=tolerance, solver_options=options, verbosity=0
    )
    return found["rho"] or float("nan")
