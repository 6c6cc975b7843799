"""Sensitivities, shares, groups and the product term, against arithmetic."""

import math
import subprocess
import sys
from decimal import Decimal

import numpy as np
import pytest
from pytest import approx

from masscal.uncertainty import Input, Model, gum, product_term
from masscal.uncertainty.differentiation import BINARY, UNARY


def total(**x):
    return sum(x.values())


def sensitivities(function, *values):
    inputs = [Input(f"x{i}", value, 0.1) for i, value in enumerate(values)]
    result = gum(Model(lambda **x: function(*x.values()), inputs))
    assert result.value == approx(function(*values))
    return [line.sensitivity for line in result.contributions]


def slope(function, x):
    return approx((function(x + 1e-6) - function(x - 1e-6)) / 2e-6, rel=1e-6)


@pytest.mark.parametrize("name", UNARY)
def test_function_of_one_number(name):
    function, x = getattr(np, name), 1.4 if name == "arccosh" else 0.4
    assert sensitivities(function, x) == [slope(function, x)]


@pytest.mark.parametrize("name", BINARY)
@pytest.mark.parametrize(("a", "b"), [(0.4, 1.7), (2.5, -0.3)])
def test_function_of_two_numbers(name, a, b):
    function = getattr(np, name)
    assert sensitivities(function, a, b) == [
        slope(lambda x: function(x, b), a),
        slope(lambda x: function(a, x), b),
    ]


@pytest.mark.parametrize("c", [2, 2.0, np.float64(2), np.int64(2), np.array(2.0)], ids=repr)
def test_constant_on_either_side(c):
    def function(x):
        return (c + x) * (x + c) + (c - x) / (x - c) + c * x * c + c / x + x / c + c**x + x**c

    assert sensitivities(function, 0.7) == [slope(function, 0.7)]


@pytest.mark.parametrize(
    ("function", "x", "expected"),
    [(abs, -2, -1), (abs, 0, 1), (lambda x: x**2, 0, 0), (lambda x: x**3, -2, 12), (lambda x: 5, 1, 0)],
)
def test_corners(function, x, expected):
    assert sensitivities(function, x) == [expected]


def test_long_model():
    def function(**x):
        return sum(value for _ in range(200) for value in x.values())

    result = gum(Model(function, [Input(f"reading {i}", 1, 0.1) for i in range(500)]))
    assert (result.value, result.u) == approx((100_000, 200 * 0.1 * math.sqrt(500)))


def test_names_are_any_text_and_numbers_any_kind():
    inputs = [Input("ρ (étalon)", Decimal("1.5"), np.float64(3)), Input("self", 2, 4), Input("", 0, 0)]
    result = gum(Model(total, inputs))
    assert (result.value, result.u) == (3.5, 5)


@pytest.mark.parametrize(("distribution", "square"), [("rectangular", 3), ("triangular", 6), ("arcsine", 2)])
def test_half_width(distribution, square):
    assert Input.from_half_width("x", 0, 2, distribution=distribution).u == approx(2 / math.sqrt(square))


def test_exact_input_needs_no_derivative():
    assert gum(Model(lambda a, b: np.sqrt(a) + b, [Input("a", 0, 0), Input("b", 1, 2)])).u == 2


def test_fully_correlated_standards_add_linearly():
    inputs = [Input("a", 0, 1), Input("b", 0, 2), Input("c", 0, 3)]
    result = gum(Model(total, inputs, {("a", "b"): 1, ("a", "c"): 1, ("c", "b"): 1, ("b", "a"): 1}))
    assert result.u == approx(6)
    assert [line.share for line in result.contributions] == approx([1 / 6, 2 / 6, 3 / 6])


def test_common_error_cancels():
    inputs = [Input("a", 5, 0.1 + 0.2, dof=3), Input("b", 4, 0.3, dof=3)]
    result = gum(Model(lambda a, b: a - b, inputs, {("a", "b"): 1}))
    assert (result.u, result.dof, [line.share for line in result.contributions]) == (0, math.inf, [0, 0])


def test_cluster_takes_the_least_dof_of_those_that_contribute():
    inputs = [Input("a", 0, 1, dof=5), Input("b", 0, 1, dof=9), Input("idle", 0, 1, dof=1), Input("c", 0, 1)]
    model = Model(lambda a, b, c, idle: a + b + c, inputs, {("a", "b"): 0.5, ("a", "idle"): 0.5})
    # The cluster's variance is 1 + 1 + 2 × 0.5 = 3, of a total of 4.
    assert gum(model).dof == approx(4**2 / (3**2 / 5))


def test_covariance_goes_to_the_later_group():
    inputs = [Input("standard", 0, 3), Input("density", 0, 1), Input("reading", 0, 2)]
    result = gum(Model(total, inputs, {("density", "standard"): -0.5}))
    # The covariance term is 2 × −0.5 × 3 × 1 = −3.
    groups = {"reference": ["standard"], "buoyancy": iter(["density"]), "weighing": ["reading"], "none": []}
    assert result.variances(groups) == {"reference": 9, "buoyancy": -2, "weighing": 4, "none": 0}
    assert result.variances({"buoyancy": ["density"], "rest": ["standard"]}) == {"buoyancy": 1, "rest": 6}
    assert result.variances({"both": ["density", "standard"]}) == {"both": 7}


def test_added_term_keeps_the_correlations():
    before = gum(Model(total, [Input("a", 1, 1, dof=4), Input("b", 1, 2, dof=4)], {("a", "b"): 1}))
    after = before.with_term("extra", 4)
    assert (after.value, after.u, after.dof) == approx((2, 5, 5**4 / (3**4 / 4)))
    assert [line.share for line in after.contributions] == approx([3 / 25, 6 / 25, 16 / 25])
    assert before.u == approx(3)


def test_product_term_with_correlation_within_each_list():
    inputs = [Input("a", 0, 1), Input("b", 0, 2), Input("c", 0, 3), Input("d", 0, 4), Input("e", 1, 0)]
    model = Model(lambda a, b, c, d, e: (a + b) * (c - d) * e, inputs, {("a", "b"): 0.5, ("c", "d"): 0.25})
    # Independent factors of zero mean: the variances 1 + 4 + 2 and 9 + 16 − 6 multiply.
    assert product_term(model, ["a", "b"], ["c", "d", "e"]) == approx(math.sqrt(7 * 19))
    assert product_term(model, ["a"], ["e"]) == product_term(model, [], ["c"]) == 0


def test_usual_work_needs_no_scipy_and_leaves_numpy_alone():
    script = """
import sys, numpy
state = numpy.geterr()
from masscal.uncertainty import *
model = Model(lambda a, b: a * b, [Input("a", 1, 1), Input("b", 1, 1)], {("a", "b"): 0.5})
validate(gum(model), monte_carlo(model, draws=1000))
assert "scipy" not in sys.modules and numpy.geterr() == state
"""
    subprocess.run([sys.executable, "-c", script], check=True)
