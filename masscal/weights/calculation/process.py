"""The weighing process and the comparator: determinations, and the budget lines that come from them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import ComparatorData, Cycle, Method
from masscal.uncertainty import Input
from masscal.weights.calculation.job import Weight
from schemes.checks import exceeds, spread
from schemes.cycles import sensitivity_response

ENOUGH_CYCLES = 5  # for a standard deviation of their own: LAB GTA 22 §8.5.1 a, R111 C.6.1
_RANGE_RULE_CLASSES = ("F2", "M1", "M1-2", "M2", "M2-3", "M3")


@dataclass(frozen=True)
class ScaledDeterminations:
    """The determinations in mg, and the factors (each of value 1) that make their scale uncertain."""

    determinations: tuple[float, ...]
    scale: tuple[Input, ...]


def indication(comparator: ComparatorData, cycles: Sequence[Cycle]) -> ScaledDeterminations:
    """The determinations of these cycles, scaled by any sensitivity weight (R111 C.6.4.2)."""
    differences = [float(cycle.difference or 0) for cycle in cycles]
    scale = []
    if comparator.sensitivity:
        scale.append(replace(comparator.sensitivity, value=1.0).as_input("sensitivity", "comparator"))
    if (added := comparator.sensitivity_weight) is None:
        return ScaledDeterminations(tuple(differences), tuple(scale))

    # R111 C.6.4.2: the scale factor is ms/ΔIs, and us² = Δm² [u²(ms)/ms² + u²(ΔIs)/ΔIs²].
    if added.response:
        if not _plausible(added.response.value, added.mass.value):
            raise InputError(
                msg(
                    "a sensitivity weight of {mass:g} mg cannot move the reading by {response:g} mg",
                    mass=added.mass.value,
                    response=added.response.value,
                ),
                msg("Check the units of its mass and of its response"),
                code="sensitivity-response-implausible",
            )
        response, responses = added.response, [added.response.value] * len(cycles)
    else:
        responses = [_response(cycle, added.mass.value) for cycle in cycles]
        response = UncertainValue(fmean(responses), _response_u(comparator, responses))
    for name, stated in (("sensitivity weight", added.mass), ("sensitivity response", response)):
        scale.append(replace(stated, value=1.0, u=stated.u / stated.value).as_input(name, "R111 C.6.4.2"))
    scaled = (x * added.mass.value / r for x, r in zip(differences, responses, strict=True))
    return ScaledDeterminations(tuple(scaled), tuple(scale))


def _plausible(response: float, mass: float) -> bool:
    return 0.8 * mass < response < 1.25 * mass


def _response(cycle: Cycle, mass: float) -> float:
    if len(cycle.readings) != 4:
        raise InputError(
            msg("cycle {cycle} cannot show the response to the sensitivity weight", cycle=cycle.label),
            msg("Record four readings in each cycle, or state the response in sensitivity_weight"),
            code="sensitivity-response-missing",
        )
    response = float(sensitivity_response([reading.base for reading in cycle.readings]))
    if not _plausible(response, mass):
        raise InputError(
            msg(
                "in cycle {cycle} the added {mass:g} mg moved the reading by {response:g} mg",
                cycle=cycle.label,
                mass=mass,
                response=response,
            ),
            msg(
                "Check that it was on the pan for the last two readings, or state sensitivity_weight.response"
            ),
            code="sensitivity-response-implausible",
        )
    return response


def _response_u(comparator: ComparatorData, responses: Sequence[float]) -> float:
    # A response is the difference of two single readings, each of which scatters as an ABBA result does.
    established = math.sqrt(2) * comparator.repeatability.u if comparator.repeatability else 0.0
    scatter = max(spread(responses), established) / math.sqrt(len(responses))
    return max(scatter, comparator.resolution / math.sqrt(6))


def uses_range_rule(weight: Weight, method: Method, n: int) -> bool:
    """Whether s is estimated from the range of n determinations (R111 C.6.1.1)."""
    return (
        method == "r111"
        and weight.comparator.repeatability is None
        and weight.accuracy_class in _RANGE_RULE_CLASSES
        and n >= 3
    )


def last_digit(cycles: Sequence[Cycle]) -> float:
    """The finest decimal place of the determinations, in mg; used where d is not stated."""
    return 10.0 ** min(
        int(c.difference.as_tuple().exponent) + c.extra_decimals for c in cycles if c.difference is not None
    )


def displayed_digit(cycles: Sequence[Cycle]) -> float:
    """The finest decimal place of the readings as displayed, in mg; without any, that of `last_digit`."""
    places = [int(r.base.as_tuple().exponent) + c.extra_decimals for c in cycles for r in c.readings]
    return 10.0 ** min(places) if places else last_digit(cycles)


def established_holds(weight: Weight, s: float, dof: int) -> bool:
    """Whether the comparator has an established repeatability that this observed s does not contradict."""
    if (established := weight.comparator.repeatability) is None:
        return False
    step = weight.comparator.resolution or last_digit(weight.used_cycles)
    return not exceeds(s, dof, step=step, repeatability=established.u, dof=established.dof)


def repeatability(weight: Weight, method: Method, corrected: Sequence[float]) -> UncertainValue:
    """sx/√n, LAB GTA 22 (7), from the comparator's established sx or else from these determinations."""
    n, established = len(corrected), weight.comparator.repeatability
    if established and established_holds(weight, spread(corrected), n - 1):
        return replace(established, u=established.u / math.sqrt(n))
    if n < 2:
        raise InputError(
            msg("the repeatability cannot be estimated from one cycle"),
            msg(
                "State the established repeatability of comparator {comparator}, or weigh more cycles",
                comparator=weight.comparator.id,
            ),
            code="repeatability-unknown",
        )
    if uses_range_rule(weight, method, n):
        s = (max(corrected) - min(corrected)) / (2 * math.sqrt(3))  # R111 C.6.1.1
    else:
        s = spread(corrected)
    return UncertainValue(0.0, s / math.sqrt(n), dof=n - 1)


def resolution_inputs(comparator: ComparatorData) -> list[Input]:
    """The rounding of the indication, by LAB GTA 22 (8), or (9) and R111 C.6.4.3.

    It is never reduced by the number of cycles (LAB GTA 22 §8.5.1 c).
    """
    d = comparator.resolution
    if d == 0:
        return []
    if comparator.resolution_rule == "pointer":
        return [Input("resolution", 0.0, d / 2, source="pointer, d/2")]
    if comparator.resolution_rule == "triangular":
        each, source = UncertainValue.within(0.0, d, "triangular"), "scale interval, LAB GTA 22 (8)"
    else:
        each, source = UncertainValue.within(0.0, d / 2), "scale interval, LAB GTA 22 (9), R111 C.6.4.3"
    return [each.as_input(f"resolution at {load}", source) for load in "AB"]
