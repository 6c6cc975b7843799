"""One measurement model, evaluated by the GUM (JCGM 100) and by Monte Carlo (JCGM 101)."""

from .coverage import coverage_factor
from .first_order import Contribution, GumResult, gum
from .inputs import Distribution, Input
from .joint import JointInputs, JointResult, sensitivity_matrix
from .joint_simulation import joint_monte_carlo
from .model import Model, Value
from .second_order import product_term
from .simulation import MonteCarloResult, monte_carlo
from .validation import Validation, validate

__all__ = [
    "Contribution",
    "Distribution",
    "GumResult",
    "Input",
    "JointInputs",
    "JointResult",
    "Model",
    "MonteCarloResult",
    "Validation",
    "Value",
    "coverage_factor",
    "gum",
    "joint_monte_carlo",
    "monte_carlo",
    "product_term",
    "sensitivity_matrix",
    "validate",
]
