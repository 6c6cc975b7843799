"""From the cells of a row to the keys of an entry."""

import re
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from masscal.core.errors import quoted
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.inputs.forms import Form
from masscal.inputs.keys import KeyInfo
from masscal.inputs.tables import AmbiguousDate, Row, Table
from masscal.inputs.tables.uncertainties import coverage_notes, stated_k
from masscal.inputs.tables.words import yes_or_no
from masscal.inputs.tolerances import Tolerances
from masscal.record.register.imports.columns import MASS_TYPES, header, imported_keys
from masscal.record.store.revisions import Body, searchable

VALUES = ("error", "correction", "conventional mass")
_EXPANDED = ("U", "expanded uncertainty", "U (k=2)", "uncertainty")
_STANDARD = ("u", "standard uncertainty")
_OF_DENSITY = {"density U": "U", "density U (k=2)": "U", "density u": "u", "density half width": "half_width"}
_ROUNDING = Decimal("0.15")  # by which u and U/k may differ, each having been rounded to two digits


@dataclass
class Cells:
    """A row, and the column that each key came from. `notes` gathers what was assumed, for the report."""

    table: Table
    row: Row
    notes: dict[str, None]
    sources: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.row is self.table.rows[0]:
            standard = (f for f in coverage_notes(self.table) if f.code == "uncertainty-read-as-standard")
            for each in (*self.table.findings, *standard):
                self.note(each.clause)

    def note(self, assumption: str) -> None:
        """Add an assumption to the report, unless an earlier row did."""
        self.notes[assumption] = None

    def body(self, form: type[Form], **given: object) -> Body:
        """The keys of an entry: those that are `given`, and each other one from its column."""
        rest = (key for key in imported_keys(form) if key.name not in given)
        return given | {key.name: self.value(key) for key in rest}

    def value(self, key: KeyInfo) -> object:
        """The cell of a key as a job file would write it, or None if it is empty."""
        name = self.sources[key.name] = header(key.name)
        if not (text := self.row.text(name)):
            return None
        if key.name == "class":
            r111 = re.fullmatch(r"(?:(?:oiml|classe?) )*([efm][\d –-]+)", searchable(text))
            return Tolerances([], Path()).class_name(r111[1].upper() if r111 else text) or None
        if key.value_type == "flag":
            with self.row.at(name):
                return yes_or_no(text)
        if key.value_type == "date":
            return str(day) if (day := self.day(name)) else None
        if key.value_type in MASS_TYPES:
            return str(mass) if (mass := self.row.quantity(name)) else None
        # An unknown word is left for the entry's model to refuse.
        return key.about.synonyms.get(searchable(text), text) if key.about.synonyms else text

    def needed(self, name: str) -> str:
        """The text of a cell. Refuses an empty one, and a missing column."""
        if text := self.row.text(name):
            return text
        problem = (
            msg("the cell is empty") if name in self.table.columns else msg("the table has no such column")
        )
        raise self.row.error(
            name,
            problem,
            msg("Fill in the column {column} in every row", column=quoted(name)),
            code="empty-cell",
        )

    def quantity(self, name: str) -> Quantity:
        """The quantity in a cell, with the unit of the cell or of its header. Refuses an empty one."""
        self.needed(name)
        found = self.row.quantity(name)
        assert found is not None
        return found

    def day(self, name: str) -> date | None:
        """The date in a cell, or None if it is empty. Refuses one whose day and month are ambiguous."""
        try:
            moment = self.row.time(name)
        except AmbiguousDate as doubt:
            doubt.mend = msg("Say which (--date-order day-first or month-first), or write year-month-day")
            raise
        if moment and moment.date() == date.min:
            raise self.row.error(
                name,
                msg("the cell contains a time but no date"),
                msg("Write it like 2026-03-12"),
                code="time-without-date",
            )
        return moment.date() if moment else None

    def error(self, nominal: Quantity) -> dict[str, Any]:
        """The certified value minus nominal, with its uncertainty."""
        given = {name: found for name in VALUES if (found := self.row.quantity(name))}
        if not given:
            column = next((name for name in VALUES if name in self.table.columns), "error")
            raise self.row.error(
                column,
                msg("the calibration has no value"),
                msg("State the error or the conventional mass"),
                code="missing-value",
            )
        certified = {name: self.row.certified(name, nominal) for name in (*given, "as found")}
        errors = dict(given)
        if parts := certified.get("conventional mass"):
            errors["conventional mass"] = given["conventional mass"] = parts.error
        elif whole := given.get("conventional mass"):
            errors["conventional mass"] = Quantity(whole.base - nominal.base, "mg")
        (first, error), *others = errors.items()
        for name, other in others:
            if abs(other.base - error.base) > max(_last_place(given[name]), _last_place(given[first])) / 2:
                problem = msg(
                    "this gives an error of {other}, but {column} gives {error}",
                    other=other,
                    column=quoted(first),
                    error=error,
                )
                raise self.row.error(
                    name,
                    problem,
                    msg("Correct one of them; the error is the value minus nominal"),
                    code="values-disagree",
                )
        if first == "correction" and not certified[first]:
            self.note(msg('"correction" is read as the certified value minus the nominal value'))
        self.sources["error"] = first
        return {"value": str(error), **self._uncertainty()}

    def _uncertainty(self) -> dict[str, Any]:
        expanded, standard = self._one_of(*_EXPANDED), self._one_of(*_STANDARD)
        if not expanded:
            if standard:
                return {"u": str(self.quantity(standard))}
            column = next((name for name in (*_EXPANDED, *_STANDARD) if name in self.table.columns), "U")
            raise self.row.error(
                column,
                msg("the value has no uncertainty"),
                msg("State U (expanded) or u (standard)"),
                code="missing-uncertainty",
            )
        U, k = self.quantity(expanded), self._coverage(expanded)
        if standard and abs(self.quantity(standard).base * k - U.base) > _ROUNDING * U.base:
            raise self.row.error(
                standard,
                msg("this is not U/k, which is {U} / {k}", U=U, k=k),
                msg("Correct u, U or k"),
                code="uncertainties-disagree",
            )
        return {"U": str(U), "k": int(k) if k == int(k) else float(k)}

    def _coverage(self, column: str) -> Decimal:
        if k := stated_k(self.row, column, "k-contradicts-header"):
            return k
        if (k := self.row.number_in("k")) is not None:
            if not 1 <= k <= 15:
                raise self.row.error(
                    "k",
                    msg("{k} is not a coverage factor", k=k),
                    msg("Use that of the certificate"),
                    code="invalid-coverage-factor",
                )
            if column == "uncertainty":
                written = quoted(self.table.written[column])
                self.note(msg("{column} is read as expanded, with k = {k}", column=written, k=k))
            return k
        if "k" in self.table.columns:
            raise self.row.error(
                "k", msg("the cell is empty"), msg("State the coverage factor of U"), code="empty-cell"
            )
        if column == "uncertainty":
            mend = msg('Name the column "U" if it is expanded or "u" if it is standard, or add a column "k"')
            raise self.row.error(
                column,
                msg("this uncertainty could be expanded or standard"),
                mend,
                code="ambiguous-uncertainty",
            )
        self.note(msg("the table has no column k, so U is taken with k = 2"))
        return Decimal(2)

    def density(self) -> dict[str, Any] | None:
        """The density with any uncertainty that the row states, or None if it has neither."""
        value, column = self.row.quantity("density"), self._one_of(*_OF_DENSITY, "density uncertainty")
        if value is None and column is None:
            return None
        if column is None:
            return {"value": str(value)}
        if column not in _OF_DENSITY:
            problem = msg("this uncertainty could be expanded or standard")
            mend = msg(
                'State it under "density U" (k = 2), "density u" or "density half width"; '
                "or state the material and no density"
            )
            raise self.row.error(column, problem, mend, code="ambiguous-uncertainty")
        if column == "density U":
            self.note(msg("the U of a density is taken with k = 2"))
        elif column == "density u" and all(each[0].islower() for each in self.table.written.values()):
            self.note(msg("the u of a density is taken as a standard uncertainty, with k = 1"))
        form = _OF_DENSITY[column]
        stated = {"value": str(self.quantity("density")), form: str(self.quantity(column))}
        return {**stated, "k": 2} if form == "U" else stated

    def _one_of(self, *names: str) -> str | None:
        """The one column of several that gives an uncertainty in this row."""
        filled = [name for name in names if self.row.text(name)]
        if len(filled) > 1:
            raise self.row.error(
                filled[1],
                msg("{column} gives this uncertainty too", column=quoted(filled[0])),
                msg("Remove one"),
                code="uncertainty-stated-twice",
            )
        if filled and self.quantity(filled[0]).number <= 0:
            raise self.row.error(
                filled[0],
                msg("an uncertainty must be above zero"),
                msg("Use that of the certificate"),
                code="zero-uncertainty",
            )
        return filled[0] if filled else None


def _last_place(quantity: Quantity) -> Decimal:
    return Quantity(Decimal(1).scaleb(int(quantity.number.as_tuple().exponent)), quantity.unit).base
