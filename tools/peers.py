"""The worst cases as PEPit and CVXPY pose them, with nothing shared with rcdcheck's own programs."""

from typing import Any, Sequence

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray
from PEPit import PEP, Expression, Point
from PEPit.functions import SmoothStronglyConvexFunction

Matrix = NDArray[np.float64]
Edge = tuple[int, int]


def edges_of(graph: str, n: int) -> list[Edge]:
    """The edges of a named graph."""
    return {
        "complete": [(i, j) for i in range(n) for j in range(i + 1, n)],
        "ring": [(i, (i + 1) % n) for i in range(n)],
        "path": [(i, i + 1) for i in range(n - 1)],
        "star": [(0, j) for j in range(1, n)],
    }[graph]


def projections(graph: str, weights: Sequence[float]) -> list[Matrix]:
    """Q_ij for each edge."""
    found = []
    for i, j in edges_of(graph, len(weights)):
        v = np.zeros(len(weights))
        v[i], v[j] = weights[j], -weights[i]
        found.append(np.outer(v, v) / (v @ v))
    return found


def pepit_worst(
    quantity: str, weights: Sequence[float], kappa: float, agent: int = 0, graph: str = "complete", **solver: Any
) -> float:
    """PEPit's full program, for alpha = c = |b| = 1. Norms are returned as norms, and shifts squared."""
    problem = PEP()
    budget = Point()
    problem.add_constraint(budget**2 == 1)

    def cost() -> SmoothStronglyConvexFunction:
        function = problem.declare_function(SmoothStronglyConvexFunction, mu=1, L=kappa)
        problem.add_constraint(function.stationary_point() ** 2 <= 1)
        return function

    def minimizer(costs: Sequence[SmoothStronglyConvexFunction]) -> tuple[list[Point], Point]:
        # The budget is substituted and not imposed, or the program would have no interior.
        multiplier, points = Point() / float(np.dot(weights, weights)) ** 0.5, [Point() for _ in weights[1:]]
        first = budget
        for weight, point in zip(weights[1:], points):
            first = first - weight * point
        points.insert(0, first / weights[0])
        for function, weight, point in zip(costs, weights, points):
            function.add_point((point, weight * multiplier, Expression()))
        return points, multiplier

    costs = [cost() for _ in weights]
    points, multiplier = minimizer(costs)
    if quantity in ("shift", "network-shift"):
        after, _ = minimizer(costs[:agent] + [cost()] + costs[agent + 1 :])
        vectors = [x - y for x, y in zip(points, after)]
    else:
        vectors = {"minimizer": points, "multiplier": [multiplier], "agent": [points[agent]]}[quantity]
    norm = np.eye(len(vectors))
    if quantity == "network-shift":
        norm = np.linalg.pinv(np.mean(projections(graph, weights), axis=0), rcond=1e-10)
    terms = [float(norm[i, j]) * (vectors[i] * vectors[j]) for i, j in zip(*np.nonzero(norm))]
    problem.set_performance_metric(sum(terms[1:], terms[0]))
    value = float(problem.solve(verbose=0, **solver))
    return value if quantity.endswith("shift") else value**0.5


def rate_problem(graph: str, weights: Sequence[float], kappa: float, step: float) -> tuple[cp.Problem, float]:
    """The program for the contraction factor, from its definition as a sum over edges.

    The factor is 1 + scale * value. Without that scaling the solvers' tolerances swamp the progress.
    """
    n, blocks = len(weights), projections(graph, weights)
    laplacian = np.mean(blocks, axis=0)
    values, vectors = np.linalg.eigh(laplacian)
    inverse = np.linalg.pinv(laplacian, rcond=1e-10)
    e = np.hstack([vectors[:, 1:], np.zeros((n, n))])
    g = np.hstack([np.zeros((n, n - 1)), np.eye(n)])
    after = np.mean([(e - step * q @ g).T @ inverse @ (e - step * q @ g) for q in blocks], axis=0)
    before = e.T @ inverse @ e
    gram = cp.Variable((2 * n - 1, 2 * n - 1), PSD=True)
    constraints = [cp.sum(cp.multiply(before * values[1], gram)) == 1]
    constraints += [(g[i] - e[i]) @ gram @ (kappa * e[i] - g[i]) >= 0 for i in range(n)]
    return cp.Problem(cp.Maximize(cp.sum(cp.multiply((after - before) / step, gram))), constraints), step * values[1]
