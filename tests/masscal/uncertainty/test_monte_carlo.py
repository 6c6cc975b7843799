"""Distributions, correlation, intervals and reproducibility."""

import math
import threading

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from masscal.uncertainty import Input, Model, gum, monte_carlo, validate

# Each input with the same distribution as scipy defines it.
SHAPES = {
    "normal": ({}, stats.norm(10, 2)),
    "t": ({"dof": 8}, stats.t(8, 10, 2)),
    "rectangular": ({"distribution": "rectangular", "dof": 2}, stats.uniform(10 - 12**0.5, 2 * 12**0.5)),
    "triangular": ({"distribution": "triangular"}, stats.triang(0.5, 10 - 24**0.5, 2 * 24**0.5)),
    "arcsine": ({"distribution": "arcsine"}, stats.arcsine(10 - 8**0.5, 2 * 8**0.5)),
}


def total(**x):
    return sum(x.values())


def drawn(shapes, correlations, draws=100_000):
    """The draws that the function is given, a row for each of the inputs a, b, c."""
    blocks = []

    def record(**x):
        blocks.append(np.array(list(x.values())))
        return x["a"]

    inputs = [Input(name, 10, 2, **SHAPES[shape][0]) for name, shape in zip("abc", shapes, strict=False)]
    result = monte_carlo(Model(record, inputs, correlations), draws=draws, threads=1)
    # A short trial of the function comes first.
    return np.hstack(blocks)[:, -draws:], result


def follows(sample, shape):
    return stats.kstest(sample, SHAPES[shape][1].cdf, method="asymp").pvalue > 0.001


@pytest.mark.parametrize("shape", SHAPES)
def test_distribution(shape):
    (sample,), result = drawn([shape], {})
    assert follows(sample, shape)
    assert (result.value, result.u) == approx((sample.mean(), sample.std(ddof=1)), rel=1e-12)
    assert result.u == approx(SHAPES[shape][1].std(), rel=0.01)


@pytest.mark.parametrize(
    ("first", "second", "r"),
    [
        ("normal", "normal", -0.9),
        ("normal", "rectangular", 0.95),
        ("rectangular", "rectangular", 0.6),
        ("arcsine", "triangular", -0.8),
        ("t", "arcsine", 0.85),
    ],
)
def test_correlation_keeps_the_distributions_and_the_coefficient(first, second, r):
    (a, b), _ = drawn([first, second], {("a", "b"): r})
    assert follows(a, first) and follows(b, second)
    # Four standard errors of r, (1 − r²)/√n, and a little for the tails of t.
    assert np.corrcoef(a, b)[0, 1] == approx(r, abs=4 * (1 - r * r) / math.sqrt(len(a)) + 0.001)


def test_singular_matrix():
    (a, b, c), _ = drawn(
        ["normal", "normal", "rectangular"], {("a", "b"): -1, ("a", "c"): 0.9, ("b", "c"): -0.9}
    )
    assert np.abs(a + b - 20).max() < 1e-12
    assert np.corrcoef(a, c)[0, 1] == approx(0.9, abs=0.003)


@pytest.mark.parametrize("r", [0.99, 1])
def test_coefficient_out_of_reach_gives_the_nearest(r):
    (a, b), _ = drawn(["normal", "rectangular"], {("a", "b"): r})
    # The correlation of Z and Φ(Z) is √(3/π).
    assert np.corrcoef(a, b)[0, 1] == approx(math.sqrt(3 / math.pi), abs=0.001)


def test_matrix_out_of_reach_keeps_the_distributions():
    samples, _ = drawn(["rectangular"] * 3, dict.fromkeys([("a", "b"), ("a", "c"), ("b", "c")], -0.5))
    assert all(follows(sample, "rectangular") for sample in samples)
    # Normal variables of correlation ρ give rectangular ones of (6/π) asin(ρ/2).
    assert np.corrcoef(samples)[0, 1] == approx(6 / math.pi * math.asin(-0.25), abs=0.01)


@pytest.mark.parametrize(
    ("draws", "probability"), [(70_001, 0.95), (1000, 0.95), (1020, 0.95), (999, 0.3), (20, 0.95)]
)
def test_intervals_equal_those_of_a_full_sort(draws, probability):
    blocks = []

    def skewed(x):
        blocks.append(np.exp(x))
        return blocks[-1]

    result = monte_carlo(Model(skewed, [Input("x", 0, 1)]), draws=draws, probability=probability, threads=1)
    # JCGM 101 7.7.2 to the letter, counting from 1.
    y = [math.nan, *sorted(np.hstack(blocks)[-draws:].tolist())]
    q = int(probability * draws + 0.5)
    r = (draws - q) // 2 if (draws - q) % 2 == 0 else (draws - q + 1) // 2
    assert result.symmetric == (y[r], y[r + q])
    r = min(range(1, draws - q + 1), key=lambda r: y[r + q] - y[r])
    assert result.shortest == (y[r], y[r + q])


def test_result_depends_on_the_seed_and_not_on_the_threads():
    inputs = [Input("a", 1, 1), Input("b", 1, 1, distribution="rectangular"), Input("c", 1, 1, dof=5)]
    model = Model(lambda a, b, c: np.exp(a) * b + c, inputs, {("a", "b"): 0.5})
    results = {monte_carlo(model, draws=200_001, seed=7, threads=n) for n in (1, 2, 5, None)}
    assert len(results) == 1
    assert monte_carlo(model, draws=200_001, seed=8).value != results.pop().value


def test_progress_comes_from_the_calling_thread():
    calls = []

    def progress(done, total):
        calls.append((done, total, threading.get_ident()))

    monte_carlo(Model(total, [Input("x", 0, 1)]), draws=100_000, threads=3, progress=progress)
    assert len(calls) > 1 and calls == sorted(set(calls)) and calls[-1][0] == 100_000
    assert {call[1:] for call in calls} == {(100_000, threading.get_ident())}


def test_exact_inputs_stay_floats():
    def function(x):
        assert type(x) is float
        return x

    result = monte_carlo(Model(function, [Input("x", 0.1, 0)]), draws=100_000)
    assert (result.value, result.u, result.shortest) == (0.1, 0, (0.1, 0.1))
    assert validate(gum(Model(total, [Input("x", 0.1, 0)])), result).agrees


def test_small_spread_about_a_large_value():
    assert monte_carlo(Model(total, [Input("x", 1e9, 1e-3)]), draws=100_000).u == approx(1e-3, rel=0.01)


def test_augmented_assignment_leaves_the_inputs_alone():
    def function(a, b):
        y = a
        y += b
        y *= 2
        return y - 2 * a

    assert monte_carlo(Model(function, [Input("a", 0, 9), Input("b", 3, 0)]), draws=1000).u < 1e-12


@pytest.mark.parametrize(
    ("x", "factor", "defined"),
    [
        (Input("x", 0, 1, dof=2), 1, False),
        (Input("x", 0, 1, dof=3), 1, True),
        (Input("x", 0, 1, dof=2), 0, True),
        (Input("x", 0, 0, dof=2), 1, True),
        (Input("x", 0, 1, dof=2, distribution="rectangular"), 1, True),
    ],
)
def test_whether_the_standard_deviation_exists(x, factor, defined):
    # The sensitivity to x is 0 in every case: only its product with y reaches the output.
    model = Model(lambda x, y: factor * x * y + y, [x, Input("y", 0, 1)])
    assert monte_carlo(model, draws=1000).u_defined is defined


def test_validation_uses_students_t():
    model = Model(total, [Input("x", 0, 1, dof=4)])
    assert validate(gum(model), monte_carlo(model)).agrees


@pytest.mark.parametrize(
    ("u", "digits", "tolerance"),
    [(0.00035, 2, 0.000005), (0.00035, 1, 0.00005), (2, 1, 0.5), (0.0996, 2, 0.005)],
)
def test_numerical_tolerance_of_jcgm101_7_9_2(u, digits, tolerance):
    model = Model(total, [Input("x", 0, u)])
    assert validate(gum(model), monte_carlo(model, draws=100), digits=digits).tolerance == tolerance
