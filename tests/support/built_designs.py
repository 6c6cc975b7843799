"""Designs built in code. Masses are in mg."""

from dataclasses import replace
from decimal import Decimal

from built import cycles, plain_comparator

from masscal.core.units import Quantity
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import Air, Standard
from masscal.weights.calculation.job import CheckStandard, Comparison, Design, Job, Procedure, Weight

BARE = plain_comparator(None)
EXACT = UncertainValue(0, 0)


def mg(number):
    return Quantity(Decimal(str(number)), "mg")


def reference(name, nominal, error=0.0, u=0.0, **changes):
    return Standard(
        id=name, nominal=mg(nominal), error=UncertainValue(error, u), **{"instability": EXACT} | changes
    )


def check(name, nominal, error, sd=None, u=0.0, **changes):
    return CheckStandard(standard=reference(name, nominal, error, u, **changes), sd=sd)


def unknown(name, nominal, **changes):
    return Weight(id=name, nominal=mg(nominal), standards=(), comparator=BARE, **changes)


def compared(plus, minus, *differences, **changes):
    """Sides are names with spaces between them, or lists of names."""
    loads = tuple(tuple(side.split() if isinstance(side, str) else side) for side in (minus, plus))
    usual = {"loads": loads, "comparator": BARE, "cycles": cycles(*differences)}
    return Comparison(id="", nominal=mg(1), standards=(), **usual | changes)


def from_signs(names, signs, *differences, **changes):
    plus, minus = ([name for name, sign in zip(names, signs, strict=True) if sign == s] for s in (1, -1))
    return compared(plus, minus, *differences, **changes)


def design(standards, weights, comparisons, *, series=(), checks=(), air=None, **procedure):
    """Under R111, so that a stated instability of zero is zero; with no air, buoyancy is left out."""
    nominal = {p.id: p.nominal.base for p in (*standards, *weights, *(c.standard for c in checks))}
    numbered = tuple(
        replace(c, id=str(i), nominal=mg(sum(nominal.get(name, 0) for name in c.loads[0])))
        for i, c in enumerate(comparisons, 1)
    )
    return Job(
        weights=tuple(replace(weight, standards=tuple(standards)) for weight in weights),
        air=air or Air(),
        procedure=Procedure(**{"method": "r111", "buoyancy": "apply" if air else "none"} | procedure),
        design=Design(
            references=tuple(standards), comparisons=numbered, series=tuple(series), checks=tuple(checks)
        ),
    )


def three_one(*differences, u=None, comparator=BARE, standard=None, **settings):
    """S − X, S − C and X − C, all of 100 g."""
    pairs = zip((("S", "X"), ("S", "C"), ("X", "C")), differences, strict=True)
    weights = [unknown("X", 1e5)] + ([] if settings.get("checks") else [unknown("C", 1e5)])
    comparisons = [compared(*pair, d, u=u, comparator=comparator) for pair, d in pairs]
    return design([standard or reference("S", 1e5)], weights, comparisons, **settings)


def job_codes(result):
    return [finding.code for finding in result.findings]
