"""The figures and verdicts that a certificate prints, taken from its stored result, and their comparison.

Labels, wording, budgets and findings are left out: a later version may change them and no result.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from masscal.core.rounding import deviation, exact, format_number, format_quantity, round_to, significant
from masscal.core.units import MASS, Quantity, parse_quantity
from masscal.metrology.indications import printed, to_digits, written
from masscal.record.store.revisions import Body

Value = Quantity | Decimal | str | None
# What identifies an item in every version, the name that it is shown by, and its figures.
Item = tuple[tuple[object, ...], str, dict[str, Value]]


@dataclass(frozen=True)
class FigureChange:
    item: str  # a weight, a load or another part of the certificate
    figure: str
    issued: str
    now: str

    def __str__(self) -> str:
        return f"{self.item}, {self.figure}: {self.issued} issued, {self.now} now"


def changes(issued: Body, now: Body) -> Iterator[FigureChange]:
    """Both are results as `job_figures` gives them."""
    old, new = ({key: (name, figures) for key, name, figures in _items(each)} for each in (issued, now))
    for key, (name, figures) in (new | old).items():
        before, after = (each[key][1] if key in each else {} for each in (old, new))
        for figure in figures | after:
            one, other = before.get(figure), after.get(figure)
            if _amount(one) != _amount(other):
                yield FigureChange(name, figure, _text(one, figure), _text(other, figure))


def _amount(value: Value) -> object:
    return value.base if isinstance(value, Quantity) else value


def _text(value: Value, figure: str) -> str:
    if isinstance(value, Quantity):
        return format_quantity(value, signed=figure.endswith("error"))
    return format_number(value) if isinstance(value, Decimal) else value or "none"


def _items(result: Body) -> Iterator[Item]:
    if "balance" in result:
        unit = result["balance"]["unit"]
        for stage, figures in (("", result), (" (as found)", result.get("as_found"))):
            for key, name, found in _of_balance(figures, unit) if figures else ():
                yield (stage, *key), name + stage, found
        yield from (_of_body(body, unit) for body in result.get("bodies", ()))
        return
    for weight in result["weights"]:
        for stage, figures in (("", weight), (" (before adjustment)", weight.get("before_adjustment"))):
            if figures:
                yield (stage, weight["id"]), weight["id"] + stage, _of_weight(figures, result["measurand"])
    for check in result.get("check_standards", ()):
        error = deviation(check["error_mg"], 2 * check["u_mg"])
        yield ("check", check["id"]), f"check standard {check['id']}", {"error": error}


def _estimate(figures: Body, prefix: str = "") -> dict[str, Value]:
    found: dict[str, Value] = {
        prefix + name: parse_quantity(figures["reported"][name]) for name in ("value", "error", "U")
    }
    return found | {f"{prefix}k": round_to(exact(figures["k"]), -2)}


def _decisions(figures: Body) -> dict[str, Value]:
    verdict, accredited = figures["conformity"], figures["accredited"]
    return {
        "verdict": verdict and verdict["reason"],
        "MPE": verdict and written(verdict["mpe_mg"], "mg"),
        "accreditation": None if accredited is None else "within scope" if accredited else "outside scope",
    }


def _of_weight(weight: Body, measurand: str) -> dict[str, Value]:
    found = _estimate(weight)
    if measurand != "conventional-mass":
        found |= _estimate(weight["conventional_mass"], "conventional ")
    if (simulated := weight["monte_carlo"]) and simulated["adopted"]:
        for name, end in zip(("lowest error", "highest error"), simulated["interval_mg"], strict=True):
            found[name] = deviation(end, weight["U_mg"])
    return found | _decisions(weight) | {"best class": weight["best_class"]}


def _of_balance(stage: Body, unit: str) -> Iterator[Item]:
    """A load's id is a label, so loads are matched by their order."""
    for n, load in enumerate(stage["loads"]):
        yield ("load", n), load["id"], _estimate(load) | _decisions(load)
    for test, key, name in (("repeatability", "s_mg", "s"), ("eccentricity", "largest_mg", "largest")):
        for n, each in enumerate(stage[test]):
            yield (test, n), f"{test} at {written(each['load_mg'], unit)}", {name: to_digits(each[key], unit)}
    for curve in stage["curves"]:
        factor = float(MASS.factors[unit])
        terms: dict[str, Value] = {
            f"coefficient of R^{power}": significant(a * factor ** (power - 1), 4)
            for power, a in enumerate(curve["coefficients"])
            if a
        }
        yield ("curve", curve["range"]), f"curve of range {curve['range'] or 1}", terms
    for corrected, title in ((True, "uncertainty in use"), (False, "global uncertainty in use")):
        for n, use in enumerate(each for each in stage["in_use"] if each["corrected"] == corrected):
            for m, line in enumerate(use["lines"]):
                figures: dict[str, Value] = {
                    "U": to_digits(line["U_low_mg"], unit, 3),
                    "slope": significant(line["slope"], 4),
                    "k": round_to(exact(use["k"]), -2),
                }
                yield (title, n, m), f"{title} ({use['name']}) from {written(line['low_mg'], unit)}", figures
    least, verdict = stage["minimum_weight_mg"], stage["verification"]
    whole: dict[str, Value] = {
        "minimum weight": least and to_digits(least, unit, 3, up=True),
        "verdict": verdict and ("conforms" if verdict["conforms"] else "does not conform"),
    }
    yield ("balance",), "balance", whole


def _of_body(body: Body, unit: str) -> Item:
    found: dict[str, Value] = {}
    for prefix in ("", "conventional_"):
        shown = printed(body[f"{prefix}mass_mg"], 0.0, body[f"{prefix}U_mg"], unit)
        name = prefix.replace("_", " ")
        found |= {f"{name}mass": shown.indication, f"{name}U": shown.U}
    return ("body", body["id"]), body["id"], found
