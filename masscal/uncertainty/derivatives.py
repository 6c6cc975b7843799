"""The functions that a model may use, under numpy's names, each with its derivatives."""

import math
from collections.abc import Callable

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
