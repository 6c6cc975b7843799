"""How often the checks for slips block or warn of a balance job that has none.

The balances are invented, and range from excellent to poor: see `Instrument`. Each job is calculated by
one of the four methods, from the same document that a job file gives.
"""

import argparse
import random
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from masscal.balances.calculation.calibration import calibrate_balance
from masscal.balances.jobfile.build import METHODS, build_balance_job
from masscal.balances.jobfile.schema import BalanceFile
from masscal.inputs.forms import check
from masscal.metrology.classes import r111_mpe

LIMIT = 0.005
# Max and d in mg, the class of the weights, and the largest repeatability, linearity and corner error in d.
TYPES = (
    (5_000, "0.001", "E1", 5, 10, 10),
    (200_000, "0.01", "E1", 5, 15, 20),
    (200_000, "0.1", "E2", 2, 5, 6),
    (500_000, "1", "F1", 2, 5, 6),
    (5_000_000, "10", "F1", 2, 5, 8),
    (20_000_000, "100", "F2", 1.5, 4, 8),
    (20_000_000, "5000", "M1", 0.7, 2, 3),
)
# In hundredths of Max: even steps, the fewest that are of use, and decades.
LOADS = ((0, 25, 50, 75, 100), tuple(range(0, 101, 10)), (0, 30, 60, 100), (0, 1, 10, 50, 100))


@dataclass(frozen=True)
class Instrument:
    """All in scale intervals, at Max. Each is drawn evenly up to its type's largest."""

    repeatability: float
    bow: float
    wave: float
    corners: tuple[float, ...]  # a tilt, and a little of each corner's own

    def error(self, share: float, span: float) -> float:
        return span * share + share * (1 - share) * (4 * self.bow + 10.4 * self.wave * (1 - 2 * share))


def pieces_of(load: int) -> list[tuple[str, int]]:
    """From a set of 1, 2, 2* and 5 in each decade, the largest first."""
    pieces = []
    for power in range(7, -1, -1):
        for step, mark in ((5, ""), (2, ""), (2, "*"), (1, "")):
            if (nominal := step * 10**power) <= load:
                pieces.append((f"{nominal}{mark}", nominal))
                load -= nominal
    return pieces


def good_job(chance: random.Random) -> dict[str, Any]:
    top, written_d, grade, scatter, linearity, corner = chance.choice(TYPES)
    d, method = Decimal(written_d), chance.choice(METHODS)
    across, along = (chance.uniform(-corner, corner) / 2 for _ in "xy")
    tilts = (across + along, across - along, -across - along, along - across)
    instrument = Instrument(
        chance.uniform(0.2, scatter),
        chance.uniform(-linearity, linearity),
        chance.uniform(-linearity, linearity) / 2,
        (0, *(tilt + chance.gauss(0, corner / 8) for tilt in tilts)),
    )
    standards: dict[str, dict[str, Any]] = {}
    true_errors: dict[str, float] = {}

    def weights(share: int) -> list[str]:
        for name, nominal in (pieces := pieces_of(top * share // 100)):
            if name not in standards:
                mpe = r111_mpe(grade, Decimal(nominal)) or 0.0
                error, U = chance.uniform(-0.6, 0.6) * mpe, Decimal(f"{mpe / 4:.1e}")
                true_errors[name] = error + chance.gauss(0, float(U) / 2)
                standards[name] = {
                    "id": name,
                    "nominal": f"{nominal} mg",
                    "class": grade,
                    "error": {"value": f"{Decimal(error).quantize(U):f} mg", "U": f"{U:f} mg", "k": 2},
                    "drift_limit": f"{U / 4:f} mg",
                }
        return [name for name, _ in pieces]

    def reading(share: int, span: float, offset: float = 0.0) -> str:
        load = top * share / 100 + sum(true_errors[name] for name in weights(share))
        error = instrument.error(share / 100, span) + offset + chance.gauss(0, instrument.repeatability)
        return f"{round(load / float(d) + error) * d if share else 0:f} mg"

    span, shares = chance.gauss(0, linearity), chance.choice(LOADS)
    stages = {"as-left": span}
    if chance.random() < 0.5:
        stages["as-found"] = chance.choice((-1, 1)) * linearity * chance.uniform(3, 40)
    repeats = chance.choice((5, 6, 10) if method == "cg18" else (10,))
    document = {
        "procedure": {"method": method, "temperature_range": "1 K"},
        "balance": {
            "max": f"{top} mg",
            "d": f"{d} mg",
            "temperature_coefficient": "1 ppm/K",
            "adjusted": True,
        },
        "repeatability": [{"weights": weights(50), "readings": [reading(50, span) for _ in range(repeats)]}],
        "eccentricity": [
            {"weights": weights(40), "readings": [reading(40, span, x) for x in instrument.corners]}
        ],
        "errors": [
            {"stage": stage, "weights": weights(share), "reading": reading(share, its_span)}
            for stage, its_span in stages.items()
            for share in shares
        ],
    }
    if method == "dkd":
        document["use"] = {"temperature_range": "2 K"}
    return {**document, "standards": [*standards.values()]}


def rates(trials: int, seed: int) -> tuple[float, Counter[tuple[str, str]]]:
    """The share of jobs that is blocked, and how many jobs had each severity and code."""
    chance, blocked, seen = random.Random(seed), 0, Counter[tuple[str, str]]()
    for _ in range(trials):
        result = calibrate_balance(build_balance_job(check(BalanceFile, good_job(chance)), Path()))
        blocked += result.blocked
        seen.update({(found.severity, found.code) for found in result.findings if found.severity != "note"})
    return blocked / trials, seen


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    blocked, seen = rates(options.trials, options.seed)
    for (severity, code), count in sorted(seen.items()):
        print(f"{severity:9}{code:32}{count / options.trials:8.2%}")
    print(f"Blocked: {blocked:.2%} of {options.trials} good jobs, for a limit of {LIMIT:.1%}")
    return int(blocked > LIMIT)


if __name__ == "__main__":
    raise SystemExit(main())
