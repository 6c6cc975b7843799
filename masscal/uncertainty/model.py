"""The measurement model Y = f(X1, ..., XN) of GUM 4.1.1."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from .correlation import checked_correlations
from .inputs import Input

# What a model function takes and returns: a float, a differentiating number or an array of draws.
Value: TypeAlias = Any


@dataclass(frozen=True, slots=True)
class Model:
    """A measurement model: a function, and what is known of its inputs.

    Args:
        function: Called with one keyword argument for each input. It must use operators and numpy's
            functions, not those of `math`, and must not branch on an input.
        inputs: The input quantities, with distinct names.
        correlations: The correlation coefficient of each pair of names; other pairs are independent.
    """

    function: Callable[..., Value]
    inputs: Sequence[Input]
    correlations: Mapping[tuple[str, str], float] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise ValueError(f"a model needs a function, not {self.function!r}")
        object.__setattr__(self, "inputs", tuple(self.inputs))
        names: dict[str, None] = {}
        for item in self.inputs:
            if not isinstance(item, Input):
                raise ValueError(f"each input of a model must be an Input, not {item!r}")
            if item.name in names:
                raise ValueError(f"two inputs are named {item.name!r}")
            names[item.name] = None
        checked = checked_correlations(self.correlations, names) if self.correlations else {}
        object.__setattr__(self, "correlations", checked)


def evaluate(model: Model, arguments: Mapping[str, Value]) -> Value:
    """Call the function; wrong parameters or impossible arithmetic become a ValueError."""
    try:
        return model.function(**arguments)
    except (ArithmeticError, TypeError) as error:
        raise ValueError(f"the model function cannot be evaluated: {error}") from error
