import math
import random
from datetime import date, timedelta

import numpy as np
import pytest

from controlcharts import StandardCalibration, standard_chart

START = date(2000, 1, 1)
FOUR_YEARS = timedelta(1461)


def series(*values, u=0.01):
    return [StandardCalibration(START + i * FOUR_YEARS, value, u) for i, value in enumerate(values)]


@pytest.mark.parametrize("side", [1, -1])
def test_a_value_on_a_limit_is_in_the_inner_zone(side):
    chart = standard_chart(series(*(side * x for x in (0.2, 0.21, 0.3, 0.31, 0.5, 0.51)), u=0.1), 0.5)
    assert [p.zone for p in chart.points] == ["ok", "watch", "watch", "alert", "alert", "out"]


@pytest.mark.parametrize("seed", range(10))
def test_drift_agrees_with_numpy_in_any_order(seed):
    draw = random.Random(seed)
    rows = [(d, draw.gauss(d * 1e-4, 0.04), draw.uniform(0.02, 0.09)) for d in draw.sample(range(5000), 8)]
    drift = standard_chart([StandardCalibration(START + timedelta(d), y, u) for d, y, u in rows], None).drift
    days, y, u = np.array(rows).T
    fits = [np.polyfit(days / 365.25, y, 1, w=1 / u, cov=cov) for cov in ("unscaled", True)]
    assert drift.per_year == pytest.approx(fits[0][0][0])
    assert drift.u_per_year == pytest.approx(max(math.sqrt(cov[0, 0]) for _, cov in fits))


@pytest.mark.parametrize("side", [1, -1])
def test_forecast(side):
    chart = standard_chart(series(*(side * x for x in (0.2, 0.3, 0.4))), 0.5)
    assert [(c.zone, c.limit) for c in chart.crossings] == [
        ("watch", pytest.approx(side * 0.47)),
        ("alert", pytest.approx(side * 0.48)),
        ("out", side * 0.5),
    ]
    assert chart.crossings[-1].day == START + 3 * FOUR_YEARS
    assert chart.interval_months == int(12 * 0.08 / (0.025 + 2 * 0.01 / math.sqrt(32)))
    assert chart.largest_step == pytest.approx(0.1)
    assert chart.largest_step_after_drift == pytest.approx(0, abs=1e-12)


def test_noise_gives_no_forecast():
    chart = standard_chart(series(0.1, 0.11, 0.105), 0.5)
    assert (chart.drift.significant, chart.crossing, chart.interval_months) == (False, None, 60)


@pytest.mark.parametrize(("as_found", "step"), [(None, 0.1), (0.55, 0.15)])
def test_an_adjustment_starts_a_new_series(as_found, step):
    points = series(0.3, 0.4, -0.2, -0.24)
    points[2] = StandardCalibration(points[2].day, -0.2, 0.01, True, as_found)
    chart = standard_chart(points, 0.5)
    assert (chart.drift.per_year, chart.largest_step) == pytest.approx((-0.01, step))
    assert chart.points[2].as_found_zone == ("out" if as_found else None)


@pytest.mark.parametrize("points", [[], series(0.1), series(0.1) * 3, series(0.1, 0.2, u=0)])
def test_too_little_for_a_drift(points):
    chart = standard_chart(points, 0.5)
    assert (chart.drift, chart.crossing, chart.interval_months) == (None, None, None)
    assert "no-drift" in chart.notes


def test_zero_uncertainty_falls_back_on_the_scatter():
    chart = standard_chart(series(0.0, 0.2, 0.1, u=0), 0.5)
    # The residuals are -0.05, 0.1 and -0.05, with one degree of freedom.
    assert (chart.drift.per_year, chart.drift.u_per_year) == pytest.approx((0.0125, math.sqrt(0.015 / 32)))
    assert chart.notes == ("zero-u",)


def test_nan_is_refused():
    with pytest.raises(ValueError, match="value cannot be nan"):
        StandardCalibration(START, math.nan, 1)
