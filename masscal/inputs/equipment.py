"""The properties of a comparator at a given load, from its table in a job file or the register."""

from collections.abc import Mapping
from typing import TypeVar

from masscal.core.errors import InputError, quoted, suggest
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.inputs.schema import (
    ComparatorTable,
    EccentricityTable,
    Performance,
    SensitivityWeightTable,
)
from masscal.metrology.stated import NIL, UncertainValue
from masscal.metrology.weighing import ComparatorData, Method, SensitivityWeight


def eccentricity(test_spread: float, offset_ratio: float) -> UncertainValue:
    """R111 C.6.4.4: uE = (d1/d2) D/(2√3)."""
    return UncertainValue.within(0.0, offset_ratio * test_spread / 2)


def exchanger_eccentricity(position_difference: float) -> UncertainValue:
    """R111 C.6.4.4: uE = |ΔI1 − ΔI2|/2, from before and after the weights change places."""
    return UncertainValue(0.0, abs(position_difference) / 2)


T = TypeVar("T")
_NOUNS = {
    noun: noun
    for noun in (msg("standard"), msg("weight"), msg("comparator"), msg("test"), msg("comparison or piece"))
}


def named(name: str, known: Mapping[str, T], what: str) -> T:
    """Look up `name`, or raise an error that suggests the nearest. `what` is a noun such as "standard"."""
    if name not in known:
        mend = suggest(name, known) if known else msg("Add it under [[{table}]]", table=f"{what}s")
        problem = msg("there is no {what} {name}", what=_NOUNS.get(what, what), name=quoted(name))
        raise InputError(problem, mend, code="unknown-name")
    return known[name]


def accepts_load(comparator: ComparatorTable, nominal: Quantity) -> bool:
    """Whether the load lies between the comparator's minimum and its capacity or highest range."""
    limits = [comparator.capacity.base] if comparator.capacity else []
    if comparator.ranges and (comparator.resolution is None or not limits):
        limits.append(max(each.up_to.base for each in comparator.ranges))
    lowest = comparator.minimum.base if comparator.minimum else 0
    return lowest <= nominal.base and all(nominal.base <= limit for limit in limits)


def at_load(
    table: ComparatorTable, nominal: Quantity, method: Method, *, in_design: bool = False
) -> ComparatorData:
    """The comparator in the smallest range that covers the load. A range inherits what it does not state."""
    ranges = sorted((r for r in table.ranges if r.up_to.base >= nominal.base), key=lambda r: r.up_to.base)
    stated = ranges[0].model_fields_set & set(Performance.model_fields) if ranges else ()
    here = table.model_copy(update={name: getattr(ranges[0], name) for name in stated})
    quoted_id = quoted(table.id)
    if here.resolution is None:
        raise InputError(
            msg(
                "comparator {comparator} has no resolution at {nominal}",
                comparator=quoted_id,
                nominal=nominal,
            ),
            msg('Add a resolution, such as "0.01 mg"'),
            code="comparator-no-resolution",
        )
    added = here.sensitivity_weight
    if added and method != "r111" and not in_design:
        raise InputError(
            msg("comparator {comparator} has a sensitivity weight", comparator=quoted_id),
            msg('Set method = "r111", or remove it'),
            code="sensitivity-weight-needs-r111",
        )
    if added and (added.density or added.drift_free) and not in_design:
        problem = msg(
            "only a weighing design uses density or drift_free of the sensitivity weight of "
            "comparator {comparator}",
            comparator=quoted_id,
        )
        raise InputError(problem, msg("Remove it"), code="sensitivity-key-needs-design")
    return ComparatorData(
        id=table.id,
        description=table.description,
        serial=table.serial,
        resolution=here.resolution,
        resolution_rule=table.resolution_rule or ("rectangular" if method == "r111" else "triangular"),
        repeatability=here.repeatability,
        reproducibility=here.reproducibility or NIL,
        sensitivity=here.sensitivity,
        sensitivity_weight=sensitivity_weight(added) if added else None,
        eccentricity=_eccentricity(here.eccentricity, quoted_id) if here.eccentricity else None,
        weighing_range=here.weighing_range,
    )


def sensitivity_weight(table: SensitivityWeightTable) -> SensitivityWeight:
    """Convert a comparator's `sensitivity_weight` table to the input of the calculation."""
    return SensitivityWeight(table.mass, table.response, table.density, table.drift_free)


def _eccentricity(table: EccentricityTable, quoted_id: str) -> UncertainValue:
    if table.spread is not None and table.position_difference is None:
        return eccentricity(table.spread, table.offset_ratio)
    if table.spread is None and table.position_difference is not None:
        return exchanger_eccentricity(float(table.position_difference.base))
    raise InputError(
        msg("the eccentricity of comparator {comparator} is unclear", comparator=quoted_id),
        msg("Enter either spread or position_difference"),
        code="eccentricity-unclear",
    )
