"""The good jobs: each as a file, and as a laboratory with a record would enter it."""

import csv
import tomllib
from copy import deepcopy
from datetime import date
from pathlib import Path
from typing import Any

from slips.planting import Case
from slips.running import Figure

FOLDER = Path(__file__).parent / "jobs"
JOBS = sorted(path.stem for path in FOLDER.glob("*.toml"))
_OF_PIECE = ("id", "nominal", "class", "material", "density")


def as_file(name: str) -> Case:
    job = tomllib.loads((FOLDER / f"{name}.toml").read_text(encoding="utf-8"))
    if "readings" not in job["job"]:
        return Case(job, [])
    with (FOLDER / job["job"]["readings"]).open(encoding="utf-8", newline="") as file:
        return Case(job, list(csv.reader(file)))


def in_record(case: Case, figures: dict[str, Figure]) -> Case:
    """The equipment moves to the register. `figures`, from the file, give the weights a history."""
    job = deepcopy(case.job)
    del job["laboratory"], job["certificate"]
    sensor = {name: {"u": stated.pop("u")} for name, stated in job["air"].items()}
    job["air"] = {name: stated for name, stated in job["air"].items() if stated}
    job["job"]["sensors"] = ["Station"]
    register: dict[str, Any] = {
        "standards": [_standard(table) for table in job.pop("standards")],
        "sensors": [{"id": "Station"}],
        "sensor-calibrations": [
            {"sensor": "Station", "date": date(2025, 10, 6), "due": date(2026, 10, 6), **sensor}
        ],
    }
    if "weights" in job:
        job["job"]["set"] = "Set"
        weights = job["weights"]
        register |= {
            "comparators": job.pop("comparators"),
            "clients": [{"id": job["job"]["client"]}],
            "sets": [{"id": "Set", "client": job["job"]["client"]}],
            "weights": [{"set": "Set", **{k: w[k] for k in _OF_PIECE if k in w}} for w in weights],
            "weight-calibrations": [_last_year(w["id"], figures) for w in weights],
        }
    return Case(job, case.table, register)


def _standard(table: dict[str, Any]) -> dict[str, Any]:
    if table.pop("check", False):
        table["role"] = "check"
    if limit := table.pop("drift_limit", None):
        table["instability"] = {"half_width": limit}
    return table


def _last_year(weight: str, figures: dict[str, Figure]) -> dict[str, Any]:
    """A stable weight: a third of U from the value that it is found at today."""
    found = figures.get(f"{weight}, as found", figures[weight])
    error = {"value": f"{found.error + found.U / 3:+.3f} mg", "U": f"{found.U:.3f} mg", "k": 2}
    return {"set": "Set", "weight": weight, "date": date(2025, 3, 4), "error": error}
