"""What the benchmarks share: running a command for its time and memory, and judging a figure."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("RTUSCOPE", ROOT / "build" / "rtuscope"))
TOOLS = PROGRAM.parent / "tests"

missed: list[str] = []


@dataclass
class Cost:
    seconds: float
    megabytes: float


def cost(*command: object, runs: int = 1) -> Cost:
    """The best wall time of some runs, and the peak memory. The output is thrown away."""
    costs = []
    for _ in range(runs):
        # A child of this process would count this process's memory as its own.
        with tempfile.NamedTemporaryFile("r") as peak:
            words = ["/usr/bin/time", "-q", "-f", "%M", "-o", peak.name, *map(str, command)]
            start = time.monotonic()
            done = subprocess.run(words, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
            seconds = time.monotonic() - start
            if done.returncode > 1:
                sys.exit(f"{command} failed: {done.stderr.decode()}")
            costs.append(Cost(seconds, int(peak.read()) / 1024))
    return min(costs, key=lambda one: one.seconds)


def in_turns(*commands: Sequence[object], rounds: int = 7) -> list[list[Cost]]:
    """Each command's cost in each round. They take turns, so that a slow spell hits them all."""
    table = [[cost(*command) for command in commands] for _ in range(rounds)]
    return [list(column) for column in zip(*table)]


def time_ratio(costs: list[Cost], others: list[Cost]) -> float:
    """How many times as long one command takes as another, in the median round."""
    return statistics.median(one.seconds / other.seconds for one, other in zip(costs, others))


def median_seconds(costs: list[Cost]) -> float:
    return statistics.median(one.seconds for one in costs)


def peak_megabytes(costs: list[Cost]) -> float:
    return max(one.megabytes for one in costs)


def report(what: str, figure: str, target: str, met: bool) -> None:
    print(f"{what:<52} {figure:<26} {target:<20} {'ok' if met else 'MISSED'}", flush=True)
    if not met:
        missed.append(what)


def finish() -> None:
    sys.exit(1 if missed else 0)
