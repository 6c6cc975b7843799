"""The cases that ship with masscal pass, and a wrong constant makes them fail."""

from dataclasses import replace
from decimal import Decimal
from functools import partial

import pytest
import typer

from masscal.cli import app
from masscal.metrology import air, buoyancy, classes, stated
from masscal.validation.cases import AREAS, load_cases
from masscal.validation.commands import output_of
from masscal.validation.running import run_case

PROGRAM = typer.Context(typer.main.get_command(app))
CASES = {case.name: case for case in load_cases()}


def failures(name):
    outcome = run_case(CASES[name], partial(output_of, PROGRAM))
    assert not outcome.problem
    wrong = {each.figure.path.text: each.problem or each.found for each in outcome.figures if not each.passed}
    assert outcome.passed == (not wrong)
    return wrong


@pytest.mark.parametrize("name", CASES)
def test_case(name):
    assert failures(name) == {}


def test_every_area_is_covered_and_every_origin_stated():
    assert len(CASES) >= 24
    assert {case.area for case in CASES.values()} == set(AREAS)
    assert "laboratory" not in {figure.origin for case in CASES.values() for figure in case.figures}


def test_a_misprint_is_outside_its_tolerance():
    misprinted = [figure for case in CASES.values() for figure in case.figures if figure.printed]
    assert misprinted
    for figure in misprinted:
        assert figure.origin == "recomputed"
        assert not figure.expected.is_met_by(float(figure.printed.base)), figure.path.text


@pytest.mark.parametrize("formula", ["cipm-2007", "approximate"])
def test_an_air_formula_that_is_off_by_two_parts_in_a_million_fails(monkeypatch, formula):
    right = air.FORMULAS[formula]
    wrong = replace(right, density=lambda *state, **more: right.density(*state, **more) * 1.000002)
    monkeypatch.setitem(air.FORMULAS, formula, wrong)
    assert len(failures(f"air-{formula}")) == len(CASES[f"air-{formula}"].figures)


def test_a_wrong_conventional_density_fails(monkeypatch):
    monkeypatch.setattr(buoyancy, "CONVENTIONAL_DENSITY", 8001.0)
    assert "weights[500d].conventional_mass.error_mg" in failures("msl-platinum-iridium")


def test_a_wrong_conventional_air_density_fails(monkeypatch):
    monkeypatch.setattr(buoyancy, "RHO_0", 1.201)
    assert "weights[20 kg].buoyancy_correction_mg" in failures("gta22-annex-1")


def test_a_wrong_mpe_fails(monkeypatch):
    monkeypatch.setitem(classes.r111_tolerances()["F2"].mpe, Decimal(100_000), Decimal("1.5"))
    assert failures("gta22-annex-3") == {"weights[100 g].conformity.mpe_mg": 1.5}
    assert "weights[A].conformity.conforms" in failures("conformity")


def test_a_wrong_divisor_fails(monkeypatch):
    monkeypatch.setitem(stated.DIVISOR, "rectangular", 1.73)
    assert "weights[10 kg].u_mg" in failures("ea-4-02-s2")
