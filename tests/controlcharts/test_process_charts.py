import json
import math
import random
from datetime import date, timedelta
from pathlib import Path

import pytest

from controlcharts import CheckValue, Spread, check_chart, comparator_chart

NIST = Path(__file__).resolve().parents[3] / "shared" / "cases" / "nist_check_standard_41.json"
START = date(2020, 1, 1)
BASELINE = [1, -1] * 10 + [0]  # mean 0, s 1


def checks(values):
    return [CheckValue(START + timedelta(i), value) for i, value in enumerate(values)]


@pytest.fixture
def nist():
    if not NIST.exists():
        pytest.skip("NIST's check standard data are not distributed with the project")
    case = json.loads(NIST.read_text(encoding="utf-8"))
    years = case["inputs"]["year_minus_1900"]
    return case, years, [date(1900 + int(y), 1, 1) + timedelta(int(y % 1 * 365.25)) for y in years]


def test_nist_check_standard(nist):
    case, years, days = nist
    chart = check_chart(map(CheckValue, days, case["inputs"]["check_standard_mg"]), date(1984, 12, 31))
    expected = case["recomputed"]
    assert (len(chart.points), chart.baseline) == (217, 99)
    assert chart.s == pytest.approx(case["published"]["process_sd_mg"], abs=5e-6)
    assert [y for y, p in zip(years, chart.points, strict=True) if p.zone == "out"] == expected[
        "years_outside_3sd"
    ]
    assert chart.drift.significant
    assert chart.drift.per_year == pytest.approx(expected["slope_mg_per_year"], rel=1e-3)
    assert chart.drift.u_per_year == pytest.approx(expected["u_slope_mg_per_year"], rel=1e-3)
    assert {p.ewma > chart.mean for p in chart.points if "ewma" in p.signals} == {True}


def test_nist_pooled_precision(nist):
    case, _, days = nist
    points = [Spread(d, s, 3) for d, s in zip(days, case["inputs"]["residual_sd_mg"], strict=True)]
    chart = comparator_chart([p for p in points if p.day.year < 1986], None)
    assert (chart.pooled, chart.pooled_dof) == pytest.approx((case["recomputed"]["pooled_sd_mg"], 342))


def test_comparator_zones_without_degrees_of_freedom():
    chart = comparator_chart([Spread(START, s) for s in (0.114, 0.115, 0.12, 0.121)], 0.12)
    assert [p.zone for p in chart.points] == ["ok", "alert", "alert", "out"]
    assert (chart.pooled_dof, chart.points[-1].f, chart.points[-1].p_limit) == (None, None, None)
    assert chart.recent_range == pytest.approx(0.006)


def test_f_test_is_against_the_pool_before():
    chart = comparator_chart([Spread(START, 1, 4), Spread(START, 2, 6), Spread(START, 4, 2)], 2)
    last = chart.points[-1]
    assert last.f == pytest.approx(16 / 2.8)
    assert last.f_limit == pytest.approx(4.10, abs=0.005)  # F(0.95; 2, 10), from tables
    assert [p.f_passed for p in chart.points] == [None, True, False]
    assert last.p_limit == pytest.approx(math.exp(-8 / 2))  # chi-squared of 8, with 2 degrees of freedom
    assert chart.pooled == pytest.approx(math.sqrt(60 / 12))


def test_a_pool_of_zero_gives_no_f():
    assert comparator_chart([Spread(START, 0, 4), Spread(START, 1, 4)], 2).points[1].f is None


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("later", "zone", "signals"),
    [
        ([2.08], "ok", ()),  # t(0.975; 20) = 2.086
        ([2.09], "watch", ("t-test",)),
        ([-1, 3.6], "out", ("action-limit", "t-test")),
        ([2.2, 0, 2.2], "alert", ("two-of-three", "t-test")),
        ([-2.2, 0, 2.2], "watch", ("t-test",)),
        ([0.1] * 8, "ok", ()),
        ([0.1] * 9, "watch", ("run",)),
        ([-0.3, -0.2, -0.1, 0.1, 0.2, 0.3], "watch", ("trend",)),
        ([2] * 5, "alert", ("ewma",)),
    ],
)
def test_rules(later, zone, signals, side):
    last = check_chart(checks(BASELINE + [side * x for x in later]), baseline=21).points[-1]
    assert (last.zone, last.signals) == (zone, signals)


@pytest.mark.parametrize(
    ("values", "note"), [([], "short-baseline"), (range(9), "short-baseline"), ([0.1] * 30, "flat-baseline")]
)
def test_no_limits(values, note):
    chart = check_chart(checks(values))
    assert (chart.mean, chart.s) == (None, None)
    assert note in chart.notes


def test_false_alarms_stay_rare_with_the_shortest_baseline():
    draw = random.Random(1)
    charts = [check_chart(checks(draw.gauss(0, 1) for _ in range(20)), baseline=10) for _ in range(2000)]
    for signal in ("action-limit", "ewma"):
        rate = sum(signal in p.signals for chart in charts for p in chart.points[10:]) / 20_000
        assert 0.001 < rate < 0.005  # 0.0027 by design; plain 3 s limits would give 0.019
