import math
import os
import shutil
from dataclasses import replace
from functools import cache
from itertools import chain
from pathlib import Path

import pytest
from built import comparator, cycles, job, sensors, standard, weighed, weight
from spreadsheets import by_libreoffice, evaluated, opened, records, stored

import masscal
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import Air, Particulars, SensitivityWeight
from masscal.record import kinds
from masscal.weights.calculation.calibration import calibrate_job
from masscal.weights.calculation.estimate import Sampling
from masscal.weights.documents.outputs import workbook

EXAMPLES = Path(__file__).parents[4] / "examples"
ROWS = [(0.01, -0.54, -0.56, 0.02), (0.03, -0.50, -0.55, 0.01), (0.02, -0.59, -0.57, 0.04)]
OWN_SCATTER = comparator(repeatability=None)
ADDED = UncertainValue(10.002, 0.003)
THIN = sensors(pressure=(930, 0.5))


def brass(nominal="100 g", **changes):
    return weight(nominal, **{"density": UncertainValue(8400, 85), "cycles": weighed(*ROWS)} | changes)


def halves(**changes):
    second = standard(
        "50 g", id="b", error=UncertainValue(-0.1, 0.03), instability=UncertainValue(0, 0.01), **changes
    )
    return (standard("50 g", id="a", instability=UncertainValue(0, 0.2), **changes), second)


def with_excluded():
    first, wild, *others = weighed(ROWS[0], (0, 9, 9, 0), *ROWS[1:])
    return (first, replace(wild, excluded="=door open"), *others, replace(first, label="5", difference=None))


def large(load):
    return weighed(*[[f"{load + x:.2f}" for x in row] for row in ROWS])


CHANGING = [{"temperature": 20 + i, "pressure": 990.0 - 9 * i, "humidity": 40.0 + i} for i in range(3)]
JOBS = {
    "bound": job(brass(), scope={"100 g": 0.512}),
    "none": job(brass(extra={"magnetism": UncertainValue.within(0, 0.1)}), buoyancy="none"),
    "changing air": job(
        brass(cycles=cycles(-0.5, -0.9, -0.4, air=CHANGING), comparator=OWN_SCATTER),
        air=sensors(co2=UncertainValue(0.0006, 0.0001)),
    ),
    "approximate": job(brass(), air=THIN, air_formula="approximate"),
    "altitude": job(weight(), air=Air(altitude=900)),
    "logged density": job(
        brass(cycles=cycles(1, 1.1, air=[{"density": 1.1}, {"density": 1.15}])),
        air=Air(density=UncertainValue(1.12, 0.001)),
    ),
    "excluded": job(brass(cycles=with_excluded(), comparator=OWN_SCATTER), air=THIN),
    "adjusted": job(brass(before_adjustment=cycles(5.1, 5.2)), air=THIN),
    "ABA": job(brass(cycles=weighed((0, 1.1, 0.1), (0.1, 1.2, 0.3), loads="ABA")), scheme="ABA"),
    "sensitivity weight": job(
        brass(
            cycles=weighed((0, 1.1, 11.2, 10.1), (0.1, 1.1, 11.0, 10.2)),
            comparator=comparator(sensitivity_weight=SensitivityWeight(ADDED, None)),
        ),
        brass(
            "200 g",
            comparator=comparator(sensitivity_weight=SensitivityWeight(ADDED, UncertainValue(9.9, 0.01))),
        ),
        air=THIN,
    ),
    "mass": job(brass(standards=(standard(basis="mass"),)), air=THIN, measurand="mass"),
    "two standards": job(brass(standards=halves()), air=THIN),
    "correlated": replace(job(brass(standards=halves())), correlations={frozenset("ab"): 0.4}),
    "r111": job(brass(standards=halves(calibration_air_density=1.1)), air=THIN, method="r111"),
    "r111 bound": job(brass(comparator=OWN_SCATTER), air=THIN, buoyancy="bound", method="r111"),
    "r111 no air": job(brass(), method="r111"),
    "whole readings": job(brass("20 kg", cycles=large(2e7)), brass("1 kg", cycles=large(1e6)), air=THIN),
    "verdicts": job(
        *(weight(id=str(x), cycles=cycles(x)) for x in (0, 1.1, 3)), weight(accuracy_class="E2", id="E2")
    ),
    "ties": job(*(weight(id=str(x), cycles=cycles(x)) for x in (-0.555, -0.565, 0.015, -0.295))),
    "pounds": job(weight("1 lb", accuracy_class=None, density=UncertainValue(7800, 20)), air=THIN),
}
OTHERS = {
    "monte carlo": lambda: calibrate_job(
        masscal.calibrate(EXAMPLES / "jcgm-101-9-3.toml").job, Sampling(draws=20_000)
    ),
    "set": lambda: masscal.calibrate(EXAMPLES / "weight-set/job.toml"),
    "design": lambda: masscal.design(EXAMPLES / "designs/set/job.toml"),
    "circular": lambda: masscal.design(EXAMPLES / "designs/msl-circular.toml"),
    **{
        name: lambda name=name: masscal.balance(EXAMPLES / f"balances/{name}.toml")
        for name in ("invented", "cg18-h3", "cofrac-2089", "nistir-1")
    },
}
NAMES = [*JOBS, *OTHERS]


@cache
def made(name):
    result = calibrate_job(JOBS[name]) if name in JOBS else OTHERS[name]()
    return result, kinds.of_result(result).documents().workbook(result, "en")


def assert_agrees(name, sheets):
    """Returns the largest difference from masscal, in mg."""
    result, _ = made(name)
    if hasattr(result, "outcome"):
        own = [*(result.as_found.loads if result.as_found else ()), *result.outcome.loads]
    else:
        checks = [check.result for check in getattr(result, "checks", ())]
        stages = [each for w in (*result.weights, *checks) for each in (w.before_adjustment, w) if each]
        both = result.job.procedure.measurand == "mass"
        own = [each for w in stages for each in ((w, w.conventional) if both else (w,))]
    rows = [row for row in records(sheets["Results"]) if row["U (mg)"] != ""]
    gaps = []
    for row, each in zip(rows, own, strict=True):
        gaps += [abs(row["Error (mg)"] - each.error_mg), abs(row["U (mg)"] - each.U_mg)]
        # A double holds a whole reading to about 1e-16 of itself.
        assert max(gaps[-2:]) <= 1e-9 + 4e-16 * (
            row["Nominal value (mg)"] or float(result.job.balance.max_mg)
        )
        if hasattr(each, "reported"):
            printed = [float(q.base) for q in (each.reported.value, each.reported.error, each.reported.U)]
            shown = [row[f"Rounded {x} (mg)"] for x in ("value", "error", "U")]
            assert shown == pytest.approx(printed, rel=1e-14)
        assert row["Every step agrees"] == 1, name
    assert {row.get("Agrees", "") for rows in sheets.values() for row in records(rows)} == {"", True}
    return max(gaps)


@pytest.mark.parametrize("name", NAMES)
def test_formulas_and_stored_values_give_the_result(name):
    _, content = made(name)
    calculated, shown = evaluated(opened(content)), stored(content)
    assert_agrees(name, calculated)
    assert_agrees(name, shown)
    for sheet, rows in calculated.items():
        for a, b in zip(chain(*shown[sheet]), chain(*rows), strict=True):
            assert a == b or math.isclose(a, b, rel_tol=1e-6, abs_tol=1e-8)


@pytest.mark.skipif(
    not (shutil.which("soffice") or os.environ.get("CI")), reason="LibreOffice is not installed"
)
def test_libreoffice_agrees(tmp_path):
    books = [opened(made(name)[1]) for name in [*NAMES, "bound"]]
    cell(books[-1], "Readings", "Reading 2").value += 0.6
    *same, changed = by_libreoffice(books, tmp_path)
    for name, sheets in zip(NAMES, same, strict=True):
        print(f"{name}: {assert_agrees(name, sheets):.1e} mg")
    assert records(changed["Results"])[0]["Error (mg)"] == pytest.approx(
        made("bound")[0].weights[0].error_mg + 0.1
    )


def cell(book, sheet, heading, row=2):
    return book[sheet].cell(row, [each.value for each in book[sheet][1]].index(heading) + 1)


def test_a_changed_reading_moves_the_result_as_a_new_calculation_does():
    book = opened(made("excluded")[1])
    cell(book, "Readings", "Reading 2").value = 3.5
    (row,) = records(evaluated(book)["Results"])
    changed = brass(cycles=weighed((0.01, 3.5, -0.56, 0.02), *ROWS[1:]), comparator=OWN_SCATTER)
    (expected,) = calibrate_job(job(changed, air=THIN)).weights
    assert row["Error (mg)"] == pytest.approx(expected.error_mg, abs=1e-9)
    assert row["U (mg)"] / row["k"] == pytest.approx(expected.u_mg, rel=1e-6)
    assert (row["Verdict"], row["Every step agrees"]) == ("U too large", False)


def test_a_changed_pressure_moves_the_result():
    book = opened(made("mass")[1])
    for row in (2, 3, 4):
        cell(book, "Air", "Pressure, corrected (hPa)", row).value = 1020
    (expected,) = calibrate_job(replace(JOBS["mass"], air=sensors(pressure=(1020, 0.5)))).weights
    assert records(evaluated(book)["Results"])[0]["Error (mg)"] == pytest.approx(expected.error_mg, abs=1e-9)


def test_an_excluded_cycle_is_shown_and_moves_nothing():
    book = opened(made("excluded")[1])
    cell(book, "Readings", "Reading 2", 3).value = 1000
    sheets = evaluated(book)
    assert [row["Left out because"] for row in records(sheets["Readings"])] == [
        "",
        "=door open",
        "",
        "",
        "Incomplete",
    ]
    assert_agrees("excluded", sheets)


def test_every_verdict_is_reached():
    verdicts = [row["Verdict"] for row in records(evaluated(opened(made("verdicts")[1]))["Results"])]
    assert verdicts[:4] == ["Conforms", "Zone of doubt", "Out of tolerance", "U too large"]


@pytest.mark.parametrize(
    ("name", "step"),
    [("monte carlo", "Error, by Monte Carlo"), ("changing air", "Coverage factor k (number)")],
)
def test_what_is_entered_says_so(name, step):
    (row,) = [row for row in records(stored(made(name)[1])["Budgets"]) if row["Quantity"] == step]
    assert row["Source or remark"].startswith("Entered")


@pytest.mark.parametrize("language", ["en", "fr"])
def test_users_text_is_in_no_formula(language):
    text = '=SUM(1,2)&"{user}"'
    piece = brass(
        id=text, standards=(standard(id=text, certificate=text),), extra={text: UncertainValue(0, 0.1)}
    )
    named = replace(job(piece), id=text, particulars=Particulars(laboratory=text, client=text))
    book = opened(workbook(calibrate_job(named), language))
    kinds = [c.data_type for sheet in book for row in sheet.iter_rows() for c in row if text in str(c.value)]
    assert len(kinds) > 10 and set(kinds) == {"s"}
    assert book.sheetnames[0] == {"en": "Results", "fr": "Résultats"}[language]


def test_a_cleaned_weight_is_not_said_to_be_adjusted():
    result = calibrate_job(job(brass(before_adjustment=cycles(5.1, 5.2), cleaned=True), air=THIN))
    shown = str(records(stored(workbook(result))["Results"]))
    assert "before cleaning" in shown and "adjustment" not in shown
