"""What other programs may rely on. A released line of public_names.txt is never removed or changed.

After adding a name on purpose: PYTHONPATH=tests/support python tests/test_public_names.py
"""

import inspect
import json
import os
import shlex
import tempfile
from decimal import Decimal
from pathlib import Path
from typing import get_args

import typer
from jobs import EXAMPLES, ROOT
from laboratory import Laboratory, calibration
from starlette.testclient import TestClient
from typer.testing import CliRunner

import comparators
import masscal
from comparators import registry, simulator
from controlcharts.check import SIGNALS
from controlcharts.series import ZONES
from masscal import uncertainty
from masscal.balances.jobfile.schema import BalanceFile
from masscal.cli import app
from masscal.core import findings, resources
from masscal.inputs.forms import Form
from masscal.interlab.calculation.round import Method
from masscal.metrology.reproducibility import Flag
from masscal.record.jobs import approval
from masscal.record.register import entry_kinds
from masscal.record.store import Record
from masscal.ui.pages.settings import Settings
from masscal.validation.cases import CaseFile
from masscal.web.app import create_app
from masscal.weights.jobfile.schema import JobFile

PINNED = Path(__file__).with_name("public_names.txt")
ON_EXAMPLES = """
calibrate gta22-annex-3.toml --monte-carlo
design designs/set/job.toml
design designs/set/job.toml --plan
balance balances/invented.toml
balance balances/cofrac-2089.toml --compare
compare comparisons/gta22-annex-4.csv --reference "Lab 3" --nominal "5 kg" --class F2
compare comparisons/invented-circulation.csv --pilot Pilot
reproducibility comparisons/gta22-annex-2.csv
chart standard charts/standard.csv --nominal "100 g" --class F1
chart comparator charts/comparator.csv --limit "0.12 mg"
chart check charts/check.csv
validate
"""
ON_THE_RECORD = """
lab receive --set S1
lab plan 2025-0003
lab calculate 2025-0001
lab issue 2025-0002 --by Boris
lab jobs
lab job 2024-0001
lab certificates
lab certificate C-2024-0001
lab history S1 "100 g"
lab scope
lab trace C-2024-0001
lab impact W100 --error "1 mg" --since 2024-01-10
lab recompute C-2024-0001
lab recompute --all
lab cycles 2025-0001
lab numbering
lab numbering
lab due --within 36500
lab list standards
lab show standard W100
lab import standards record/standards.csv --dry-run --revise --why test
lab audit
lab verify
"""
# Their keys are users' own, or pinned under another command.
OPEN_ENDED = {"tables", "values", "result", "versions", "before_adjustment", "details"}
# The attributes that the manual promises, by the way to an object that has them.
CALIBRATION = "weights findings blocked"
WEIGHT = "id nominal_mg determinations_mg error_mg u_mg k U_mg budget conformity best_class findings"
ATTRIBUTES = {
    "Calibration": CALIBRATION,
    "Calibration.weights": WEIGHT,
    "Calibration.weights.budget": "name u_mg share",
    "Calibration.weights.conformity": "mpe_mg conforms reason risk",
    "Calibration.weights.findings": "code severity message",
    "DesignCalibration": f"{CALIBRATION} fit covariance_mg2",
    "DesignCalibration.weights": WEIGHT,
    "DesignCalibration.fit": "s_mg dof",
    "BalanceCalibration": "findings blocked",
    "MasscalError": "code parameters",
    "InputError": "file place problem mend code parameters",
    "Input": "name value u distribution dof source",
    "GumResult": "value u dof contributions",
    "GumResult.contributions": "input sensitivity u share",
    "MonteCarloResult": "value u shortest symmetric u_defined",
    "Validation": "agrees tolerance d_low d_high",
    "JointInputs": "values",
    "JointResult": "covariance u",
    "Indication": "value unit stable frame milligrams",
    "InstrumentError": "kind frame",
    "Served": "url",
}
SIMULATOR = ("Behaviour", "Piece", "SimulatedComparator", "serve")
# The classes that the manual shows a user constructing.
CONSTRUCTED = (
    uncertainty.Input,
    uncertainty.Model,
    uncertainty.JointInputs,
    comparators.Climate,
    comparators.Indication,
    comparators.InstrumentError,
    comparators.LineSettings,
    comparators.WireProtocol,
    simulator.Behaviour,
    simulator.Piece,
    simulator.SimulatedComparator,
)


def parameter_names(function, path):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        yield f"{path}({'*' if each.kind is each.KEYWORD_ONLY else place}, {each.name})"


def python_names():
    for module in (masscal, uncertainty, comparators):
        for name in module.__all__:
            thing, path = getattr(module, name), f"python {module.__name__}.{name}"
            members = inspect.getmembers(thing, inspect.isfunction) if inspect.isclass(thing) else []
            for called, function in [(path, thing), *((f"{path}.{n}", f) for n, f in members if n[0] != "_")]:
                yield called
                yield from parameter_names(function, called) if inspect.isfunction(function) else ()
    yield from (f"python comparators.simulator.{name}" for name in SIMULATOR if hasattr(simulator, name))
    device = simulator.SimulatedComparator
    for function in (*CONSTRUCTED, simulator.serve):
        yield from parameter_names(function, f"call {function.__name__}")
    for method in ("place", "fail"):
        yield from parameter_names(getattr(device, method), f"call SimulatedComparator.{method}")
    yield f"entry-point group {registry.GROUP}"


def attribute_names():
    given = [uncertainty.Input("x", 1, 0.1)]
    model, joint = uncertainty.Model(lambda x: x, given), uncertainty.JointInputs(given, {})
    first_order, simulated = uncertainty.gum(model), uncertainty.monte_carlo(model, draws=10_000)
    with simulator.serve(simulator.SimulatedComparator("mt-sics", {})) as served:
        samples = (
            masscal.calibrate("gta22-annex-3.toml"),
            masscal.design("designs/set/job.toml"),
            masscal.balance("balances/invented.toml"),
            masscal.MasscalError("text"),
            masscal.InputError("problem", "mend"),
            *given,
            first_order,
            simulated,
            uncertainty.validate(first_order, simulated),
            joint,
            joint.propagate(uncertainty.sensitivity_matrix(lambda x: x, joint.values)),
            comparators.Indication(Decimal(1), "g", True, b""),
            comparators.InstrumentError("silent", "text"),
            served,
        )
    by_class = {type(each).__name__: each for each in samples}
    for path, names in ATTRIBUTES.items():
        first, *steps = path.split(".")
        thing = by_class[first]
        for step in steps:
            thing = getattr(thing, step)
            thing = thing[0] if isinstance(thing, list | tuple) else thing
        yield from (f"attribute {path}.{name}" for name in names.split() if hasattr(thing, name))
    for frame in ("Calibration.to_frame", "Calibration.budget_frame", "BalanceCalibration.to_frame"):
        first, method = frame.split(".")
        yield from (f"column {frame} {column}" for column in getattr(by_class[first], method)())


def codes():
    """Of comparisons and charts. Their catalogues word each code under its own name."""
    comparisons, charts = resources.catalogue("interlab.toml"), resources.catalogue("charts.toml")
    groups = {
        "comparison finding": [*comparisons["warning"], *comparisons["note"]],
        "comparison method": get_args(Method),
        "study flag": get_args(Flag),
        "chart note": charts["note"],
        "chart signal": SIGNALS,
        "chart zone": ZONES,
    }
    return (f"code {group} {code}" for group, names in groups.items() for code in names)


def command_names(command, path):
    yield path
    for each in command.params:
        yield from (f"{path} {name}" for name in (*each.opts, *each.secondary_opts) if name.startswith("-"))
    for name, inner in getattr(command, "commands", {}).items():
        yield from command_names(inner, f"{path} {name}")


def form_keys(annotation, path):
    if isinstance(annotation, type) and issubclass(annotation, Form):
        for name, field in annotation.model_fields.items():
            yield (inner := f"{path}.{field.alias or name}")
            yield from form_keys(field.annotation, inner)
    for each in get_args(annotation):
        yield from form_keys(each, path)


def json_keys(value, path):
    if isinstance(value, list):
        for each in value:
            yield from json_keys(each, path)
    elif isinstance(value, dict):
        for key, each in value.items():
            yield f"{path}.{key}"
            yield from () if key in OPEN_ENDED else json_keys(each, f"{path}.{key}")


def printed_keys(lines, *more):
    for words in map(shlex.split, lines.strip().splitlines()):
        result = CliRunner().invoke(app, [*words, *more, "--json"], catch_exceptions=False)
        name = words[: 2 if words[0] in ("lab", "chart") else 1] + [
            w for w in words if w in ("--plan", "--compare", "--all")
        ]
        yield from json_keys(json.loads(result.stdout), f"json {' '.join(name)}: ")


def record_names(folder):
    with Record.create(folder / "lab.db") as record:
        lab = Laboratory(record)
        lab.certify(0.2)
        lab.on("2025-01-02").put(entry_kinds.CALIBRATION, calibration("W100", "2025-01-02", 0.05, 0.06))
        lab.weighed(0.2)
        lab.do(approval.calculate, approved := lab.weighed(0.2))
        lab.do(approval.approve, approved)
        lab.receive()
        lab.confirm_the_real_clock()
        yield from printed_keys(ON_THE_RECORD, "--lab", str(folder / "lab.db"))
        described = (
            TestClient(create_app(Settings(record=record)), "http://localhost")
            .get("/api/openapi.json")
            .json()
        )
    yield from (
        f"route {method.upper()} {path}" for path, ways in described["paths"].items() for method in ways
    )
    for name, shape in described["components"]["schemas"].items():
        yield from (f"shape {name}.{key}" for key in shape.get("properties", ()))


def public_names(folder):
    return {
        *python_names(),
        *attribute_names(),
        *codes(),
        *command_names(typer.main.get_command(app), "command masscal"),
        *form_keys(JobFile, "key job"),
        *form_keys(CaseFile, "key case"),
        *form_keys(BalanceFile, "key balance"),
        *(
            key
            for kind in entry_kinds.KINDS.values()
            for key in form_keys(kind.form, f"key register {kind.name}")
        ),
        *(f"finding {code}" for code in findings.catalogue()),
        *printed_keys(ON_EXAMPLES),
        *record_names(folder),
    }


def test_no_public_name_is_lost_or_added_by_accident(tmp_path, monkeypatch):
    monkeypatch.chdir(EXAMPLES)
    pinned, found = set(PINNED.read_text(encoding="utf-8").splitlines()), public_names(tmp_path)
    assert sorted(pinned - found) == [], "these break programs that rely on them"
    assert sorted(found - pinned) == [], "pin these, if they are meant to be public for good"


def test_the_api_page_lists_every_python_name_and_command():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    names = (
        *masscal.__all__,
        *uncertainty.__all__,
        *comparators.__all__,
        *typer.main.get_command(app).commands,
    )
    assert [name for name in names if name not in page] == []


if __name__ == "__main__":
    os.chdir(EXAMPLES)
    kept = PINNED.read_text(encoding="utf-8").splitlines() if PINNED.exists() else []
    with tempfile.TemporaryDirectory() as scratch:
        PINNED.write_text(
            "".join(f"{name}\n" for name in sorted({*kept, *public_names(Path(scratch))})), "utf-8"
        )
