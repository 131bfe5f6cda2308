"""The open system on the complete graph, as compiled loops. Both do the work that `simulate` does:
scalar piecewise quadratics, random replacements, and the error measured every 64n events."""

from typing import Any

import numpy as np
from numba import njit, uint64
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


@njit(fastmath=True)
def squared_error(x: Floats, center: Floats, curvature: Floats) -> float:
    """In the L_p† norm, for b = 1."""
    unspent = 1.0 - center.sum()
    side = int(unspent > 0)
    give, total = 0.0, 0.0
    for i in range(len(x)):
        give += 1 / curvature[i, side]
    for i in range(len(x)):
        total += (x[i] - center[i] - unspent / give / curvature[i, side]) ** 2
    return (len(x) - 1) * total


@njit(fastmath=True, inline="always")
def update(x: Floats, center: Floats, curvature: Floats, i: int, j: int, half_step: float) -> None:
    first, second = x[i] - center[i], x[j] - center[j]
    move = half_step * (curvature[i, int(first > 0)] * first - curvature[j, int(second > 0)] * second)
    x[i] -= move
    x[j] += move


@njit(fastmath=True)
def plain(seed: int, ends: Integers, n: int, kappa: float, p_update: float, events: int) -> float:
    """The loop as one first writes it."""
    np.random.seed(seed)
    x, center, curvature = np.full(n, 1 / n), np.random.uniform(-1, 1, n), np.random.uniform(1, kappa, (n, 2))
    total, blocks = 0.0, events // (64 * n)
    for block in range(blocks):
        for _ in range(64 * n):
            if np.random.random() < p_update:
                edge = np.random.randint(len(ends))
                update(x, center, curvature, ends[edge, 0], ends[edge, 1], 1 / (1 + kappa))
            else:
                i = np.random.randint(n)
                center[i] = np.random.uniform(-1, 1)
                curvature[i, 0], curvature[i, 1] = np.random.uniform(1, kappa), np.random.uniform(1, kappa)
        if block >= blocks // 2:
            total += squared_error(x, center, curvature)
    return total / (blocks - blocks // 2)


@njit(fastmath=True)
def tuned(random: Any, ends: Integers, n: int, kappa: float, p_update: float, events: int) -> float:
    """On NumPy's fastest generator, with one draw for both the event and the edge."""
    x, center, curvature = np.full(n, 1 / n), random.uniform(-1, 1, n), random.uniform(1, kappa, (n, 2))
    total, blocks = 0.0, events // (64 * n)
    for block in range(blocks):
        for _ in range(64 * n):
            draw = random.random()
            if draw < p_update:
                edge = min(int(draw / p_update * len(ends)), len(ends) - 1)
                update(x, center, curvature, ends[edge, 0], ends[edge, 1], 1 / (1 + kappa))
            else:
                i = int(random.random() * n)
                center[i] = 2 * random.random() - 1
                curvature[i, 0] = 1 + (kappa - 1) * random.random()
                curvature[i, 1] = 1 + (kappa - 1) * random.random()
        if block >= blocks // 2:
            total += squared_error(x, center, curvature)
    return total / (blocks - blocks // 2)
