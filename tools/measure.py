"""Timing rcdcheck as a whole process, and anything else as a call."""

import json
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any, Callable, TypeVar

ROOT = Path(__file__).parent.parent
BINARY = ROOT / "target" / "release" / "rcdcheck"
Value = TypeVar("Value")


def timed(work: Callable[[], Value], repeats: int) -> tuple[float, Value]:
    """The median seconds of some repeats, and the last result."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), result


def ours(line: str, repeats: int = 1) -> tuple[float, Any]:
    """The median seconds of a command, and its JSON."""
    command = [str(BINARY), *line.split(), "--format", "json"]
    seconds, output = timed(lambda: subprocess.run(command, check=True, capture_output=True).stdout, repeats)
    return seconds, json.loads(output)


def footprint(line: str) -> tuple[float, float, Any]:
    """Seconds, peak megabytes and JSON of a command. GNU time keeps Python's own memory out of it."""
    with tempfile.NamedTemporaryFile("r") as log:
        command = ["time", "--format=%M", f"--output={log.name}", str(BINARY), *line.split(), "--format", "json"]
        seconds, output = timed(lambda: subprocess.run(command, check=True, capture_output=True).stdout, 1)
        return seconds, int(log.read()) / 1024, json.loads(output)


def grid_claim(folder: str, kappas: int) -> str:
    """A file that claims Proposition 2 on 5 sizes up to 10, 4 budgets, and this many values of kappa."""
    path = Path(folder) / f"grid-{kappas}.toml"
    values = [round(1.1 + 49 * k / kappas, 4) for k in range(kappas)]
    over = f"agents = [2, 4, 6, 8, 10]\nbudget = [1, 2, 3, 4]\nkappa = {values}"
    path.write_text(f'[[claim]]\nid = "grid"\nquantity = "shift"\nbound = "min(psi, chi, theta)"\n[claim.over]\n{over}\n')
    return str(path)


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 1 else f"{seconds:.3g} s"
