"""Exact sensitivity coefficients (GUM 5.1.3) by reverse-mode automatic differentiation.

The function runs once on `Traced` numbers, which write each operation on a tape. One pass back along
the tape applies the chain rule and gives every partial derivative.
"""

import math
from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any, NoReturn, TypeAlias

import numpy as np

from .model import Model, evaluate

_OfOne = Callable[[float], float]
_OfTwo = Callable[[float, float], float]
_OfThree = Callable[[float, float, float], float]

# y = f(x), then dy/dx from x and y.
UNARY: dict[str, tuple[_OfOne, _OfTwo]] = {
    "negative": (lambda x: -x, lambda x, y: -1.0),
    "positive": (lambda x: x, lambda x, y: 1.0),
    # At the corner a slope of 0 would drop the input's uncertainty, so the right-hand one is taken.
    "absolute": (abs, lambda x, y: -1.0 if x < 0 else 1.0),
    "fabs": (abs, lambda x, y: -1.0 if x < 0 else 1.0),
    "reciprocal": (lambda x: 1 / x, lambda x, y: -y * y),
    "square": (lambda x: x * x, lambda x, y: 2 * x),
    "sqrt": (math.sqrt, lambda x, y: 0.5 / y),
    "cbrt": (math.cbrt, lambda x, y: 1 / (3 * y * y)),
    "exp": (math.exp, lambda x, y: y),
    "exp2": (math.exp2, lambda x, y: y * math.log(2)),
    "expm1": (math.expm1, lambda x, y: math.exp(x)),
    "log": (math.log, lambda x, y: 1 / x),
    "log2": (math.log2, lambda x, y: 1 / (x * math.log(2))),
    "log10": (math.log10, lambda x, y: 1 / (x * math.log(10))),
    "log1p": (math.log1p, lambda x, y: 1 / (1 + x)),
    "sin": (math.sin, lambda x, y: math.cos(x)),
    "cos": (math.cos, lambda x, y: -math.sin(x)),
    "tan": (math.tan, lambda x, y: 1 + y * y),
    "arcsin": (math.asin, lambda x, y: 1 / math.sqrt(1 - x * x)),
    "arccos": (math.acos, lambda x, y: -1 / math.sqrt(1 - x * x)),
    "arctan": (math.atan, lambda x, y: 1 / (1 + x * x)),
    "sinh": (math.sinh, lambda x, y: math.cosh(x)),
    "cosh": (math.cosh, lambda x, y: math.sinh(x)),
    "tanh": (math.tanh, lambda x, y: 1 - y * y),
    "arcsinh": (math.asinh, lambda x, y: 1 / math.hypot(x, 1)),
    "arccosh": (math.acosh, lambda x, y: 1 / math.sqrt(x * x - 1)),
    "arctanh": (math.atanh, lambda x, y: 1 / (1 - x * x)),
    "radians": (math.radians, lambda x, y: math.pi / 180),
    "deg2rad": (math.radians, lambda x, y: math.pi / 180),
    "degrees": (math.degrees, lambda x, y: 180 / math.pi),
    "rad2deg": (math.degrees, lambda x, y: 180 / math.pi),
}

# y = f(a, b), then ∂y/∂a and ∂y/∂b from a, b and y.
BINARY: dict[str, tuple[_OfTwo, _OfThree, _OfThree]] = {
    "add": (lambda a, b: a + b, lambda a, b, y: 1.0, lambda a, b, y: 1.0),
    "subtract": (lambda a, b: a - b, lambda a, b, y: 1.0, lambda a, b, y: -1.0),
    "multiply": (lambda a, b: a * b, lambda a, b, y: b, lambda a, b, y: a),
    "divide": (lambda a, b: a / b, lambda a, b, y: 1 / b, lambda a, b, y: -y / b),
    "power": (
        math.pow,
        lambda a, b, y: b * math.pow(a, b - 1) if b else 0.0,
        lambda a, b, y: y * math.log(a) if y else 0.0,
    ),
    "hypot": (math.hypot, lambda a, b, y: a / y, lambda a, b, y: b / y),
    "arctan2": (math.atan2, lambda a, b, y: b / (a * a + b * b), lambda a, b, y: -a / (a * a + b * b)),
    "maximum": (lambda a, b: a if a >= b else b, lambda a, b, y: float(a >= b), lambda a, b, y: float(a < b)),
    "minimum": (lambda a, b: a if a <= b else b, lambda a, b, y: float(a <= b), lambda a, b, y: float(a > b)),
}


# For each number, the places of its two operands and the derivative with respect to each.
# Place 0 stands for any constant.
_Tape: TypeAlias = list[tuple[int, float, int, float]]
_NO_OPERANDS = (0, 0.0, 0, 0.0)


class Traced:
    """A number that remembers how it was computed."""

    __slots__ = ("place", "tape", "value")

    def __init__(self, value: float, tape: _Tape, step: tuple[int, float, int, float]) -> None:
        self.value = value
        self.tape = tape
        self.place = len(tape)
        tape.append(step)

    def __repr__(self) -> str:
        return f"Traced({self.value!r})"

    # The four operations are most of any model, so their usual cases skip the table of derivatives.
    def __add__(self, other: Any) -> Any:
        if type(other) is Traced and other.tape is self.tape:
            return Traced(self.value + other.value, self.tape, (self.place, 1.0, other.place, 1.0))
        if type(other) in (float, int):
            return Traced(self.value + other, self.tape, (self.place, 1.0, 0, 0.0))
        return _binary("add", self, other)

    def __sub__(self, other: Any) -> Any:
        if type(other) is Traced and other.tape is self.tape:
            return Traced(self.value - other.value, self.tape, (self.place, 1.0, other.place, -1.0))
        if type(other) in (float, int):
            return Traced(self.value - other, self.tape, (self.place, 1.0, 0, 0.0))
        return _binary("subtract", self, other)

    def __mul__(self, other: Any) -> Any:
        if type(other) is Traced and other.tape is self.tape:
            step = (self.place, other.value, other.place, self.value)
            return Traced(self.value * other.value, self.tape, step)
        if type(other) in (float, int):
            return Traced(self.value * other, self.tape, (self.place, other, 0, 0.0))
        return _binary("multiply", self, other)

    def __truediv__(self, other: Any) -> Any:
        if type(other) is Traced and other.tape is self.tape:
            y = self.value / other.value
            return Traced(y, self.tape, (self.place, 1 / other.value, other.place, -y / other.value))
        return _binary("divide", self, other)

    __radd__ = __add__
    __rmul__ = __mul__

    def __rsub__(self, other: Any) -> Any:
        return _binary("subtract", other, self)

    def __rtruediv__(self, other: Any) -> Any:
        return _binary("divide", other, self)

    def __pow__(self, other: Any) -> Any:
        return _binary("power", self, other)

    def __rpow__(self, other: Any) -> Any:
        return _binary("power", other, self)

    def __neg__(self) -> "Traced":
        return _unary("negative", self)

    def __pos__(self) -> "Traced":
        return self

    def __abs__(self) -> "Traced":
        return _unary("absolute", self)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, **options: Any) -> Any:
        name = ufunc.__name__
        if method == "__call__" and not options:
            if name in UNARY:
                return _unary(name, self)
            if name in BINARY:
                return _binary(name, *operands)
        raise ValueError(f"a model function cannot apply numpy.{name} to an input in this way")

    def __float__(self) -> NoReturn:
        raise ValueError(
            "a model function turned an input into a float, which would lose its uncertainty: "
            "use numpy's functions, such as numpy.exp in place of math.exp"
        )

    def _refuse_to_branch(self, other: object = None) -> NoReturn:
        raise ValueError(
            "a model function cannot compare an input or branch on it, since it must also run on arrays: "
            "decide outside the function, or use numpy.maximum or numpy.minimum"
        )

    __bool__ = __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = _refuse_to_branch
    __hash__ = object.__hash__


def _unary(name: str, x: Traced) -> Traced:
    function, derivative = UNARY[name]
    try:
        y = function(x.value)
    except ValueError:
        raise ValueError(f"the model function takes {name}({x.value!r}), which is not defined") from None
    return Traced(y, x.tape, (x.place, _slope(derivative, x.value, y), 0, 0.0))


def _binary(name: str, left: Any, right: Any) -> Any:
    tape = left.tape if type(left) is Traced else right.tape
    (a, i), (b, j) = _operand(left, tape), _operand(right, tape)
    function, by_left, by_right = BINARY[name]
    try:
        y = function(a, b)
    except ValueError:
        raise ValueError(f"the model function takes {name}({a!r}, {b!r}), which is not defined") from None
    step = (i, _slope(by_left, a, b, y) if i else 0.0, j, _slope(by_right, a, b, y) if j else 0.0)
    return Traced(y, tape, step)


def _operand(number: Any, tape: _Tape) -> tuple[float, int]:
    """The value of a number and its place on the tape."""
    if type(number) is Traced:
        if number.tape is not tape:
            raise ValueError("a model function used a value that it kept from another evaluation")
        return number.value, number.place
    if isinstance(number, (float, int, Real)):
        return float(number), 0
    if isinstance(number, np.ndarray) and number.ndim == 0:
        return _operand(number.item(), tape)
    raise ValueError(f"a model function must work on single real numbers and return one, not {number!r}")


def _slope(derivative: Callable[..., float], *at: float) -> float:
    """NaN where there is no derivative, which matters only if an uncertain input leads there."""
    try:
        return derivative(*at)
    except (ArithmeticError, ValueError):
        return math.nan


def gradient(model: Model, values: Sequence[float]) -> tuple[float, list[float]]:
    """The value of the function at these values of its inputs, and its partial derivatives."""
    tape: _Tape = [_NO_OPERANDS]
    arguments = {x.name: Traced(at, tape, _NO_OPERANDS) for x, at in zip(model.inputs, values, strict=True)}
    value, output = _operand(evaluate(model, arguments), tape)
    if not math.isfinite(value):
        raise ValueError(f"the model function gives {value} at the values of its inputs")

    adjoints = [0.0] * len(tape)
    adjoints[output] = 1.0
    for place in range(output, len(values), -1):
        if adjoint := adjoints[place]:
            i, by_i, j, by_j = tape[place]
            adjoints[i] += adjoint * by_i
            adjoints[j] += adjoint * by_j

    sensitivities = adjoints[1 : len(values) + 1]
    for x, sensitivity in zip(model.inputs, sensitivities, strict=True):
        if x.u and not math.isfinite(sensitivity):
            raise ValueError(f"the model function has no finite derivative with respect to {x.name!r}")
    return value, sensitivities
