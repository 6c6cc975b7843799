"""Time a command from a cold start, and measure its memory. Needs Linux."""

import os
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

MASSCAL = (sys.executable, "-m", "masscal")


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    megabytes: float


def cost(command: Sequence[object]) -> Cost:
    start = time.perf_counter()
    process = subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"{command} ended with status {process.returncode}")
    return Cost(time.perf_counter() - start, usage.ru_maxrss / 1000)


def best_costs(commands: Mapping[str, Sequence[object]], rounds: int = 7) -> dict[str, Cost]:
    """The commands take turns, so that a busy spell of the machine falls on all of them."""
    runs = [{name: cost(command) for name, command in commands.items()} for _ in range(rounds)]
    return {name: min(run[name] for run in runs) for name in commands}
