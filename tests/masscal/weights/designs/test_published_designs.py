"""The NIST handbook, MSL's procedures and the NIST Mass Code, each to its printed digits."""

import json
import math
from dataclasses import replace
from decimal import Decimal

import pytest
from built import cycles, lines, weighed
from built_designs import BARE, check, compared, design, from_signs, reference, unknown
from jobs import ROOT

from masscal.core.units import Quantity
from masscal.metrology.air import cipm_2007
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import Air, Cycle, SensitivityWeight
from masscal.weights.calculation.job import Series
from masscal.weights.designs.circular import fit_circle
from masscal.weights.designs.solution import solve

CASES = ROOT.parent / "shared/cases"


def case(name):
    path = CASES / f"{name}.json"
    if not path.exists():
        pytest.skip(f"{path.name} is another laboratory's data, and is not distributed with masscal")
    loaded = json.loads(path.read_text("utf-8"))
    return loaded["inputs"], loaded["published"]


def printed(value, decimals):
    return pytest.approx(value, abs=0.5001 * 10**-decimals)


def everything(result):
    return {r.id: r for r in (*result.weights, *(c.result for c in (*result.checks, *result.references)))}


@pytest.mark.parametrize("name", ["5,5,3,2,1,1,1", "1,1,1", "1,1,1,1", "1,1,1 increasing"])
def test_the_handbooks_factors(name):
    inputs, published = (part[name] for part in case("nist_handbook_design_factors"))
    nominals = {f"w{i}": 1000 * int(n) for i, n in enumerate(name.split()[0].split(","))}
    held = dict(zip(nominals, inputs["restraint"], strict=True))
    result = solve(
        design(
            [reference(n, nominals[n]) for n in nominals if held[n]],
            [unknown(n, nominals[n]) for n in nominals if not held[n]],
            [from_signs(nominals, row, 0) for row in inputs["design"]],
            series=[Series(id="", within=UncertainValue(0, 1), between=UncertainValue(0, 1))],
        )
    )
    assert result.fit.dof == published.get("dof", 3)
    found = everything(result)
    for factor, line in (("K1", "repeatability"), ("K2", "reproducibility")):
        for piece, expected in zip(nominals, published.get(factor, ()), strict=False):
            assert (lines(found[piece])[line] if piece in found else 0) == printed(expected, 4)


def test_msl_circular_weighing():
    inputs, published = case("msl_circular_100g")
    rounds = []
    for i, row in enumerate(inputs["runs"][0]):
        readings = tuple(Quantity(Decimal(str(r)), "g") for r in row)
        difference = readings[1].base - readings[0].base
        rounds.append(Cycle(label=str(i), difference=difference, loads="ABC", readings=readings))
    circle = compared(
        "", "", loads=(("a",), ("b",), ("c",)), cycles=tuple(rounds), circular=True, drift_order=2
    )
    result = solve(design([reference("a", 1e5)], [unknown("b", 1e5), unknown("c", 1e5)], [circle]))

    # MSL prints A − B and B − C, in g.
    assert [-o.difference_mg / 1e3 for o in result.observations] == printed(
        published["successive_differences"][0], 9
    )
    assert [o.u_mg / 1e3 for o in result.observations] == printed(published["u_differences"][0], 12)
    fitted = fit_circle(circle)
    assert fitted.s / 1e3 == printed(published["residual_sd"][0], 8)
    drift = [*published["linear_drift_per_reading"], *published["quadratic_drift_per_reading2"]]
    assert [d / 1e3 for d in fitted.drift] == printed(drift, 9)
    # C − A is the sum of two differences that share B, so it is far better known than √2 times one.
    assert 1 < result.weights[1].u_mg / result.weights[0].u_mg < 1.05
    assert result.weights[0].dof == pytest.approx(7)
    assert result.weights[0].k == printed(2.43, 2)  # JCGM 100 table G.2


@pytest.mark.parametrize("nominal_volumes", [True, False])
def test_msl_platinum_iridium_against_steel(nominal_volumes):
    """MSL takes a volume as nominal value over density. We take mass over density, 0.07 µg away."""
    inputs, published = case("msl_ptir_1kg_to_500g")
    names, pieces = inputs["ids"], []
    for i, nominal in enumerate(inputs["nominal_g"]):
        ratio = published["true_mass_g"][i] / nominal if nominal_volumes else 1
        height = UncertainValue(inputs["centre_height_mm"][i] / 1e3, inputs["u_centre_height_mm"][i] / 1e3)
        density = UncertainValue(inputs["density_kg_m3"][i] * ratio, inputs["u_density_kg_m3"][i])
        pieces.append({"density": density, "centre_height": height})
    rows = zip(inputs["design"], inputs["differences_g"], inputs["air_density_kg_m3"], strict=True)
    result = solve(
        design(
            [reference(names[2], 1e6, -0.05, 0.020, basis="mass", **pieces[2])],
            [unknown(names[i], 5e5, **pieces[i]) for i in (0, 1)],
            [from_signs(names, s, u=0.020, cycles=cycles(d * 1e3, air=[{"density": a}])) for s, d, a in rows],
            air=Air(density=UncertainValue(math.nan, inputs["u_air_density_kg_m3"])),
            references="fixed" if nominal_volumes else "weighted",
            measurand="mass",
            span_air_density=1.2,  # MSL takes the indications as conventional masses
        )
    )
    tolerance = 2e-6 if nominal_volumes else 1e-4
    for i, weight in enumerate(result.weights):
        assert weight.error_mg == pytest.approx((published["true_mass_g"][i] - 500) * 1e3, abs=tolerance)
        conventional = (published["conventional_mass_g"][i] - 500) * 1e3
        assert weight.conventional.error_mg == pytest.approx(conventional, abs=1e-4)
        # MSL carries the errors of volume in air of 1.2 kg/m3, not in that of each comparison.
        assert weight.u_mg * 1e3 == pytest.approx(published["u_ug"][i], rel=0.006)
    # Its residuals are those of the true-mass equation; ours are as indicated.
    assert [o.residual_mg * 1e3 * (1 - 1.2 / 8000) for o in result.observations] == pytest.approx(
        published["residuals_ug"], abs=0.001 if nominal_volumes else 0.006
    )
    assert result.fit.dof == 2


def mass_code_job(inputs):
    """A Wsum is the pieces that restrain the next series."""
    references, weights, checks, comparisons, series, columns = [], [], [], [], [], []
    for number, each in enumerate(inputs["series"]):
        groups = []
        for piece, passed_on in zip(each["weights"], each["restraint_for_next_series"], strict=True):
            if passed_on:
                following = inputs["series"][number + 1]
                groups.append(
                    [w["id"] for w, r in zip(following["weights"], following["restraint"], strict=True) if r]
                )
                continue
            groups.append([piece["id"]])
            own = {
                "density": UncertainValue(piece["density_g_cm3"] * 1e3, 0),
                "expansion": piece["cubic_expansion_per_K"],
            }
            named = piece["id"], Decimal(str(piece["nominal_g"])) * 1000
            if (accepted := piece.get("accepted_true_mass_correction_mg")) is None:
                weights.append(unknown(*named, **own))
            elif number == 0:
                references.append(
                    reference(*named, accepted, inputs["u_restraint_mg"] / 2, basis="mass", **own)
                )
            else:
                checks.append(check(*named, accepted, basis="mass", **own))
        columns.append(groups)

        states = [
            (
                each["temperature_before_after_C"][i],
                each["pressure_before_after_mmHg"][i] * 1.33322387415,
                each["humidity_before_after_percent"][i] + each["add_to_humidity_percent"][i],
            )
            for i in (0, 1)
        ]
        air = {
            "density": sum(float(cipm_2007(*s)) for s in states) / 2,
            "temperature": sum(s[0] for s in states) / 2,
        }
        mass = each["sensitivity_weight_mass_mg"]
        density = mass / each["sensitivity_weight_volume_cm3"]
        conventional = mass * (1 - 1.2 / density) / (1 - 1.2 / 8000)
        added = SensitivityWeight(
            UncertainValue(conventional, 0), None, UncertainValue(density, 0), drift_free=True
        )
        comparator = replace(BARE, id=f"C{number}", sensitivity_weight=added)
        for signs, readings in zip(each["design"], each["readings_A_B_Bs_As_div"], strict=True):
            plus, minus = (
                [n for g, s in zip(groups, signs, strict=True) if s == side for n in g] for side in (1, -1)
            )
            cycle = replace(weighed(readings, loads="BAAB")[0], air=air)
            comparisons.append(
                compared(plus, minus, cycles=(cycle,), comparator=comparator, series=str(number))
            )
        within, between = (
            UncertainValue(0, each[f"accepted_{kind}_sd_mg"]) for kind in ("within", "between")
        )
        series.append(Series(id=str(number), within=within, between=between))
    settings = {
        "air": Air(density=UncertainValue(math.nan, 0)),
        "measurand": "mass",
        "indication": "apparent",
    }
    return design(references, weights, comparisons, series=series, checks=checks, **settings), columns


def test_the_mass_codes_seven_series_from_raw_readings():
    inputs, published = case("nist_masscode_1kg_to_1mg")
    job, columns = mass_code_job(inputs)
    result = solve(job)
    found, place = everything(result), {weight.id: i for i, weight in enumerate(result.weights)}
    tests = [result.references[0], *result.checks]
    for fit, test, groups, expected in zip(result.series, tests, columns, published["series"], strict=True):
        assert (fit.dof, fit.s_mg) == (expected["dof"], printed(expected["observed_sd_mg"], 5))
        assert printed(expected["F"], 3) == fit.F
        assert test.t == printed(expected["t"], 2)
        air = next(o.air_density_kg_m3 for o in result.observations if o.comparison.series == fit.series)
        assert air == printed(expected["air_density_mg_cm3"], 4)
        for i, group in enumerate(groups):
            assert sum(found[n].error_mg for n in group) == printed(expected["true_mass_correction_mg"][i], 5)
            assert sum(lines(found[n])["standard"] for n in group) == printed(expected["type_B_mg"][i], 5)
            if len(group) > 1:
                variance = sum(result.covariance_mg2[place[a]][place[b]] for a in group for b in group)
                assert 2 * math.sqrt(variance) == printed(expected["U_k2_mg"][i], 5)
                continue
            budget = lines(found[group[0]])
            type_a = math.hypot(budget["repeatability"], budget["reproducibility"])
            assert type_a == printed(expected["type_A_mg"][i], 5)
            assert found[group[0]].U_mg == printed(expected["U_k2_mg"][i], 5)
    for name, correction in published["conventional_correction_mg"].items():
        assert found[name].conventional.error_mg == printed(correction, 5)
    assert not result.blocked
