"""One measurement model, evaluated by the GUM (JCGM 100) and by Monte Carlo (JCGM 101)."""

from .coverage import coverage_factor
from .first_order import Contribution, GumResult, gum
from .inputs import Distribution, Input
from .model import Model, Value
from .second_order import product_term
from .simulation import MonteCarloResult, monte_carlo
from .validation import Validation, validate

__all__ = [
    "Contribution",
    "Distribution",
    "GumResult",
    "Input",
    "Model",
    "MonteCarloResult",
    "Validation",
    "Value",
    "coverage_factor",
    "gum",
    "monte_carlo",
    "product_term",
    "validate",
]
