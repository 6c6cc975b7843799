"""From the tables of a design job to the frozen design, and the keys that only one kind of job may have."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from string import ascii_uppercase

from masscal.core.errors import InputError, located, quoted, suggest
from masscal.core.translation import msg
from masscal.inputs.equipment import at_load, named, sensitivity_weight
from masscal.inputs.forms import Form
from masscal.inputs.schema import ComparatorTable
from masscal.metrology.weighing import ComparatorData, Cycle, Standard
from masscal.weights.calculation.job import CheckStandard, Comparison, Design, Procedure, Series
from masscal.weights.jobfile import equipment
from masscal.weights.jobfile.design import air_of, comparisons_of, nominals_of, weighed
from masscal.weights.jobfile.schema import ComparisonTable, JobFile
from schemes.cycles import SERIES, determination

_NO_COMPARATOR = ComparatorData(id="", resolution=0.0, resolution_rule="triangular")
_OF_PIECES = ("expansion", "centre_height")
_OF_SUBSTITUTION = ("standard", "comparator", "cycles", "determinations", "before_adjustment")


def refuse_unused_keys(form: JobFile) -> None:
    """Refuse a key that has no effect in this kind of job, since its writer expects one."""

    def refuse(table: Form, keys: Iterable[str], place: str) -> None:
        for key in keys:
            if getattr(table, key) in (None, (), False):
                continue
            if form.is_design:
                mend = msg("Remove it: [[comparisons]] and [[series]] say how a weight is weighed")
                raise InputError(
                    msg("a weight of a design has no {key}", key=key),
                    mend,
                    place=place,
                    code="key-not-applicable",
                )
            mend = msg("Remove it, or describe the weighings as [[comparisons]]")
            raise InputError(
                msg("only a weighing design uses {key}", key=key),
                mend,
                place=place,
                code="key-not-applicable",
            )

    for weight in form.weights:
        refuse(weight, _OF_SUBSTITUTION if form.is_design else _OF_PIECES, f"[[weights]] {quoted(weight.id)}")
    if not form.is_design:
        refuse(form.procedure, ("references", "indication"), "[procedure]")
        for standard in form.standards:
            refuse(standard, (*_OF_PIECES, "check", "check_sd"), f"[[standards]] {quoted(standard.id)}")


def design_of(
    form: JobFile,
    procedure: Procedure,
    standards: Mapping[str, Standard],
    comparators: Mapping[str, ComparatorTable],
) -> Design:
    """The frozen design. Standards that are in no comparison are left out of it."""
    if shared := [weight.id for weight in form.weights if weight.id in standards]:
        raise InputError(
            msg("{name} is both a weight and a standard", name=quoted(shared[0])),
            msg("Give each its own id"),
            code="duplicate-id",
        )
    if procedure.scheme == SERIES:
        raise InputError(
            msg("a design has no scheme {scheme}", scheme=SERIES),
            msg("Use ABBA, or a circular weighing"),
            code="scheme-not-for-design",
        )
    nominals, comparisons = nominals_of(form), []
    for table in comparisons_of(form):
        with located(place=msg("comparison {comparison}", comparison=quoted(table.id))):
            pieces = [*dict.fromkeys(piece for group in table.groups for piece in group)]
            if unknown := [piece for piece in pieces if piece not in nominals]:
                problem = msg("there is no weight or standard {name}", name=quoted(unknown[0]))
                raise InputError(problem, suggest(unknown[0], nominals), code="unknown-piece")
            as_weight = weighed(table, nominals)
            comparator = _NO_COMPARATOR
            if comparators or table.comparator:
                chosen = equipment.comparator_of(as_weight, comparators)
                comparator = at_load(chosen, as_weight.nominal, procedure.method, in_design=True)
            if table.sensitivity_weight:
                added = sensitivity_weight(table.sensitivity_weight)
                comparator = replace(comparator, sensitivity_weight=added)
            air = air_of(table, form)
            stated = [Cycle(label="", difference=each.base) for each in as_weight.determinations]
            cycles = enumerate(stated or _read_cycles(table, procedure), 1)
            comparisons.append(
                Comparison(
                    id=table.id,
                    nominal=as_weight.nominal,
                    standards=tuple(standards[piece] for piece in pieces if piece in standards),
                    comparator=comparator,
                    planned_cycles=table.cycles,
                    cycles=tuple(replace(cycle, label=str(n), air=air) for n, cycle in cycles),
                    loads=table.groups,
                    series=table.series,
                    u=table.u,
                    circular=bool(table.loads),
                    drift_order=Comparison.drift_order if table.drift is None else table.drift,
                )
            )
    used = {standard.id for comparison in comparisons for standard in comparison.standards}
    for each in form.standards:
        if each.check_sd and not each.check:
            place = f"[[standards]] {quoted(each.id)}"
            raise InputError(
                msg("check_sd is for a check standard"),
                msg("Add check = true"),
                place=place,
                code="key-not-applicable",
            )
    taking_part = [each for each in form.standards if each.id in used]
    accepted = {each.id: Series(id=each.id, within=each.within, between=each.between) for each in form.series}
    names = dict.fromkeys(comparison.series for comparison in comparisons if comparison.series)
    return Design(
        references=tuple(standards[each.id] for each in taking_part if not each.check),
        comparisons=tuple(comparisons),
        series=tuple(accepted.get(name) or Series(id=name) for name in names),
        checks=tuple(CheckStandard(standard=standards[s.id], sd=s.check_sd) for s in taking_part if s.check),
    )


def comparator_in(design: Design, weight: str) -> ComparatorData:
    """The comparator of the lightest comparison that the weight is in."""
    own = [each for each in design.comparisons if any(weight in load for load in each.loads)]
    return min(own, key=lambda each: each.nominal.base).comparator if own else _NO_COMPARATOR


def _read_cycles(table: ComparisonTable, procedure: Procedure) -> list[Cycle]:
    loads = ascii_uppercase[: len(table.loads)] or table.scheme or procedure.scheme
    cycles = []
    for number, readings in enumerate(table.readings, 1):
        if len(readings) != len(loads):
            raise InputError(
                msg(
                    "cycle {number} has {found} readings, but {loads} needs {expected}",
                    number=number,
                    found=len(readings),
                    loads=loads,
                    expected=len(loads),
                ),
                msg("Write each cycle in brackets of its own, in the order weighed"),
                code="cycle-reading-count",
            )
        difference: Decimal = determination(loads, [reading.base for reading in readings])
        cycles.append(Cycle(label="", difference=difference, loads=loads, readings=readings))
    return cycles


def correlations_of(form: JobFile) -> dict[frozenset[str], float]:
    """The correlation coefficient of each pair of standards. Refuses an inconsistent set."""
    known = {standard.id: standard for standard in form.standards}
    found: dict[frozenset[str], float] = {}
    for number, table in enumerate(form.correlations, 1):
        with located(place=msg("{table} entry {number}", table="[[correlations]]", number=number)):
            pair = frozenset(named(name, known, "standard").id for name in table.standards)
            if len(pair) != 2 or len(table.standards) != 2:
                raise InputError(
                    msg("a correlation is between two standards"),
                    msg('Write standards = ["…", "…"]'),
                    code="correlation-needs-two-standards",
                )
            if found.setdefault(pair, table.r) != table.r:
                raise InputError(
                    msg("a different r is already stated for these standards"),
                    msg("Keep one of the two"),
                    code="correlation-given-twice",
                )
    if len(found) > 1:
        import numpy as np

        names = sorted({name for pair in found for name in pair})
        matrix = [[found.get(frozenset((a, b)), float(a == b)) for a in names] for b in names]
        if np.linalg.eigvalsh(matrix)[0] < -1e-9:
            mend = msg("Check each r, and list every pair: one that is left out counts as 0")
            raise InputError(
                msg("these correlations contradict each other"),
                mend,
                place="[[correlations]]",
                code="correlations-inconsistent",
            )
    return found
