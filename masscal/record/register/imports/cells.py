"""From the cells of a row to the keys of an entry."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from masscal.core.errors import quoted
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.inputs.tables import AmbiguousDate, Row, Table
from masscal.inputs.tables.uncertainties import coverage_notes
from masscal.inputs.tables.words import yes_or_no
from masscal.inputs.tolerances import Tolerances
from masscal.record.store.revisions import searchable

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
                self.notes[each.message.removesuffix(".")] = None

    def answer(self, name: str) -> bool | None:
        with self.row.at(name):
            return yes_or_no(self.row.text(name)) if self.row.text(name) else None

    def texts(self, *names: str) -> dict[str, Any]:
        return {name: text for name in names if (text := self.row.text(name))}

    def needed(self, name: str) -> str:
        if text := self.row.text(name):
            return text
        problem = (
            msg("the cell is empty") if name in self.table.columns else msg("the table has no such column")
        )
        raise self.row.error(name, problem, msg("Give the {name} in every row", name=name), code="cell-empty")

    def quantity(self, name: str) -> Quantity:
        self.needed(name)
        found = self.row.quantity(name)
        assert found is not None
        return found

    def day(self, name: str) -> date | None:
        try:
            moment = self.row.time(name)
        except AmbiguousDate as doubt:
            doubt.mend = msg("Say which (--date-order day-first or month-first), or write year-month-day")
            raise
        if moment and moment.date() == date.min:
            raise self.row.error(
                name,
                msg("the cell holds a time but no date"),
                msg("Write it like 2026-03-12"),
                code="cell-holds-time",
            )
        return moment.date() if moment else None

    def word(self, name: str, meanings: Mapping[str, Any]) -> Any:
        """What one of some words means. Any other is left for the entry's form to refuse."""
        text = self.row.text(name)
        return meanings.get(searchable(text), text or None)

    def accuracy_class(self) -> str | None:
        written = self.row.text("class")
        r111 = re.fullmatch(r"(?:(?:oiml|classe?) )*([efm][\d –-]+)", searchable(written))
        return Tolerances([], Path()).class_name(r111[1].upper() if r111 else written) or None

    def error(self, nominal: Quantity) -> dict[str, Any]:
        """The certified value minus nominal, with its uncertainty."""
        given = {name: found for name in VALUES if (found := self.row.quantity(name))}
        if not given:
            column = next((name for name in VALUES if name in self.table.columns), "error")
            raise self.row.error(
                column,
                msg("the calibration has no value"),
                msg("Give the error or the conventional mass"),
                code="calibration-no-value",
            )
        errors = dict(given)
        if whole := given.get("conventional mass"):
            errors["conventional mass"] = Quantity(whole.base - nominal.base, "mg")
        (first, error), *others = errors.items()
        for name, other in others:
            if abs(other.base - error.base) > max(_last_place(given[name]), _last_place(given[first])) / 2:
                problem = msg(
                    "this gives an error of {other}, but {first} gives {error}",
                    other=other,
                    first=quoted(first),
                    error=error,
                )
                raise self.row.error(
                    name,
                    problem,
                    msg("Correct one of them; the error is the value minus nominal"),
                    code="gives-error-but",
                )
        if first == "correction":
            self.notes['"correction" is read as the certified value minus the nominal value'] = None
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
                msg("Give U (expanded) or u (standard)"),
                code="cells-value-no-uncertainty",
            )
        U, k = self.quantity(expanded), self._coverage(expanded)
        if standard and abs(self.quantity(standard).base * k - U.base) > _ROUNDING * U.base:
            raise self.row.error(
                standard,
                msg("this is not U/k, which is {u} / {k}", u=U, k=k),
                msg("Correct u, U or k"),
                code="not-u-k",
            )
        return {"U": str(U), "k": int(k) if k == int(k) else float(k)}

    def _coverage(self, column: str) -> Decimal:
        k = self.row.number_in("k")
        if column == "U (k=2)":
            if k not in (None, 2):
                raise self.row.error(
                    "k",
                    msg("k is {k} here, but 2 in the header of U", k=k),
                    msg('Name that column "U"'),
                    code="k-but-2-header",
                )
        elif k is not None:
            if not 1 <= k <= 15:
                raise self.row.error(
                    "k",
                    msg("{k} is not a coverage factor", k=k),
                    msg("Give that of the certificate"),
                    code="not-coverage-factor",
                )
            if column == "uncertainty":
                self.notes[f"{quoted(self.table.written[column])} is read as expanded, with k = {k}"] = None
            return k
        elif "k" in self.table.columns:
            raise self.row.error(
                "k", msg("the cell is empty"), msg("Give the coverage factor of U"), code="cell-empty"
            )
        elif column == "uncertainty":
            mend = msg('Name the column "U" if it is expanded or "u" if it is standard, or add a column "k"')
            raise self.row.error(
                column,
                msg("this uncertainty could be expanded or standard"),
                mend,
                code="uncertainty-expanded-standard",
            )
        else:
            self.notes["the table has no column k, so U is taken with k = 2"] = None
        return Decimal(2)

    def density(self) -> dict[str, Any] | None:
        value, column = self.row.quantity("density"), self._one_of(*_OF_DENSITY, "density uncertainty")
        if value is None and column is None:
            return None
        if column not in _OF_DENSITY:
            problem = (
                msg("this uncertainty could be expanded or standard")
                if column
                else msg("it has no uncertainty")
            )
            mend = 'Give it under "density U" (k = 2), "density u" or "density half width"'
            raise self.row.error(
                column or "density",
                problem,
                msg("{mend}; or give the material and no density", mend=mend),
                code="uncertainty-expanded-standard",
            )
        if column == "density U":
            self.notes["the U of a density is taken with k = 2"] = None
        elif column == "density u" and all(header[0].islower() for header in self.table.written.values()):
            self.notes["the u of a density is taken as a standard uncertainty, with k = 1"] = None
        form = _OF_DENSITY[column]
        stated = {"value": str(self.quantity("density")), form: str(self.quantity(column))}
        return {**stated, "k": 2} if form == "U" else stated

    def _one_of(self, *names: str) -> str | None:
        """The one column of several that gives an uncertainty in this row."""
        filled = [name for name in names if self.row.text(name)]
        if len(filled) > 1:
            raise self.row.error(
                filled[1],
                msg("{filled} gives this uncertainty too", filled=quoted(filled[0])),
                msg("Keep one"),
                code="gives-uncertainty-too",
            )
        if filled and self.quantity(filled[0]).number <= 0:
            raise self.row.error(
                filled[0],
                msg("an uncertainty must be above zero"),
                msg("Give that of the certificate"),
                code="uncertainty-must-above",
            )
        return filled[0] if filled else None


def _last_place(quantity: Quantity) -> Decimal:
    return Quantity(Decimal(1).scaleb(int(quantity.number.as_tuple().exponent)), quantity.unit).base
