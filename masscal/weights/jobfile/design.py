"""The comparisons of a design job, with named designs expanded. Ids are enough, except for a chain."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from statistics import fmean
from typing import Any

from masscal.core.errors import InputError, located, quoted, suggest
from masscal.core.translation import msg
from masscal.inputs.schema import WeightTable
from masscal.weights.designs import named
from masscal.weights.jobfile.schema import MAX_COMPARISONS, AirValues, ComparisonTable, JobFile, SeriesTable

MAX_WEIGHTS = 500  # the covariance grows with the square
_LONGEST_ID = 90
_INHERITED = ("u", "comparator", "cycles", "scheme", "sensitivity_weight")


class WeighedTable(WeightTable):
    """A comparison in the form of a weight, for the reader of readings.

    Its nominal value is 0 if no load is known yet.
    """

    comparison: ComparisonTable


def pieces_named(form: JobFile) -> list[str]:
    """The ids in the design that are not weights of the job, and so must be standards."""
    groups = [group for table in form.comparisons for group in table.groups]
    groups += [group for series in form.series for group in (*series.pieces, series.standards)]
    weights = {weight.id for weight in form.weights}
    return [*dict.fromkeys(piece for group in groups for piece in group if piece not in weights)]


def nominals_of(form: JobFile) -> dict[str, Decimal]:
    """The nominal value in mg of each weight and standard, by id."""
    return {piece.id: piece.nominal.base for piece in (*form.weights, *form.standards)}


def comparisons_of(form: JobFile) -> list[ComparisonTable]:
    """All the comparisons: those of named designs, then those written out.

    Each has an id, and inherits what its series states.
    """
    if weighed := [table.comparison for table in form.weights if isinstance(table, WeighedTable)]:
        return weighed
    if len(form.weights) > MAX_WEIGHTS:
        raise InputError(
            msg("the design has more than {limit} weights", limit=MAX_WEIGHTS),
            msg("Split it into smaller ones"),
            code="too-many-weights",
        )
    series: dict[str, SeriesTable] = {}
    tables: list[ComparisonTable] = []
    for each in form.series:
        with located(place=f"[[series]] {quoted(each.id)}"):
            if series.setdefault(each.id, each) is not each:
                raise InputError(
                    msg("this id is used twice"),
                    msg("Give each series an id of its own"),
                    code="duplicate-id",
                )
            tables += (_inheriting(table, each) for table in _expanded(each, form))
    for number, table in enumerate(form.comparisons, 1):
        numbered = msg("{table} entry {number}", table="[[comparisons]]", number=number)
        with located(place=f"[[comparisons]] {quoted(table.id)}" if table.id else numbered):
            _check_loads(table)
            if table.series and table.series not in series:
                mend = suggest(table.series, series) if series else msg("Add it under [[series]]")
                raise InputError(
                    msg("there is no series {series}", series=quoted(table.series)),
                    mend,
                    code="unknown-series",
                )
            tables.append(_inheriting(table, series[table.series]) if table.series else table)
    if len(tables) > MAX_COMPARISONS:
        raise InputError(
            msg("the design has more than {limit} comparisons", limit=MAX_COMPARISONS),
            msg("Split it into smaller ones"),
            code="too-many-comparisons",
        )
    return _with_ids(tables)


def weighed_form(form: JobFile) -> JobFile:
    """The job file with a design's comparisons in place of its weights; any other job unchanged."""
    if not form.is_design or any(isinstance(table, WeighedTable) for table in form.weights):
        return form
    nominals = nominals_of(form)
    return form.model_copy(update={"weights": tuple(weighed(t, nominals) for t in comparisons_of(form))})


def weighed(table: ComparisonTable, nominals: Mapping[str, Decimal]) -> WeighedTable:
    """A comparison as a weight, with the nominal value of its first load whose pieces are all known."""
    known = (group for group in table.groups if all(piece in nominals for piece in group))
    return WeighedTable.model_construct(
        id=table.id,
        nominal=named.marked_nominal(sum((nominals[piece] for piece in next(known, ())), Decimal(0))),
        comparator=table.comparator,
        cycles=table.cycles,
        determinations=(table.difference,) if table.difference else table.determinations,
        inspection=WeightTable.model_fields["inspection"].get_default(call_default_factory=True),
        comparison=table,
    )


def air_of(table: ComparisonTable, form: JobFile) -> dict[str, float]:
    """A comparison's air: the mean of the values before and after it, plus each sensor's correction."""
    return {
        name: fmean(seen) + getattr(getattr(form.air, name), "correction", 0.0)
        for name, seen in table.air or ()
        if seen
    }


def _expanded(series: SeriesTable, form: JobFile) -> Iterator[ComparisonTable]:
    _check_series(series, form)
    if series.design is None:
        return
    if series.design == named.CHAIN:
        parts = [(f"{series.id}: {part}", pairs) for part, pairs in named.chain(_chained(series, form))]
    else:
        parts = [(series.id, named.expand(series.design, series.pieces, nominals_of(form)))]
    count = sum(len(pairs) for _, pairs in parts)
    if series.differences and len(series.differences) != count:
        problem = msg(
            "the design has {expected} comparisons, but there are {found} differences",
            expected=count,
            found=len(series.differences),
        )
        raise InputError(
            problem,
            msg("Enter one for each comparison, in the order that `masscal design --plan` lists"),
            code="difference-count",
        )
    differences = iter(series.differences)
    for part, pairs in parts:
        for plus, minus in pairs:
            table = ComparisonTable.model_construct(
                plus=plus, minus=minus, series=part, difference=next(differences, None)
            )
            _check_loads(table)
            yield table


def _check_series(series: SeriesTable, form: JobFile) -> None:
    if series.design is None:
        unused, why = ["pieces", "standards", "differences"], msg("without a design")
        if not any(table.series == series.id for table in form.comparisons):
            mend = msg(
                "Set its design, or write series = {series} in its comparisons", series=quoted(series.id)
            )
            raise InputError(msg("it has no comparison"), mend, code="series-has-no-comparisons")
    elif series.design == named.CHAIN:
        # No single value is valid from 1 kg to 1 mg: each decade takes those of its comparator.
        unused = ["pieces", "within", "between", "u", "sensitivity_weight"]
        why = msg("in a chain of decades")
    else:
        unused, why = ["standards"], msg("in design {name}", name=series.design)
    if stated := [key for key in unused if key in series.model_fields_set]:
        mend = msg("Remove it, or give each decade a [[series]] with its design and pieces")
        raise InputError(
            msg("{key} has no meaning {context}", key=stated[0], context=why), mend, code="key-not-applicable"
        )


def _chained(series: SeriesTable, form: JobFile) -> dict[str, Decimal]:
    standards = {standard.id: standard for standard in form.standards}
    if lacking := [name for name in series.standards if name not in standards]:
        raise InputError(
            msg("there is no standard {name}", name=quoted(lacking[0])),
            msg("Add it under [[standards]]"),
            code="unknown-standard",
        )
    if not standards:
        raise InputError(
            msg("the chain has no standard"),
            msg('Name its reference and check standards: standards = ["…"]'),
            code="chain-has-no-standard",
        )
    chosen = [standards[name] for name in series.standards or standards]
    pieces = (*(s for s in chosen if not s.check), *form.weights, *(s for s in chosen if s.check))
    return {piece.id: piece.nominal.base for piece in pieces}


def _check_loads(table: ComparisonTable) -> None:
    if table.loads and (table.plus or table.minus):
        raise InputError(
            msg("its loads are given twice"),
            msg("Keep plus and minus, or loads for a circular weighing"),
            code="loads-given-twice",
        )
    if len(table.groups) < 2 or not all(table.groups):
        raise InputError(
            msg("it has nothing to compare"),
            msg("Name the pieces of plus and of minus, or of each load"),
            code="comparison-side-empty",
        )
    if len(table.groups) > 26:
        raise InputError(
            msg("it has more than 26 loads, one for each letter"),
            msg("Split it into smaller ones"),
            code="too-many-loads",
        )
    # In a circular weighing the loads take turns, so one piece may serve in several.
    for pieces in table.loads or [table.plus + table.minus]:
        if twice := [piece for piece in pieces if pieces.count(piece) > 1]:
            raise InputError(
                msg("{name} is named twice", name=quoted(twice[0])),
                msg("Name each piece once"),
                code="piece-named-twice",
            )
    if len({frozenset(group) for group in table.groups}) < len(table.groups):
        raise InputError(
            msg("two of its loads are the same"), msg("Name each load once"), code="load-named-twice"
        )
    given = [key for key in ("difference", "determinations", "readings") if getattr(table, key)]
    if len(given) > 1:
        raise InputError(
            msg("it has both {first} and {second}", first=given[0], second=given[1]),
            msg("Keep one of the two"),
            code="conflicting-keys",
        )
    if table.loads:
        for key in ("difference", "determinations", "scheme", "sensitivity_weight"):
            if getattr(table, key):
                raise InputError(
                    msg("a circular weighing has no {key}", key=key),
                    msg("Enter its readings, round by round"),
                    code="key-not-applicable",
                )
    elif table.drift is not None:
        raise InputError(
            msg("drift is fitted only in a circular weighing"),
            msg("Remove it, or list the loads of a circular weighing in loads"),
            code="key-not-applicable",
        )


def _inheriting(table: ComparisonTable, series: SeriesTable) -> ComparisonTable:
    keys = _INHERITED[:3] if table.loads else _INHERITED
    update: dict[str, Any] = {key: getattr(series, key) for key in keys if getattr(table, key) is None}
    if series.air:
        own = {name: seen for name, seen in table.air or () if seen}
        # A density for the series would hide the comparison's own temperature or pressure.
        shared = {name: seen for name, seen in series.air if name != "density" or not own}
        update["air"] = AirValues.model_construct(None, **(shared | own))
    return table.model_copy(update=update)


def _with_ids(tables: Sequence[ComparisonTable]) -> list[ComparisonTable]:
    taken: set[str] = set()
    for table in tables:
        if table.id in taken:
            mend = msg("Give each an id of its own, or leave id out")
            raise InputError(
                msg("the id {id} is used twice", id=quoted(table.id)),
                mend,
                place="[[comparisons]]",
                code="duplicate-id",
            )
        taken.update(filter(None, [table.id]))
    found = []
    for table in tables:
        name = table.id
        if not name:
            stem = " vs ".join("+".join(group) for group in table.loads or (table.plus, table.minus))
            name = stem = stem if len(stem) <= _LONGEST_ID else f"{stem[: _LONGEST_ID - 1].rstrip()}…"
            repeat = 1
            while name in taken:
                repeat += 1
                name = f"{stem} ({repeat})"
            taken.add(name)
        found.append(table.model_copy(update={"id": name}))
    return found
