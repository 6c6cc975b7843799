"""Generated models, evaluated here and by GTC, the GUM Tree Calculator of MSL New Zealand."""

import math
from itertools import combinations

import GTC
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from masscal.uncertainty import Input, Model, gum

NAMES = "abcde"

# Each takes the library, and is smooth and of moderate size for any operands.
OPERATIONS = [
    lambda lib, x, y: x + y,
    lambda lib, x, y: x - 0.7 * y,
    lambda lib, x, y: x * y / 3,
    lambda lib, x, y: x / (2 + y**2),
    lambda lib, x, y: 3 / (1 + x * x) - y,
    lambda lib, x, y: -x + (1 - y),
    lambda lib, x, y: (2 + lib.sin(x)) ** lib.cos(y),
    lambda lib, x, y: 2 ** lib.tanh(x) * y,
    lambda lib, x, y: lib.exp(lib.sin(x)) + lib.tan(lib.cos(y)),
    lambda lib, x, y: lib.log(1 + x * x) * lib.sqrt(2 + y * y),
]

expressions = st.recursive(
    st.sampled_from(NAMES),
    lambda operands: st.tuples(st.sampled_from(OPERATIONS), operands, operands),
    max_leaves=10,
)


def each_input(strategy):
    return st.lists(strategy, min_size=len(NAMES), max_size=len(NAMES))


values = each_input(st.floats(0.5, 3))
uncertainties = each_input(st.floats(0.001, 0.5))
generated = settings(derandomize=True, deadline=None, max_examples=100, database=None)


def run(expression, lib, x):
    if isinstance(expression, str):
        return x[expression]
    operation, left, right = expression
    return operation(lib, run(left, lib, x), run(right, lib, x))


def compare(expression, inputs, correlations, theirs):
    # The sum gives every input a part, so that cancellation cannot leave only rounding to compare.
    def function(lib, x):
        return run(expression, lib, x) + 0.123 * sum(x.values())

    result = gum(Model(lambda **x: function(np, x), inputs, correlations))
    expected = function(GTC, theirs)
    assert result.value == approx(expected.x, rel=1e-9)
    assert result.u == approx(expected.u, rel=1e-9)
    assert result.dof == approx(expected.df, rel=1e-8)
    for line in result.contributions:
        x = theirs[line.input.name]
        assert line.sensitivity == approx(GTC.reporting.sensitivity(expected, x), rel=1e-9)
        assert line.u == approx(GTC.reporting.u_component(expected, x), rel=1e-9)
    assert sum(line.share for line in result.contributions) == approx(1)


@generated
@given(expressions, values, uncertainties, each_input(st.sampled_from([1, 2, 4.5, 30, math.inf])))
def test_independent_inputs(expression, values, uncertainties, dofs):
    rows = list(zip(NAMES, values, uncertainties, dofs, strict=True))
    inputs = [Input(name, value, u, dof=dof) for name, value, u, dof in rows]
    compare(expression, inputs, {}, {name: GTC.ureal(value, u, dof) for name, value, u, dof in rows})


@generated
@given(expressions, values, uncertainties, each_input(st.floats(0, 3)), st.sampled_from([3, 12, math.inf]))
def test_correlated_inputs(expression, values, uncertainties, angles, dof):
    # The cosines of the angles between vectors of a plane make a valid, singular matrix.
    correlations = {
        (NAMES[i], NAMES[j]): math.cos(angles[i] - angles[j]) for i, j in combinations(range(4), 2)
    }
    dofs = [dof] * 4 + [7]
    inputs = [Input(*row[:3], dof=row[3]) for row in zip(NAMES, values, uncertainties, dofs, strict=True)]
    ensemble = GTC.multiple_ureal(values[:4], uncertainties[:4], dof)
    theirs = dict(zip(NAMES, [*ensemble, GTC.ureal(values[4], uncertainties[4], 7)], strict=True))
    for (a, b), r in correlations.items():
        GTC.set_correlation(r, theirs[a], theirs[b])
    compare(expression, inputs, correlations, theirs)


@pytest.mark.parametrize("probability", [0.6827, 0.95, 0.99])
@pytest.mark.parametrize("dof", [2, 7, 50, math.inf])
def test_coverage_factor(dof, probability):
    result = gum(Model(lambda x: x, [Input("x", 0, 1, dof=dof)]))
    assert result.k(probability) == approx(GTC.reporting.k_factor(dof, 100 * probability))
