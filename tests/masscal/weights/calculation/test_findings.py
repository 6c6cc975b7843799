"""A good job has no finding, and each fault brings its own."""

from dataclasses import replace
from datetime import date, datetime, timedelta

import pytest
from built import calibrated, codes, comparator, cycles, sensors, standard, weighed, weight

from masscal.metrology.densities import ASSUMED
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import Air, Cycle

DAY = date(2026, 3, 12)
GOOD_ROWS = [(0.00, 0.11, 0.12, 0.02), (0.02, 0.14, 0.14, 0.03), (0.03, 0.13, 0.14, 0.05)]
GOOD = weighed(*GOOD_ROWS)
FINE = comparator(
    resolution=0.001, repeatability=UncertainValue(0, 0.01), reproducibility=UncertainValue(0, 0.005)
)
UNPROVEN = replace(FINE, repeatability=None)


def reference(**changes):
    usual = {
        "accuracy_class": "E1",
        "error": UncertainValue(-0.08, 0.008),
        "density": UncertainValue(8000, 2),
        "calibrated": date(2025, 6, 1),
        "due": DAY,
    }
    return (standard(**usual | changes),)


def result_of(settings=None, **changes):
    """100 g of class E2, well weighed."""
    usual = {
        "accuracy_class": "E2",
        "standards": reference(),
        "density": UncertainValue(7950, 10),
        "comparator": FINE,
        "cycles": GOOD,
        "stabilisation": 5 * 3600,
    }
    return calibrated(weight(**usual | changes), **{"air": sensors(), "day": DAY} | (settings or {}))


def in_air(name, *values, minutes=10):
    start = datetime(2026, 3, 12, 9)
    return tuple(
        replace(cycle, air={name: value}, time=minutes and start + timedelta(minutes=minutes * i))
        for i, (cycle, value) in enumerate(zip(GOOD, values, strict=True))
    )


ABA = weighed((0, 0.11, 0.01), (0.01, 0.12, 0.01), (0.01, 0.11, 0.02), loads="ABA")
E1 = {"accuracy_class": "E1", "stabilisation": None}
BOUND = {"buoyancy": "bound"}
UNMEASURED = {"air": None, "air_band": 0.05}
ASSUMED_DENSITY = {"density": UncertainValue(7950, 70, source=ASSUMED["material"])}
SAME_DENSITY = {"density": UncertainValue(8000, 2)}

# The findings, then what differs from the good job: in the weight, and in the job's settings.
CASES = [
    ("", {}, {}),
    ("", {}, {"method": "r111"}),
    ("", {}, {"measurand": "mass"}),
    ("", SAME_DENSITY, BOUND),
    ("", E1 | {"inspection": {"surface": "polished"}}, {}),
    ("e1-not-inspected", E1, {}),
    ("e1-density-unknown e1-not-inspected", E1 | {"density": None, "material": "inox"}, {}),
    ("e1-density-unknown e1-not-inspected", E1 | ASSUMED_DENSITY, {}),
    # Standards
    ("standard-expired", {}, {"day": date(2026, 3, 13)}),
    ("standard-expired", {"cycles": in_air("humidity", 50, 50, 50, minutes=600)}, {}),
    ("undated", {}, {"day": None}),
    ("standard-calibrated-later", {"standards": reference(calibrated=date(2026, 3, 13))}, {}),
    ("standard-class", {"standards": reference(accuracy_class="E2")}, {}),
    ("instability-raised", {"standards": reference(instability=UncertainValue(0, 0.001))}, {}),
    # Air
    ("air-outside-band", SAME_DENSITY, BOUND | {"air": Air(density=UncertainValue(1.139, 0.001))}),
    ("", SAME_DENSITY, BOUND | {"air": Air(density=UncertainValue(1.14, 0.001))}),
    ("", SAME_DENSITY, BOUND | {"air": Air(density=UncertainValue(1.26, 0.001))}),
    ("", {}, {"air": Air(density=UncertainValue(1.0, 0.001))}),
    ("air-outside-band", SAME_DENSITY, BOUND | {"air": Air(altitude=600)}),
    ("air-outside-band", SAME_DENSITY | {"cycles": in_air("density", 1.2, 1.2, 1.27)}, UNMEASURED),
    ("air-outside-band", SAME_DENSITY | {"cycles": in_air("pressure", 900, 900, 900)}, UNMEASURED),
    ("", SAME_DENSITY | {"cycles": in_air("pressure", 955, 955, 955)}, UNMEASURED),
    ("air-formula-range", {}, {"air": sensors(pressure=(880, 1)), "air_formula": "approximate"}),
    ("ambient-temperature", {}, {"air": sensors(temperature=(17.5, 0.1))}),
    ("ambient-humidity", {}, {"air": sensors(humidity=(61, 2))}),
    ("temperature-change", {"cycles": in_air("temperature", 20, 20.8, 20.4)}, {}),
    ("", {"cycles": in_air("temperature", 20.1, 20.8, 20.4)}, {}),
    ("", {"cycles": in_air("temperature", 20, 20.5, 21, minutes=45)}, {}),
    ("temperature-change", {"cycles": in_air("temperature", 21.2, 20.6, 20, minutes=90)}, {}),
    ("temperature-change", {"cycles": in_air("temperature", 20, 20.6, 21.2, minutes=None)}, {}),
    ("humidity-change", {"cycles": in_air("humidity", 44, 50, 55)}, {}),
    ("buoyancy-ignored", {}, {"buoyancy": "none"}),
    ("buoyancy-not-negligible", {"density": None}, BOUND),
    # The weight
    ("density-outside-class", {"density": UncertainValue(7800, 10)}, {}),
    ("density-assumed", {"density": None}, {}),
    ("altitude-needs-density", {"density": None, "material": "inox"}, {"air": sensors(altitude=331)}),
    ("altitude-needs-density", ASSUMED_DENSITY, {"air": sensors(altitude=331)}),
    ("", {}, {"air": sensors(altitude=331)}),
    ("short-stabilisation", {"stabilisation": 4.9 * 3600}, {}),
    ("", {"stabilisation": 3600, "temperature_difference": 0.5}, {}),
    # Readings
    ("excluded-cycle", {"cycles": (*GOOD, replace(cycles(9)[0], excluded="door opened"))}, {}),
    ("incomplete-cycle", {"cycles": (*GOOD, Cycle(label="4", difference=None))}, {}),
    ("swapped-cycle", {"cycles": weighed(*GOOD_ROWS, (0.15, 0.05, 0.05, 0.16))}, {}),
    ("mistyped-reading", {"cycles": weighed(*GOOD_ROWS, (0.05, 0.51, 0.15, 0.06))}, {}),
    ("outlying-determination", {"cycles": cycles(0.10, 0.11, 0.10, 0.31)}, {}),
    ("excessive-spread", {"cycles": cycles(0.02, 0.10, 0.18, 0.26)}, {}),
    ("few-cycles", {"cycles": GOOD[:1]}, {}),
    ("fewer-than-planned", {}, {"cycles": 4}),
    ("scheme-not-recommended", {"cycles": ABA}, {}),
    ("", {"cycles": ABA}, {"method": "r111"}),
    ("series-for-fine-class", {"cycles": ABA}, {"method": "r111", "scheme": "AB1..BnA"}),
    ("no-established-repeatability", {"comparator": UNPROVEN}, {}),
    ("", {"comparator": UNPROVEN, "cycles": cycles(0.10, 0.11, 0.09, 0.10, 0.12)}, {}),
    ("no-spread", {"comparator": UNPROVEN, "cycles": cycles(*[0.1] * 5)}, {}),
    (
        "no-established-repeatability range-rule few-degrees-of-freedom",
        {"comparator": UNPROVEN, "accuracy_class": "F2"},
        {"method": "r111"},
    ),
    # The result
    (
        "few-degrees-of-freedom",
        {"comparator": replace(FINE, repeatability=UncertainValue(0, 0.05, dof=4))},
        {"method": "r111"},
    ),
    ("far-from-nominal", {"cycles": cycles(1.70, 1.71, 1.69)}, {}),
    ("large-difference", {"accuracy_class": "M1", "cycles": cycles(20, 20.01, 19.99)}, {}),
    (
        "",
        {
            "accuracy_class": "M1",
            "cycles": cycles(20, 20.01, 19.99),
            "comparator": replace(FINE, sensitivity=UncertainValue(0, 1e-4)),
        },
        {},
    ),
    ("implausible-result sensitivity-missing", {"cycles": cycles(60000, 60000.01, 59999.99)}, {}),
    ("scope-floor", {}, {"scope": {"100 g": 0.05}}),
    ("outside-scope", {}, {"scope": {"50 g": 0.05}}),
    ("no-mpe", {"nominal": "101 g", "standards": reference(nominal="101 g")}, {}),
    (  # 0.1103 + 0.050 is over the MPE of 0.16, but prints as 0.110
        "rounding-hides-verdict scope-floor",
        SAME_DENSITY | {"cycles": cycles(0.1803, 0.1903, 0.2003)},
        {"scope": {"100 g": 0.05}},
    ),
    ("", {"prior": UncertainValue(0.02, 0.01)}, {}),
    ("prior-ignored", {"prior": UncertainValue(0.02, 0.01), "restoration": "polished"}, {}),
]


@pytest.mark.parametrize(("expected", "changes", "settings"), CASES, ids=[c[0] or "good" for c in CASES])
def test_findings(expected, changes, settings):
    result = result_of(settings, **changes)
    too_large = result.conformity and result.conformity.reason == "uncertainty-too-large"
    assert codes(result) == {*expected.split(), *(["uncertainty-too-large"] if too_large else [])}
    for finding in result.findings:
        assert finding.text("fr") != finding.text("en")  # and neither lacks a detail


def test_an_excluded_cycle_does_not_enter_the_result():
    result = result_of(cycles=(*GOOD, replace(cycles(9)[0], excluded="door opened")))
    assert result.determinations_mg == (0.105, 0.115, 0.095)


def test_tables_that_are_not_confirmed_neither_block_nor_fail_a_weight():
    result = result_of(
        {"air": sensors(temperature=(17, 0.1), humidity=(30, 2), altitude=400)},
        density=None,
        material="iron",  # 7800 kg/m3: beyond table 5 for E2, but within the formula behind it
        stabilisation=60,
        cycles=GOOD[:1],
    )
    assert codes(result) == {
        "ambient-temperature",
        "ambient-humidity",
        "density-outside-class",
        "altitude-needs-density",
        "short-stabilisation",
        "few-cycles",
    }
    assert {finding.severity for finding in result.findings} == {"warning"}
    assert result.conformity.conforms


def test_the_gravest_finding_comes_first():
    result = result_of({"day": date(2027, 1, 1), "cycles": 4}, stabilisation=60)
    assert [finding.severity for finding in result.findings] == ["blocking", "warning", "note"]
