"""The uncertainty core beside GTC, suncal and MetroloPy, on the model of LAB GTA 22 annex 1.

suncal and MetroloPy are GPL, so the peers go into an environment of their own, build/peers, where this
script runs again. All contenders then share one process and one numpy.
"""

import os
import platform
import subprocess
import sys
import timeit
import venv
from collections.abc import Callable, Mapping
from functools import partial
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
PEERS = ROOT / "benchmarks" / "peers.txt"
ENVIRONMENT = ROOT / "build" / "peers"
DRAWS = 1_000_000
ROUNDS = 15

# Table 1.C: a value with its standard uncertainty, or with its half-width.
NORMAL = {"p": (992.0, 5.0), "t": (22.7, 0.2), "h": (58.0, 3.0), "formula": (0.0, 2.4e-4)}
RECTANGULAR = {"rho_a": (8010.0, 200.0), "rho_b": (7400.0, 400.0)}

Figures = tuple[float, ...]
Contender = Callable[[], Figures]


def correction(exp: Callable[[Any], Any]) -> Callable[..., Any]:
    """The buoyancy correction of 20 kg in mg, written with a library's own exponential."""

    def function(p: Any, t: Any, h: Any, formula: Any, rho_a: Any, rho_b: Any) -> Any:
        air = (0.34848 * p - 0.009 * h * exp(0.061 * t)) / (273.15 + t) + formula
        return 20e6 * (air - 1.2) * (1 / rho_b - 1 / rho_a)

    return function


def our_model(core: Any, function: Callable[..., Any]) -> Any:
    inputs = [core.Input(name, x, u) for name, (x, u) in NORMAL.items()]
    inputs += [core.Input.from_half_width(name, x, a) for name, (x, a) in RECTANGULAR.items()]
    return core.Model(function, inputs)


def gum_contenders() -> dict[str, Contender]:
    """Each goes from plain numbers to the value, u, degrees of freedom and six signed components."""
    core, gtc = import_module("masscal.uncertainty"), import_module("GTC")
    our_function, gtc_function = correction(import_module("numpy").exp), correction(gtc.exp)

    def ours() -> Figures:
        y = core.gum(our_model(core, our_function))
        return y.value, y.u, y.dof, *(line.u for line in y.contributions)

    def by_gtc() -> Figures:
        inputs = {name: gtc.ureal(x, u) for name, (x, u) in NORMAL.items()}
        inputs |= {name: gtc.ureal(x, gtc.type_b.uniform(a)) for name, (x, a) in RECTANGULAR.items()}
        y = gtc_function(**inputs)
        return y.x, y.u, y.df, *(gtc.reporting.u_component(y, x) for x in inputs.values())

    return {"masscal": ours, "GTC": by_gtc}


def monte_carlo_contenders() -> dict[str, Contender]:
    """Each gives the mean, u and shortest 95 % interval. Models are built outside the timing."""
    core, suncal, metrolopy = map(import_module, ("masscal.uncertainty", "suncal", "metrolopy"))
    model = our_model(core, correction(import_module("numpy").exp))

    def ours(threads: int | None = None) -> Figures:
        y = core.monte_carlo(model, draws=DRAWS, threads=threads)
        return y.value, y.u, *y.shortest

    sun = suncal.Model(
        "y = 20e6*((0.34848*p - 0.009*h*exp(0.061*t))/(273.15 + t) + formula - 1.2)*(1/rho_b - 1/rho_a)"
    )
    for name, (x, u) in NORMAL.items():
        sun.var(name).measure(x).typeb(std=u)
    for name, (x, a) in RECTANGULAR.items():
        sun.var(name).measure(x).typeb(dist="uniform", a=a)

    def by_suncal() -> Figures:
        y = sun.monte_carlo(samples=DRAWS)
        interval = y.expand("y", shortest=True, conf=0.95)
        return y.expected["y"], y.uncertainty["y"], interval.low, interval.high

    # Operators on gummys keep MetroloPy on arrays; its `apply` would call the function once a draw.
    inputs = {name: metrolopy.gummy(x, u) for name, (x, u) in NORMAL.items()}
    for name, (x, a) in RECTANGULAR.items():
        inputs[name] = metrolopy.gummy(metrolopy.UniformDist(center=x, half_width=a))
    output = correction(metrolopy.exp)(**inputs)
    output.p, output.cimethod = 0.95, "shortest"

    def by_metrolopy() -> Figures:
        output.sim(DRAWS)
        return output.xsim, output.usim, *output.cisim

    return {
        "masscal": ours,
        "masscal, 1 thread": partial(ours, 1),
        "suncal": by_suncal,
        "MetroloPy": by_metrolopy,
    }


def race(title: str, contenders: Mapping[str, Contender], calls: int) -> dict[str, float]:
    """The best time of each. They take turns, so that other load on the machine falls on all."""
    results = {name: run() for name, run in contenders.items()}  # also warms them up
    best = dict.fromkeys(contenders, float("inf"))
    for _ in range(ROUNDS):
        for name, run in contenders.items():
            best[name] = min(best[name], timeit.timeit(run, number=calls) / calls)
    print(f"\n{title}")
    for name, figures in results.items():
        print(f"  {name:18}{best[name] * 1000:9.4f} ms " + "".join(f"{float(x):10.4f}" for x in figures))
    return best


def meets(what: str, ratio: float, target: float) -> bool:
    print(f"  {what}: {ratio:.2f}, for at most {target}: {'met' if ratio <= target else 'MISSED'}")
    return ratio <= target


def measure() -> int:
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} processors")
    print(", ".join(f"{name} {version(name)}" for name in ["numpy", *PEERS.read_text("utf-8").split()]))

    best = race("GUM, in mg: value, u, dof, components", gum_contenders(), calls=500)
    met = [meets("masscal / GTC", best["masscal"] / best["GTC"], 1.0)]

    best = race(f"{DRAWS} draws, in mg: mean, u, shortest interval", monte_carlo_contenders(), calls=1)
    peer = min("suncal", "MetroloPy", key=best.__getitem__)
    met.append(meets(f"masscal / {peer}", best["masscal"] / best[peer], 0.5))
    print(f"  on one thread: {best['masscal, 1 thread'] / best[peer]:.2f}")

    core = import_module("masscal.uncertainty")
    model = our_model(core, correction(import_module("numpy").exp))
    met.append(len({core.monte_carlo(model, seed=7, threads=n) for n in (1, 2, 3, 8)}) == 1)
    print(f"  the same bits on 1, 2, 3 and 8 threads: {'yes' if met[-1] else 'NO'}")
    return int(not all(met))


def main() -> int:
    if Path(sys.prefix).resolve() == ENVIRONMENT.resolve():
        sys.path.insert(0, str(ROOT))  # the checkout; the core needs nothing that the peers do not bring
        return measure()
    python = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        print(f"Installing the peers in {ENVIRONMENT}", flush=True)
        venv.create(ENVIRONMENT, with_pip=True)
    subprocess.run([python, "-m", "pip", "install", "-q", "-r", PEERS], check=True)
    return subprocess.run([python, __file__], check=False).returncode


if __name__ == "__main__":
    raise SystemExit(main())
