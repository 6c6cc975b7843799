"""The standards and the comparator of each weight: those it names, or else the only ones that fit."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import accumulate
from typing import TypeVar

from masscal.errors import InputError, quoted, suggest
from masscal.files.schema import (
    ComparatorTable,
    EccentricityTable,
    Performance,
    SensitivityWeightTable,
    WeightTable,
)
from masscal.stated import NIL, Stated
from masscal.units import Quantity
from masscal.weights import process
from masscal.weights.job import Comparator, Method, SensitivityWeight, Standard

T = TypeVar("T")
_MOST_STEPS = 20_000  # of the search for a combination; past this the job must name it


def named(name: str, known: Mapping[str, T], what: str) -> T:
    if name not in known:
        mend = suggest(name, known) if known else f"Add it under [[{what}s]]"
        raise InputError(f"there is no {what} {quoted(name)}", mend)
    return known[name]


def _ids(items: Iterable[Standard | ComparatorTable]) -> str:
    return ", ".join(quoted(item.id) for item in list(items)[:8])


class Standards:
    def __init__(self, standards: Mapping[str, Standard]) -> None:
        self._by_id = standards
        self._by_nominal: dict[Decimal, list[Standard]] = defaultdict(list)
        for standard in standards.values():
            self._by_nominal[standard.nominal.base].append(standard)

    def of(self, weight: WeightTable) -> tuple[Standard, ...]:
        if weight.standard:
            return tuple(named(name, self._by_id, "standard") for name in weight.standard)
        same = self._by_nominal.get(weight.nominal.base, [])
        if len(same) > 1:
            raise InputError(f"the standards {_ids(same)} all fit", 'Name the one used: standard = "…"')
        if chosen := same or _only_combination([*self._by_id.values()], weight.nominal.base):
            return tuple(chosen)
        raise InputError(
            f"no standard is of {weight.nominal}, and no single combination of them makes it up",
            'Add the standard, or name those that were on the pan: standard = ["…", "…"]',
        )


def _only_combination(standards: Sequence[Standard], nominal: Decimal) -> list[Standard]:
    pieces = sorted((s for s in standards if s.nominal.base < nominal), key=lambda s: s.nominal.base)
    up_to = [Decimal(0), *accumulate(piece.nominal.base for piece in pieces)]
    found: list[list[Standard]] = []
    pending: list[tuple[int, Decimal, list[Standard]]] = [(len(pieces), nominal, [])]
    for _ in range(_MOST_STEPS):
        if not pending or len(found) > 1:
            return found[0] if len(found) == 1 else []
        left, lacking, taken = pending.pop()
        if lacking == 0:
            found.append(taken)
        elif 0 < lacking <= up_to[left]:
            piece = pieces[left - 1]
            pending += [(left - 1, lacking, taken), (left - 1, lacking - piece.nominal.base, [*taken, piece])]
    return []


def takes(comparator: ComparatorTable, nominal: Quantity) -> bool:
    limits = [comparator.capacity.base] if comparator.capacity else []
    if comparator.ranges and (comparator.resolution is None or not limits):
        limits.append(max(each.up_to.base for each in comparator.ranges))
    lowest = comparator.minimum.base if comparator.minimum else 0
    return lowest <= nominal.base and all(nominal.base <= limit for limit in limits)


def comparator_of(weight: WeightTable, comparators: Mapping[str, ComparatorTable]) -> ComparatorTable:
    if weight.comparator:
        comparator = named(weight.comparator, comparators, "comparator")
        if not takes(comparator, weight.nominal):
            problem = f"{weight.nominal} is outside the range of comparator {quoted(comparator.id)}"
            raise InputError(problem, "Name another comparator, or correct its minimum, capacity or ranges")
        return comparator
    fitting = [comparator for comparator in comparators.values() if takes(comparator, weight.nominal)]
    if not fitting:
        raise InputError(f"no comparator takes {weight.nominal}", "Add one, or correct minimum and capacity")
    if len(fitting) > 1:
        mend = 'Name the one used (comparator = "…"), or give each its minimum and capacity'
        raise InputError(f"the comparators {_ids(fitting)} all take {weight.nominal}", mend)
    return fitting[0]


def at_load(
    table: ComparatorTable, nominal: Quantity, method: Method, *, in_design: bool = False
) -> Comparator:
    """The comparator in its smallest range that holds the load. A range inherits what it does not state."""
    ranges = sorted((r for r in table.ranges if r.up_to.base >= nominal.base), key=lambda r: r.up_to.base)
    stated = ranges[0].model_fields_set & set(Performance.model_fields) if ranges else ()
    here = table.model_copy(update={name: getattr(ranges[0], name) for name in stated})
    who = f"comparator {quoted(table.id)}"
    if here.resolution is None:
        raise InputError(f"{who} has no resolution at {nominal}", 'Give it one, such as "0.01 mg"')
    added = here.sensitivity_weight
    if added and method != "r111" and not in_design:
        raise InputError(f"{who} has a sensitivity weight", 'Set method = "r111", or remove it')
    if added and (added.density or added.drift_free) and not in_design:
        problem = f"only a weighing design uses density or drift_free of the sensitivity weight of {who}"
        raise InputError(problem, "Remove it")
    return Comparator(
        id=table.id,
        description=table.description,
        serial=table.serial,
        resolution=here.resolution,
        resolution_rule=table.resolution_rule or ("rectangular" if method == "r111" else "triangular"),
        repeatability=here.repeatability,
        reproducibility=here.reproducibility or NIL,
        sensitivity=here.sensitivity,
        sensitivity_weight=sensitivity_weight(added) if added else None,
        eccentricity=_eccentricity(here.eccentricity, who) if here.eccentricity else None,
        weighing_range=here.weighing_range,
    )


def sensitivity_weight(table: SensitivityWeightTable) -> SensitivityWeight:
    return SensitivityWeight(table.mass, table.response, table.density, table.drift_free)


def _eccentricity(table: EccentricityTable, who: str) -> Stated:
    if table.spread is not None and table.position_difference is None:
        return process.eccentricity(table.spread, table.offset_ratio)
    if table.spread is None and table.position_difference is not None:
        return process.exchanger_eccentricity(float(table.position_difference.base))
    raise InputError(f"the eccentricity of {who} is unclear", "Give either spread or position_difference")
