"""A chain of invented decades by masscal, and the same generalised least squares by GTC.

GTC is installed in build/peers, where this script runs again, so that both share one process.
"""

import subprocess
import sys
import timeit
import venv
from decimal import Decimal
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / "build" / "peers"
# R111 table C.2, on a 10 and the weights 5, 2, 2*, 1 and 1*.
DECADE = [(-1, 1, 1, 1, 1, 0), (-1, 1, 1, 1, 0, 1), (0, -1, 1, 1, 1, 0), (0, -1, 1, 1, 0, 1)]
DECADE += 2 * [(0, 0, 1, -1, 1, -1), (0, 0, 1, -1, -1, 1), (0, 0, -1, 0, 1, 1), (0, 0, 0, -1, 1, 1)]


def invented(sets: int) -> Any:
    """Sets of 30 weights, each from the same kilogram down to 1 mg."""
    from masscal.core.units import Quantity
    from masscal.metrology.stated import UncertainValue
    from masscal.metrology.weighing import Air, ComparatorData, Cycle, Standard
    from masscal.weights.calculation import job as j

    comparator = ComparatorData(id="C", resolution=0, resolution_rule="rectangular")
    kilogram = Standard(
        id="K",
        nominal=Quantity(Decimal(10**6), "mg"),
        error=UncertainValue(0.1, 0.02),
        density=UncertainValue(8000, 2),
    )
    shared: dict[str, Any] = {"standards": (kilogram,), "comparator": comparator}
    weights: list[Any] = []
    comparisons: list[Any] = []
    for decade in range(6 * sets):
        names, unit = ["K" if decade % 6 == 0 else weights[-1].id], 10 ** (5 - decade % 6)
        for n in (5, 2, 2, 1, 1):
            names.append(f"w{len(weights)}")
            nominal = Quantity(Decimal(n * unit), "mg")
            weights.append(j.Weight(id=names[-1], nominal=nominal, density=UncertainValue(7950, 5), **shared))
        for row in DECADE:
            i = len(comparisons)
            loads = tuple(tuple(n for n, s in zip(names, row, strict=True) if s == side) for side in (-1, 1))
            cycle = Cycle(
                label="1", difference=Decimal(i % 5 - 2) / 10**4, air={"density": 1.17 + i % 7 / 1e4}
            )
            u = 2e-4 + 5e-8 * unit
            comparisons.append(
                j.Comparison(id=str(i), nominal=nominal, loads=loads, cycles=(cycle,), u=u, **shared)
            )
    return j.Job(
        weights=tuple(weights),
        air=Air(density=UncertainValue(1.17, 0.001)),
        procedure=j.Procedure(buoyancy="apply"),
        design=j.Design(references=(kilogram,), comparisons=tuple(comparisons)),
    )


def by_masscal(job: Any) -> list[tuple[float, float]]:
    return [
        (w.error_mg, w.u_mg) for w in import_module("masscal.weights.designs.solution").solve(job).weights
    ]


def by_gtc(job: Any) -> list[tuple[float, float]]:
    """The normal equations in uncertain numbers, with the covariance of the results."""
    gtc = import_module("GTC")
    (kilogram,), rows = job.design.references, job.design.comparisons
    pieces = {piece.id: piece for piece in (kilogram, *job.weights)}
    volume = {name: 1 / gtc.ureal(p.density.value, p.density.u) for name, p in pieces.items()}
    sensor, known = gtc.ureal(0, job.air.density.u), gtc.ureal(0.1, 0.02) + gtc.ureal(0, 0.02)
    matrix, observed = [], []
    for row in rows:
        air, y = row.cycles[0].air["density"] + sensor, gtc.ureal(float(row.cycles[0].difference), row.u)
        factors = {}
        for sign, load in zip((-1, 1), row.loads, strict=True):
            for name in load:
                lift = (air - 1.2) * volume[name] / (1 - 1.2 * volume[name])
                factors[name] = sign * (1 - lift) / row.u
                y += sign * float(pieces[name].nominal.base) * lift
        matrix.append([factors.get(weight.id, 0.0) for weight in job.weights])
        observed.append(y / row.u - factors.get("K", 0.0) * known)
    la, x = gtc.la, gtc.la.uarray(matrix)
    errors = la.solve(la.matmul(la.transpose(x), x), la.matmul(la.transpose(x), la.uarray(observed)))
    covariance = [[gtc.get_covariance(a, b) for b in errors] for a in errors]
    return [(gtc.value(error), covariance[i][i] ** 0.5) for i, error in enumerate(errors)]


def measure() -> int:
    small, large = invented(1), invented(10)
    pairs = zip(by_masscal(small), by_gtc(small), strict=True)
    gap = max(max(abs(a[0] - b[0]), abs(a[1] - b[1])) / b[1] for a, b in pairs)
    print(f"Values and uncertainties differ by at most {gap:.1e} u")
    contenders = [partial(by_masscal, small), partial(by_gtc, small), partial(by_masscal, large)]
    rounds = [[timeit.timeit(each, number=1) for each in contenders] for _ in range(3)]
    ours, theirs, grown = map(min, zip(*rounds, strict=True))
    print(f"30 weights: masscal {ours * 1e3:.0f} ms, GTC {theirs * 1e3:.0f} ms, ratio {ours / theirs:.3f}")
    print(f"300 weights: masscal {grown:.2f} s, {grown / ours:.0f} times 30 weights")
    return 0 if gap < 1e-3 and ours < theirs / 10 else 1


def main() -> int:
    if Path(sys.prefix).resolve() == ENVIRONMENT.resolve():
        sys.path.insert(0, str(ROOT))
        return measure()
    python = ENVIRONMENT / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    if not python.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    subprocess.run([python, "-m", "pip", "install", "-q", "GTC"], check=True)
    return subprocess.run([python, __file__], check=False).returncode


if __name__ == "__main__":
    raise SystemExit(main())
