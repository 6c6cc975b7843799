"""The 16 variants of cg-18 appendix H, from job file to figures."""

import json
import math
from dataclasses import replace
from pathlib import Path

import pytest
from jobs import ROOT

import masscal
from masscal.balances.calculation import cg18, terms

EXAMPLES = Path(__file__).parents[4] / "examples" / "balances"
RECOMPUTED = ROOT.parent / "shared/balances/cg18"
VARIANTS = {
    "h1": "A_option1_5d",
    "h1-a-5e": "A_option1_5e",
    "h1-a-air": "A_option2_convection",
    "h1-b": "B_option1_5c",
    "h1-b-air": "B_option2",
    "h1-b-convection": "B_option2_convection",
    "h2": "A_option1_5d",
    "h2-a-5e": "A_option1_5e",
    "h2-a-air": "A_option2",
    "h2-b": "B_option1_5c",
    "h2-b-air": "B_option2",
    "h3": "A",
    "h3-b": "B",
    "h4": "sm_0",
    "h4-b": "sm_0.05",
    "h4-c": "sm_0.25",
}
LINES = {
    "u_rep": "repeatability",
    "u_dig0": "resolution-zero",
    "u_digL": "resolution",
    "u_ecc": "eccentricity",
    "u_time": "creep",
}
WEIGHT_LINES = {
    "u_mc": "standard",
    "u_drift": "instability",
    "u_buoyancy": "buoyancy",
    "u_convection": "convection",
}


def close(expected, rel=1e-7):
    return pytest.approx(expected, rel=rel, abs=1e-20)


def calibrated(name):
    return masscal.balance(EXAMPLES / f"cg18-{name}.toml")


def published(name):
    path = RECOMPUTED / f"{name[:2].upper()}.json"
    if not path.exists():
        pytest.skip(f"the recomputed figures of the guide are not here: {path}")
    variant = json.loads(path.read_text(encoding="utf-8"))["variants"][VARIANTS[name]]
    return variant["inputs"], variant["recomputed"]


def line(load, name):
    return next((each.u_mg for each in load.budget if each.name == name), 0.0)


def test_every_example_is_compared():
    assert {path.stem for path in EXAMPLES.glob("cg18-h*.toml")} == {f"cg18-{name}" for name in VARIANTS}


@pytest.mark.parametrize("name", [name for name in VARIANTS if name < "h4"])
def test_errors_and_budgets(name):
    inputs, expected = published(name)
    unit, result = inputs["unit"], calibrated(name)
    mg, job, outcome = {"g": 1e3, "kg": 1e6}[unit], result.job, result.outcome
    assert outcome.details["buoyancy"] == inputs["buoyancy"]["formula"]
    assert [terms.standard_deviation(t) / mg for t in job.tests.repeatability] == close(expected[f"s_{unit}"])
    assert [terms.largest_difference(t) / mg for t in job.tests.eccentricity] == close(
        expected[f"ecc_max_{unit}"]
    )
    if air := expected.get("air"):
        assert outcome.details["air_density_kg_m3"] == close(air["rho_a_kg_m3"])
        assert outcome.details["air_density_u_kg_m3"] == close(air["u_rho_a_kg_m3"])

    options = replace(job.options["cg18"], coverage="student")
    by_student = cg18.calculate(replace(job, options={"cg18": options}), job.tests).loads
    rows = [i for i, load in enumerate(inputs["loads"]) if not load.get("substitution_step")]
    for i, load, student, parts in zip(
        rows, outcome.loads, by_student, outcome.details["loads"], strict=True
    ):
        row = {key.removesuffix(f"_{unit}"): column[i] for key, column in expected["budget"].items()}
        assert load.load_mg / mg == close(row["m_ref"], rel=1e-12)
        assert load.error_mg / mg == pytest.approx(row["E"], rel=1e-7, abs=1e-11)
        assert (load.u_mg / mg, load.U_mg / mg) == close((row["u_E"], row["U_E"]))
        assert (load.dof, load.k) == close((row["dof"], row["k"]))
        assert (student.k, student.U_mg / mg) == close((row["k_student"], row["U_E_student"]))
        assert parts["u_indication_mg"] / mg == close(row["u_I"])
        assert parts["buoyancy_correction_mg"] / mg == close(row.get("dm_B", 0))
        for key, ours in LINES.items():
            assert line(load, ours) / mg == close(row.get(key, 0)), key
        # Our lines hold the replaced weights too, ten a step; the guide's, only those on the platform.
        steps, pieces = inputs["loads"][i].get("substitutions_in_place", 0), len(load.loading.weights)
        times = (10 * steps + pieces) / pieces if steps else 1
        for key, ours in WEIGHT_LINES.items():
            assert line(load, ours) / mg == close(row[key] * times), key
        if steps:
            replaced = row["u_mref"] * (times - 1)
            assert math.hypot(line(load, "substitution") / mg, replaced) == close(row["u_Lsub_total"])
        else:
            assert parts["u_reference_mg"] / mg == close(row["u_mref"])


@pytest.mark.parametrize("name", ["h1-a-5e", "h1-b", "h2", "h2-b", "h3", "h3-b"])
def test_use_and_minimum_weight(name):
    inputs, recomputed = published(name)
    unit, expected, result = inputs["unit"], recomputed["use"], calibrated(name)
    mg, job, outcome = {"g": 1e3, "kg": 1e6}[unit], result.job, result.outcome
    (curve,) = outcome.curves
    assert curve.coefficients == close((0, expected["a1"]))
    assert (curve.covariance[1][1], curve.chi_squared) == close((expected["u2_a1"], expected["chi2"]))
    assert (curve.dof, curve.accepted) == (expected["fit_dof"], expected["chi2_test_passed"])
    names = {
        "temp": "temperature",
        "buoy": "buoyancy",
        "adj": "adjustment",
        "tare": "tare",
        "ecc": "eccentricity",
    }
    relative = outcome.details["use"][0]["relative_u"]
    for key, ours in names.items():
        assert relative.get(ours, 0) == close(expected[f"urel_{key}"]), key
    # The examples drop a1² u²(R), which we keep. It is under a millionth of u.
    alphas = [(each["u_zero_mg"] / mg) ** 2 for each in outcome.details["use"]]
    assert alphas == close(expected[f"alpha2_{unit}2"], rel=2e-6)
    for key, statement in zip(("U_W", "Ugl_W"), outcome.in_use, strict=True):
        assert statement.corrected == (key == "U_W")
        assert [each.U_low_mg / mg for each in statement.lines] == close(
            expected[f"{key}_intercept_{unit}"], 1e-6
        )
        assert [each.slope for each in statement.lines] == close(expected[f"{key}_slope"], 1e-6)
    for factor, least in zip(
        inputs["use"]["safety_factors"], expected[f"minimum_weight_{unit}"], strict=True
    ):
        other = replace(job, use=replace(job.use, safety_factor=factor))
        assert cg18.calculate(other, job.tests).minimum_weight_mg / mg == close(least, 1e-6)


@pytest.mark.parametrize("name", ["h4", "h4-b", "h4-c"])
def test_curve_with_full_covariance(name):
    _, expected = published(name)
    outcome, budget = calibrated(name).outcome, expected["budget"]
    loads, (curve,), (details,) = outcome.loads, outcome.curves, outcome.details["curves"]
    assert [load.error_mg for load in loads] == close(budget["E_mg"])
    assert [load.u_mg for load in loads] == close(budget["u_E_mg"])
    for key, ours in (LINES | WEIGHT_LINES).items():
        if f"{key}_mg" in budget:
            assert [line(load, ours) for load in loads] == close(budget[f"{key}_mg"]), key
    signed = [line(load, "buoyancy") * abs(line(load, "buoyancy")) for load in loads]
    assert signed == close(budget["u2_buoyancy_mg2"])
    assert [each["u_reference_mg"] for each in outcome.details["loads"]] == close(budget["u_mref_mg"])

    fit, points = expected["fit"], expected["points"]
    assert curve.coefficients[1] * 1e3 == close(fit["a1_mg_per_g"])
    assert curve.covariance[1][1] * 1e6 == close(fit["u2_a1_mg2_per_g2"])
    assert (curve.chi_squared, curve.dof) == close((fit["chi2"], fit["fit_dof"]))
    assert curve.accepted == details["chi_squared_passed"] == fit["chi2_test_passed"]
    assert details["residuals_mg"] == close(points["residual_mg"])
    assert details["residuals_passed"] == points["residual_test_passed"]
