"""Each mistake is a ValueError that names it."""

import math

import numpy as np
import pytest

from masscal.uncertainty import Input, Model, coverage_factor, gum, monte_carlo, product_term, validate

A, B, C = Input("a", 1, 1), Input("b", 2, 1), Input("c", 3, 1)


def total(**x):
    return sum(x.values())


def correlated(correlations):
    return Model(total, [A, B, C], correlations)


MODEL = correlated({("a", "b"): 0.5})

MISTAKES = [
    (lambda: Input(1, 1, 1), "must be text"),
    (lambda: Input("a", math.nan, 1), "'a': the value"),
    (lambda: Input("a", "1", 1), "'a': the value"),
    (lambda: Input("a", 1, None), "u must be"),
    (lambda: Input("a", 1, -1), "u must be"),
    (lambda: Input("a", 1, math.inf), "u must be"),
    (lambda: Input("a", 1, 1, dof=0), "dof must be"),
    (lambda: Input("a", 1, 1, distribution="uniform"), "one of normal, rectangular"),
    (lambda: Input.from_half_width("a", 1, -1), "half-width must be"),
    (lambda: Input.from_half_width("a", 1, 1, distribution="normal"), "with limits"),
    (lambda: Model("a + b", [A, B]), "needs a function"),
    (lambda: Model(total, [A, 2]), "must be an Input"),
    (lambda: Model(total, [A, A]), "two inputs are named 'a'"),
    (lambda: correlated({"ab": 0.5}), "pair of names"),
    (lambda: correlated({("a", "z"): 0.5}), "'z', which is not an input"),
    (lambda: correlated({("a", "a"): 1}), "'a' twice"),
    (lambda: correlated({("a", "b"): 1.01}), "from -1 to 1"),
    (lambda: correlated({("a", "b"): math.nan}), "from -1 to 1"),
    (lambda: correlated({("a", "b"): 0.5, ("b", "a"): 0.6}), "both 0.5 and 0.6"),
    (lambda: correlated({("a", "b"): 1, ("b", "c"): 1}), "positive semi-definite"),
    (lambda: coverage_factor(0), "dof must be"),
    (lambda: coverage_factor(math.nan), "dof must be"),
    (lambda: coverage_factor(4, 95), "probability"),
    (lambda: gum(MODEL).variances({"g": "ab"}), "list of names"),
    (lambda: gum(MODEL).variances({"g": ["z"]}), "not an input"),
    (lambda: gum(MODEL).variances({"g": ["a"], "h": ["a"]}), "in both 'g' and 'h'"),
    (lambda: gum(MODEL).with_term("a", 1), "already has"),
    (lambda: gum(MODEL).with_term("z", -1), "u must be"),
    (lambda: product_term(MODEL, ["a"], ["a"]), "is in both"),
    (lambda: product_term(MODEL, ["b"], ["a"]), "are correlated"),
    (lambda: product_term(MODEL, ["a"], ["z"]), "not an input"),
    (lambda: monte_carlo(MODEL, draws=5), "too few"),
    (lambda: monte_carlo(MODEL, draws=1e6), "draws must be an integer"),
    (lambda: monte_carlo(MODEL, seed=None), "seed must be"),
    (lambda: monte_carlo(MODEL, threads=0), "threads must be"),
    (lambda: monte_carlo(MODEL, probability=1), "probability"),
    (lambda: validate(gum(MODEL), monte_carlo(MODEL, draws=100), digits=0), "digits must be"),
    (lambda: validate(monte_carlo(MODEL, draws=100), gum(MODEL)), "result of gum, then"),
]


@pytest.mark.parametrize(("mistake", "message"), MISTAKES, ids=[message for _, message in MISTAKES])
def test_bad_argument(mistake, message):
    with pytest.raises(ValueError, match=message):
        mistake()


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda a: math.exp(a), "numpy.exp in place of math.exp"),  # noqa: PLW0108
        (lambda a: np.float64(a) + 1, "would lose its uncertainty|sequence"),
        (lambda a: max(a, 0), "cannot compare"),
        (lambda a: 0 if a == 1 else a, "cannot compare"),
        (lambda a: a or 1, "cannot compare"),
        (lambda a: np.floor(a) + 1, "numpy.floor"),
        (lambda a: a * np.ones(2), "single real numbers"),
        (lambda a: None, "single real numbers"),
        (lambda z: z, "cannot be evaluated"),
        (lambda a: 1 / (a - 1), "division by zero"),
        (lambda a: np.log(-a), r"log\(-1.0\)"),
        (lambda a: (-a) ** 0.5, "not defined"),
        (lambda a: np.sqrt(a - 1), "no finite derivative with respect to 'a'"),
        (lambda a: a * math.inf, "gives inf"),
        (lambda a: a * 1e200, "too large"),
    ],
)
def test_function_that_the_gum_cannot_take(function, message):
    with pytest.raises(ValueError, match=message):
        gum(Model(function, [A]))


def test_value_kept_from_another_evaluation():
    kept = {}
    model = Model(lambda a: a * kept.setdefault("a", a), [A])
    gum(model)
    with pytest.raises(ValueError, match="another evaluation"):
        gum(model)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda a, b: np.sqrt(a), "not finite"),
        (lambda a, b: np.sqrt(a + 3), "not finite"),
        (lambda a, b: math.exp(a), "cannot be evaluated"),
        (lambda a, b: a + np.mean([a, b]), "mix the draws"),
        (lambda a, b: a * 1j, "one real number"),
        (lambda a, b: (a, b), "one real number"),
        (lambda a, b: a * 1e200, "too large"),
    ],
)
def test_function_that_monte_carlo_cannot_take(function, message):
    with pytest.raises(ValueError, match=message):
        monte_carlo(Model(function, [A, B]), draws=300_000)
