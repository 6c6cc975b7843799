"""The standards and the comparator of each weight: those it names, or else the only ones that fit."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import accumulate

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.inputs.equipment import accepts_load, named
from masscal.inputs.schema import (
    ComparatorTable,
    WeightTable,
)
from masscal.metrology.weighing import Standard

_MOST_STEPS = 20_000  # of the search for a combination; past this the job must name it


def _ids(items: Iterable[Standard | ComparatorTable]) -> str:
    return ", ".join(quoted(item.id) for item in list(items)[:8])


class Standards:
    """The standards of a job, indexed by id and by nominal value."""

    def __init__(self, standards: Mapping[str, Standard]) -> None:
        self._by_id = standards
        self._by_nominal: dict[Decimal, list[Standard]] = defaultdict(list)
        for standard in standards.values():
            self._by_nominal[standard.nominal.base].append(standard)

    def of(self, weight: WeightTable) -> tuple[Standard, ...]:
        """The standards that a weight names, or else the only standard or combination of its value."""
        if weight.standard:
            return tuple(named(name, self._by_id, "standard") for name in weight.standard)
        same = self._by_nominal.get(weight.nominal.base, [])
        if len(same) > 1:
            raise InputError(
                msg("the standards {standards} all have this nominal value", standards=_ids(same)),
                msg('Name the one used: standard = "…"'),
                code="standard-ambiguous",
            )
        if chosen := same or _only_combination([*self._by_id.values()], weight.nominal.base):
            return tuple(chosen)
        raise InputError(
            msg(
                "no standard is of {nominal}, and no unique combination of standards adds up to it",
                nominal=weight.nominal,
            ),
            msg('Add the standard, or name those that were on the pan: standard = ["…", "…"]'),
            code="no-matching-standard",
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


def comparator_of(weight: WeightTable, comparators: Mapping[str, ComparatorTable]) -> ComparatorTable:
    """The comparator that a weight names, or else the only one whose range includes it."""
    if weight.comparator:
        comparator = named(weight.comparator, comparators, "comparator")
        if not accepts_load(comparator, weight.nominal):
            problem = msg(
                "{nominal} is outside the range of comparator {comparator}",
                nominal=weight.nominal,
                comparator=quoted(comparator.id),
            )
            raise InputError(
                problem,
                msg("Name another comparator, or correct its minimum, capacity or ranges"),
                code="outside-comparator-range",
            )
        return comparator
    fitting = [comparator for comparator in comparators.values() if accepts_load(comparator, weight.nominal)]
    if not fitting:
        raise InputError(
            msg("no comparator can weigh {nominal}", nominal=weight.nominal),
            msg("Add one, or correct minimum and capacity"),
            code="no-matching-comparator",
        )
    if len(fitting) > 1:
        mend = msg('Name the one used (comparator = "…"), or state the minimum and capacity of each')
        raise InputError(
            msg(
                "the comparators {comparators} can all weigh {nominal}",
                comparators=_ids(fitting),
                nominal=weight.nominal,
            ),
            mend,
            code="comparator-ambiguous",
        )
    return fitting[0]
