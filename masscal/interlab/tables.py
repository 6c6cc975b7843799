"""The tables of a comparison and of a study.

An error names an option in a parameter, never in its template, so that a page can show its field instead.
"""

import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from typing import TypeVar, cast

from masscal.core import units
from masscal.core.errors import InputError, quoted, suggest
from masscal.core.findings import Finding
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.inputs import values
from masscal.inputs.tables import AmbiguousDate, Column, Row, Table, read_table, slips
from masscal.inputs.tables.notation import split_marking
from masscal.inputs.tables.rows import errors_of, less_nominal
from masscal.inputs.tables.uncertainties import U_AT_2, coverage_notes, read_with_words, stated_k
from masscal.inputs.tables.words import yes_or_no
from masscal.interlab.calculation.comparison import MOST_PARTICIPANTS
from masscal.interlab.calculation.round import K, Participant, Round, Rules
from masscal.interlab.rules import Options, choice, coverage_factor, positive_mass, read_option, rules_of
from masscal.metrology.classes import r111_tolerances

T = TypeVar("T")

OPTIONS = (
    "reference", "value", "U", "k", "subset", "sigma", "mpe", "nominal", "class", "pilot", "pilot-u",
    "codes", "date-order", "certificate",
)  # fmt: skip

MOST_WEIGHTS = 100
MOST_RESULTS = 3000  # one for each laboratory and weight
MOST_GROUPS = 1000

_VALUE = Column(
    "value",
    ("result", "error", "deviation", "valeur", "résultat", "écart", "erreur", "determination"),
    units.MASS,
    notation="error",
)
_COMPARISON = (
    Column("laboratory", ("lab", "participant", "laboratoire", "labo")),
    _VALUE,
    Column("U", (), units.MASS, case_sensitive=True),
    U_AT_2,
    Column("u", (), units.MASS, case_sensitive=True),
    Column("k", ("coverage factor", "facteur d'élargissement")),
    Column("in reference", ("dans la référence",)),
    Column("weight", ("poids", "artefact")),
    Column("date", ("day", "jour")),
    Column("nominal", ("nominal value", "valeur nominale"), units.MASS),
    Column("class", ("classe",)),
    Column("mpe", ("emt",), units.MASS),
    Column("sigma", (), units.MASS),
)
_STUDY = (Column("group", ("operator", "comparator", "groupe", "opérateur", "comparateur")), _VALUE)
_ORDERS = {"day-first": True, "month-first": False}


@dataclass(frozen=True)
class Rounds:
    """A comparison's table as read: one round a weight. `coded` asks for codes in place of names."""

    rounds: tuple[Round, ...]
    ignored: tuple[str, ...]  # headers
    coded: bool
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True)
class Groups:
    """A study's table as read: each group's determinations, and the headers that were ignored."""

    groups: Mapping[str, Sequence[Quantity]]
    ignored: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()


def read_study(
    path: str | os.PathLike[str], sheet: str | None = None, content: bytes | None = None
) -> Groups:
    """Read the columns group and value. Names that differ only in case are one group."""
    table = _not_empty(read_table(path, _STUDY, [("group", "value")], sheet=sheet, content=content))
    groups = _grouped(table.rows, "group", _spellings(table.rows, "group"))
    _at_most(MOST_GROUPS, len(groups), msg("groups in the study"), table)
    errors = errors_of(table.rows, "value")
    found = {name: [_value(row, errors) for row in rows] for name, rows in groups.items()}
    repeated = slips.repeated_rows(
        [slips.with_values(rows, "value") for rows in groups.values()], refuse=True
    )
    odd = [*slips.other_units(table.rows, "value"), *slips.similar_names(groups.values(), "group")]
    return Groups(found, table.ignored, (*table.findings, *repeated, *odd))


def read_comparison(
    path: str | os.PathLike[str], options: Options, sheet: str | None = None, content: bytes | None = None
) -> Rounds:
    """One round for each weight. `options` are the command's flags, without their dashes."""
    for key in options:
        if key not in OPTIONS:
            raise InputError(
                msg("the option {key} is not known", key=quoted(key)),
                suggest(key, OPTIONS),
                code="unknown-option",
            )
    rules = rules_of(options)
    day_first = read_option(options, "date-order", partial(choice, _ORDERS))
    layouts = [("laboratory", "value", column) for column in ("U", "u", U_AT_2.name)]
    named = [name for name in (rules.laboratory, rules.pilot) if name]
    read = partial(
        read_table, path, layouts=layouts, day_first=day_first, sheet=sheet, content=content, names=named
    )
    table = _not_empty(read_with_words(read, _COMPARISON))
    names = _spellings(table.rows, "laboratory")
    rules = replace(
        rules,
        laboratory=names.get(rules.laboratory.casefold(), rules.laboratory),
        pilot=names.get(rules.pilot.casefold(), rules.pilot),
    )
    weights = {"": list(table.rows)}
    if any(row.text("weight") for row in table.rows):
        weights = _grouped(table.rows, "weight", _spellings(table.rows, "weight"))
    _at_most(MOST_WEIGHTS, len(weights), msg("weights in the table"), table)
    results = {weight: _grouped(rows, "laboratory", names) for weight, rows in weights.items()}
    counts = [len(laboratories) for laboratories in results.values()]
    _at_most(MOST_PARTICIPANTS, max(counts), msg("laboratories for one weight"), table)
    _at_most(MOST_RESULTS, sum(counts), msg("results (laboratories × weights) in the table"), table)
    for key in ("value", "nominal", "mpe", "sigma", "pilot-u") if len(weights) > 1 else ():
        if options.get(key):
            mend = {
                "value": msg(
                    "Add the given values as rows, and name them with {reference}", reference="--reference"
                ),
                "pilot-u": msg("Leave it out, or compare each weight from its own table"),
            }.get(key, msg("Put it in a column {column}", column=quoted(key)))
            raise InputError(
                msg(
                    "{option} applies to a single weight, but the table has {count}",
                    option=f"--{key}",
                    count=len(weights),
                ),
                mend,
                file=table.file,
                code="option-needs-single-weight",
            )
    rounds, findings = [], [*table.findings, *coverage_notes(table)]
    for weight, rows in weights.items():
        laboratories = results[weight]
        rounds.append(_with_limits(_round(weight, rows, laboratories, rules), rows, options))
        # Never refused, because a comparison that is saved in a record is read again for each report.
        visits = [visit for own in laboratories.values() for visit in _by_date(own)]
        findings += [*slips.repeated_rows(visits, refuse=False), *slips.other_units(rows, "value")]
        findings += slips.similar_names(laboratories.values(), "laboratory")
    unused = ["date"] if "date" in table.columns and not rules.pilot else []
    coded = bool(read_option(options, "codes", yes_or_no))
    return Rounds(tuple(rounds), (*table.ignored, *unused), coded, tuple(findings))


def _round(
    weight: str, rows: Sequence[Row], laboratories: Mapping[str, Sequence[Row]], rules: Rules
) -> Round:
    """Where a result is written as nominal value and error, all become errors, and so does a given value."""
    errors = errors_of(rows, "value")
    if (nominal := _nominal_part(rows)) and rules.given_mg:
        value, u = rules.given_mg
        error = less_nominal(Quantity(Decimal(repr(value)), "mg"), nominal)
        rules = replace(rules, given_mg=(float(error.base), u))
    participants = tuple(
        _participant(name, own, bool(rules.pilot), errors) for name, own in laboratories.items()
    )
    return Round(participants=participants, rules=rules, weight=weight)


def _nominal_part(rows: Sequence[Row], known: Quantity | None = None) -> Quantity | None:
    return next((each.nominal for row in rows if (each := row.certified("value", known))), None)


def _by_date(rows: Sequence[Row]) -> list[slips.Group]:
    """A pilot may well find the same value on two days."""
    days = defaultdict(list)
    for row in rows:
        days[row.raw("date")].append(row)
    return [slips.with_values(own, "value") for own in days.values()]


def _at_most(most: int, count: int, what: str, table: Table) -> None:
    if count > most:
        raise InputError(
            msg("there are {count} {what}", count=count, what=what),
            msg("Reduce them to {limit} or fewer", limit=most),
            file=table.file,
            code="table-too-large",
        )


def _participant(name: str, rows: Sequence[Row], dated: bool, errors: Mapping[Row, Quantity]) -> Participant:
    def agreed(column: str, read: Callable[[Row], T]) -> T | None:
        return _agreed(rows, column, read, msg("laboratory {name}", name=quoted(name)))

    def uncertainty(column: str, row: Row) -> Decimal:
        if (size := cast(Quantity, row.quantity(column)).base) <= 0:
            problem = (
                msg("the uncertainty of {name} is negative", name=quoted(name))
                if size
                else msg("the uncertainty of {name} is zero", name=quoted(name))
            )
            raise InputError(
                problem, msg("Enter the U stated on its certificate"), code="uncertainty-not-positive"
            )
        return size

    U, u, U_at_2 = (agreed(column, partial(uncertainty, column)) for column in ("U", "u", U_AT_2.name))
    k = agreed("k", lambda row: coverage_factor(str(row.number_in("k")))) or K
    if U_at_2:
        if U:
            row = next(row for row in rows if row.text(U_AT_2.name))
            raise row.error(
                U_AT_2.name,
                msg("the uncertainty is in both {first} and {second}", first="U", second=U_AT_2.name),
                msg("Use only one of them"),
                code="uncertainty-given-twice",
            )
        U = U_at_2
    if U:
        with_k = next((row for row in rows if row.text("k")), rows[0])
        k = float(stated_k(with_k, U_AT_2.name if U_at_2 else "U") or k)
    if U is None and u is None:
        raise rows[0].error(
            None,
            msg("{name} has no uncertainty", name=quoted(name)),
            msg("Enter the U stated on its certificate"),
            code="uncertainty-missing",
        )
    standard = float(U) / k if U else float(u or 0)
    if u and abs(float(u) / standard - 1) > 0.1:  # more than the rounding of two digits
        raise rows[0].error(
            "u",
            msg("u is not U/k for {name}", name=quoted(name)),
            msg("Correct it, or fill in only one of u and U"),
            code="uncertainties-disagree",
        )
    included = agreed("in reference", lambda row: yes_or_no(row.text("in reference"), if_empty=True))
    try:
        days = [moment.date() for row in rows if dated and (moment := row.time("date"))]
    except AmbiguousDate as doubt:
        doubt.mend = msg(
            "Set {option} to day-first or month-first, or write year-month-day", option="--date-order"
        )
        raise
    if dated and (len(days) < len(rows) or min(days).year == 1):
        row = next(row for row in rows if not (moment := row.time("date")) or moment.year == 1)
        raise row.error(
            "date",
            msg("a result of {name} has no date, which the drift correction needs", name=quoted(name)),
            msg('Fill in the column "date" in every row'),
            code="date-missing",
        )
    results = tuple(float(_value(row, errors).base) for row in rows)
    return Participant(name, results, standard, k, included is not False, tuple(days))


def _with_limits(round: Round, rows: Sequence[Row], options: Options) -> Round:
    subject = msg("weight {weight}", weight=quoted(round.weight)) if round.weight else msg("the weight")

    def stated(key: str, read: Callable[[str], T]) -> T | None:
        def cell(row: Row) -> T:
            return read(row.text(key) if key == "class" else str(row.quantity(key)))

        flag, column = read_option(options, key, read), _agreed(rows, key, cell, subject)
        if flag and column and flag != column:
            raise rows[0].error(
                key,
                msg("{option} differs from this column", option=f"--{key}"),
                msg("Use only one of them"),
                code="option-differs-from-column",
            )
        return flag or column

    nominal = stated("nominal", lambda text: values.nominal(text).base)
    _agreed(
        rows, "nominal", lambda row: split_marking(row.text("nominal"))[1], subject
    )  # twins are two weights
    named = None
    with suppress(InputError):
        named = values.nominal(split_marking(round.weight)[0])
    if part := _nominal_part(rows, Quantity(nominal, "mg") if nominal else named):
        nominal = part.base
    accuracy_class = stated("class", partial(choice, {name: name for name in r111_tolerances()}))
    mpe = stated("mpe", positive_mass)
    if accuracy_class and not mpe:
        nominal = nominal or (named.base if named else None)
        if not nominal:
            raise InputError(
                msg("{subject} has a class but no nominal value", subject=subject),
                msg('Use {option}, or add a column "nominal"', option="--nominal"),
                code="nominal-missing",
            )
        if nominal not in (table := r111_tolerances()[accuracy_class].mpe):
            problem = msg(
                "class {accuracy_class} has no weight of {nominal:f} mg",
                accuracy_class=accuracy_class,
                nominal=nominal.normalize(),
            )
            raise InputError(
                problem,
                msg("Check the class and the nominal value, or use {option}", option="--mpe"),
                code="nominal-not-in-class",
            )
        mpe = float(table[nominal])
    nominal_mg = float(nominal) if nominal else None
    return replace(round, nominal_mg=nominal_mg, mpe_mg=mpe, sigma_mg=stated("sigma", positive_mass))


def _agreed(rows: Iterable[Row], column: str, read: Callable[[Row], T], subject: str) -> T | None:
    """The one value in a column's filled cells; None if all are empty. Cells that differ are refused."""
    first: tuple[Row, T] | None = None
    for row in rows:
        if row.text(column):
            with row.at(column):
                found = read(row)
            first = first or (row, found)
            if found != first[1]:
                here, there = quoted(row.text(column)), quoted(first[0].text(column))
                problem = msg(
                    "{subject} has {column} = {here} here, but {there} in row {number}",
                    subject=subject,
                    column=column,
                    here=here,
                    there=there,
                    number=first[0].number,
                )
                raise row.error(
                    column,
                    problem,
                    msg("Make the rows agree, or use a different name for each separate result"),
                    code="rows-disagree",
                )
    return first[1] if first else None


def _name(row: Row, column: str) -> str:
    if not row.text(column):
        raise row.error(
            column,
            msg("the column {column} is empty in this row", column=quoted(column)),
            msg("Write a name in every row"),
            code="name-missing",
        )
    with row.at(column):
        return values.name(row.text(column))


def _spellings(rows: Sequence[Row], column: str) -> dict[str, str]:
    """Names that differ only in case are one, as first written."""
    return {(name := _name(row, column)).casefold(): name for row in reversed(rows)}


def _grouped(rows: Iterable[Row], column: str, spellings: Mapping[str, str]) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[spellings[_name(row, column).casefold()]].append(row)
    return groups


def _not_empty(table: Table) -> Table:
    if not table.rows:
        raise InputError(
            msg("the table has a header but no results"),
            msg("Check that it is the right file"),
            file=table.file,
            code="table-has-no-results",
        )
    return table


def _value(row: Row, errors: Mapping[Row, Quantity]) -> Quantity:
    if (value := errors.get(row)) is None:
        raise row.error(
            "value", msg("the value is missing"), msg("Fill it in, or delete the row"), code="value-missing"
        )
    return value
