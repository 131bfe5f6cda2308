"""Writes fixtures/reference.json from PEPit and CVXPY. Run it with `just reference`."""

import json
from importlib.metadata import version
from pathlib import Path
from typing import Any

from peers import pepit_worst, rate_problem

Row = dict[str, Any]


def allocation(quantity: str, weights: list[float], kappa: float, agent: int | None = None, graph: str = "complete") -> Row:
    """One worst case from PEPit; `agent` counts from 1."""
    value = pepit_worst(quantity, weights, kappa, (agent or 1) - 1, graph, solver="CLARABEL")
    scenario = {"weights": weights, "kappa": kappa, "graph": graph}
    return {"quantity": quantity, "agent": agent, "scenario": scenario, "value": float(f"{value:.8g}")}


def rate(graph: str, weights: list[float], kappa: float, step: float) -> Row:
    """One contraction factor from CVXPY."""
    problem, scale = rate_problem(graph, weights, kappa, step)
    value = 1 + scale * problem.solve(solver="CLARABEL")
    scenario = {"weights": weights, "kappa": kappa, "graph": graph, "step": step}
    return {"quantity": "rate", "agent": None, "scenario": scenario, "value": float(f"{value:.11g}")}


def main() -> None:
    heavy, uneven = [10, 1, 1, 1, 1], [1, 2, 4]
    rows = [allocation("shift", [1] * n, kappa) for n, kappa in [(2, 2), (2, 50), (3, 5), (5, 1.2), (5, 5), (5, 50), (10, 5)]]
    rows += [allocation("shift", weights, kappa, agent) for weights, kappa in [(heavy, 2), (uneven, 9)] for agent in (1, 3)]
    for weights, kappa in [([1] * 4, 5), (heavy, 2), (uneven, 9)]:
        rows += [allocation("minimizer", weights, kappa), allocation("multiplier", weights, kappa)]
        rows += [allocation("agent", weights, kappa, agent) for agent in (1, 3)]
    networks = [([1] * 5, 1.2, 1, "ring"), ([1] * 10, 5, 1, "ring"), (heavy, 1.2, 2, "complete"), ([2, 6, 3], 30, 2, "star")]
    rows += [allocation("network-shift", *arguments) for arguments in networks]
    graphs = [("path", 2, 0.5), ("path", 3, 0.1), ("complete", 5, 0.25), ("ring", 5, 0.1), ("ring", 30, 0.15), ("star", 6, 0.3)]
    rows += [rate(graph, [1] * n, 5, step) for graph, n, step in graphs] + [rate("ring", heavy, 2, 0.4)]
    source = ", ".join(f"{name} {version(name)}" for name in ("PEPit", "cvxpy", "clarabel"))
    body = ",\n    ".join(json.dumps(row) for row in rows)
    path = Path(__file__).parent.parent / "fixtures" / "reference.json"
    path.write_text(f'{{\n  "source": "{source}",\n  "values": [\n    {body}\n  ]\n}}\n')


if __name__ == "__main__":
    main()
