"""The checks on worked cases, and on a seeded part of the simulation of benchmarks/false_alarms.py."""

import math
import random
import runpy
from pathlib import Path

import pytest
from pytest import approx
from scipy.stats import chi2

from schemes import checks
from schemes.checks import Anomaly, Observed, examine, spread

SIMULATION = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "false_alarms.py"))
Case, blocked, findings = (SIMULATION[name] for name in ("Case", "blocked", "findings"))
LAYOUTS = ["ABBA", "ABA", "B"]


def alone(*differences):
    return [Observed(x) for x in differences]


def abba(*rows):
    return [Observed((b1 + b2 - a1 - a2) / 2, readings=(a1, b1, b2, a2)) for a1, b1, b2, a2 in rows]


def kinds(cycles, step=0.01, **options):
    return [(anomaly.kind, anomaly.cycles) for anomaly in examine(cycles, step=step, **options)]


def test_spread():
    assert spread([1, 2, 6]) == approx(math.sqrt((4 + 1 + 9) / 2))
    assert spread([0.1]) == spread([0.1, 0.1, 0.1]) == 0


@pytest.mark.parametrize("repeatability", [0.02, None])
class TestWithAndWithoutRepeatability:
    def test_good_cycles(self, repeatability):
        cycles = abba((0.00, 1.52, 1.53, 0.02), (0.03, 1.53, 1.55, 0.06), (0.05, 1.59, 1.58, 0.07))
        assert kinds(cycles, repeatability=repeatability) == []

    def test_swap(self, repeatability):
        found = examine(alone(1.51, -1.49, 1.53), step=0.01, repeatability=repeatability)
        assert found == [Anomaly("swapped-cycle", (1,), -1.49, approx(1.52))]

    def test_decimal_point_in_a_reading(self, repeatability):
        cycles = abba((0.00, 1.52, 1.53, 0.02), (0.03, 1.53, 1.55, 0.06), (0.05, 15.9, 1.58, 0.07))
        assert kinds(cycles, repeatability=repeatability) == [("mistyped-reading", (2,))]

    def test_decimal_point_in_a_determination(self, repeatability):
        assert kinds(alone(15.1, 1.49, 1.53), repeatability=repeatability, mpe=5) == [
            ("outlying-determination", (0,))
        ]

    def test_a_flicker_of_the_last_digit_is_no_outlier(self, repeatability):
        assert kinds(alone(*[0.1] * 9, 0.2), step=0.1, repeatability=repeatability) == []

    def test_a_change_of_air_is_no_outlier(self, repeatability):
        cycles = [*alone(1.51, 1.49, 1.53, 1.50), Observed(3.52, correction=-2.0)]
        assert kinds(cycles, repeatability=repeatability) == []


@pytest.mark.parametrize(
    ("s", "expected"),
    [(1.8, []), (1.85, ["high-spread"]), (2.1, ["high-spread"]), (2.2, ["excessive-spread"])],
)
def test_spread_is_held_against_the_tables_of_chi_squared(s, expected):
    # With 4 degrees of freedom, √(13.28/4) = 1.82 at 1 % and √(18.47/4) = 2.15 at 0.1 %.
    cycles = alone(*(10 + s * x for x in (-1, -1, 0, 1, 1)))
    assert [kind for kind, _ in kinds(cycles, repeatability=1.0)] == expected


def test_a_repeatability_in_the_wrong_unit_warns():
    assert kinds(alone(1.51, 1.49, 1.53), repeatability=20.0) == [("low-spread", ())]


def test_one_cycle_is_checked_by_its_own_readings():
    assert kinds(abba((0.00, 1.52, 1.83, 0.02)), repeatability=0.02) == [("mistyped-reading", (0,))]
    assert kinds(abba((0.00, 2.00, 2.50, 1.50)), repeatability=0.02) == []  # a steady drift of 0.5
    assert kinds([Observed(1.0, readings=(0.0, 1.5, 1.0))], repeatability=0.02) == [("large-drift", (0,))]


def test_unequal_drift_that_leaves_the_determination_alone_only_warns():
    cycles = abba((0.00, 1.52, 1.53, 0.02), (0.00, 1.42, 1.62, 0.00))
    assert kinds(cycles, repeatability=0.02) == [("unequal-drift", (1,))]


def test_two_determinations_further_apart_than_the_mpe_block():
    assert kinds(alone(1.51, 14.9), mpe=5.0)[0][0] == "outlying-determination"
    assert kinds(alone(1.51, 1.95), mpe=5.0) == []


# A fine display and no difference give chance its best odds.
@pytest.mark.parametrize("loads", LAYOUTS)
@pytest.mark.parametrize("n", [2, 3, 10])
@pytest.mark.parametrize(("dof", "mpe"), [(None, 6.0), (4, math.inf), (math.inf, math.inf)])
def test_false_alarms_in_the_hardest_cases(loads, n, dof, mpe):
    assert blocked(Case(n, loads, dof, mpe, drift=1), 3000) < 0.005


def test_false_alarms_over_the_whole_grid():
    cases = SIMULATION["good_cases"]()
    assert sum(blocked(case, 10, seed) for seed, case in enumerate(cases)) / len(cases) < 0.002


@pytest.mark.parametrize("loads", LAYOUTS)
@pytest.mark.parametrize("n", [3, 5, 10])
@pytest.mark.parametrize(("dof", "mpe"), [(None, 30.0), (None, math.inf), (4, 30.0), (math.inf, 30.0)])
@pytest.mark.parametrize(("fault", "difference"), [("swap", 20), ("slip", 20), ("point", 100)])
def test_gross_faults_block(loads, n, dof, mpe, fault, difference):
    case = Case(n, loads, dof, mpe, difference, drift=1, fault=fault, size=1000)
    if (n, dof, mpe) == (3, None, math.inf):
        # With no yardstick but two other values, blocking all of these would block good readings too.
        assert sum(map(bool, findings(case, 100, 1))) >= 95
    else:
        assert blocked(case, 100) >= 0.99


@pytest.mark.parametrize("dof", [None, math.inf])
@pytest.mark.parametrize(("fault", "kind"), [("swap", "swapped-cycle"), ("slip", "mistyped-reading")])
def test_the_cause_is_named(dof, fault, kind):
    results = findings(Case(3, "ABBA", dof, 30.0, difference=50, fault=fault, size=1000), 200, 1)
    assert sum([anomaly.kind for anomaly in found] == [kind] for found in results) >= 190


def test_ten_times_the_repeatability_blocks():
    assert blocked(Case(5, "ABBA", math.inf, fault="spread", size=10), 500) >= 0.98


@pytest.mark.parametrize("dof", [1, 2, 3, 4, 9, 200])
def test_the_closed_form_of_chi_squared_agrees_with_scipy(dof):
    for ratio in (1.1, 2, 5):
        assert checks._tail(ratio, dof, math.inf) == pytest.approx(chi2.sf(dof * ratio**2, dof), rel=1e-9)


def test_readings_with_many_digits_and_no_repeatability_do_not_cry_wolf():
    draw = random.Random(1).gauss
    found = [examine([Observed(draw(0, 1)) for _ in range(3)], step=1e-6) for _ in range(5000)]
    assert sum(a.kind != "suspect-determination" for anomalies in found for a in anomalies) < 0.005 * 5000
