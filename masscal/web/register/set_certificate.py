"""The form of a set's certificate as a table for the importer, and the importer's errors as its fields."""

import csv
import hashlib
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.record.register import standard_sets
from masscal.record.register.imports import BadRows, ImportReport, import_table
from masscal.record.register.imports.every_row import EACH
from masscal.record.register.standard_sets import SetMember, StandardSet
from masscal.ui.pages.context import RequestContext

GRID = ("nominal", "marking", "value", "U", "density", "class")
# The headers that the user chooses from. With no unit, each cell has its own.
VALUE_HEADERS = (
    "error [mg]",
    "error [µg]",
    "conventional mass [g]",
    "conventional mass [mg]",
    "conventional mass",
)
U_HEADERS = ("U [mg]", "U [µg]", "U [g]")
_FOR_EACH = ("date", "certificate", "laboratory", "due", "k", "role")
_UNLESS_IN_ROW = ("density", "class", "density U", "material")
_HEADER_ROWS = 1
_FIGURE = re.compile(r"[-+−±]|.*\d[.,]\d")


@dataclass(frozen=True)
class SetCertificate:
    """What was typed: the fields above the grid, and its rows."""

    fields: dict[str, str]
    rows: list[dict[str, str]]
    is_next: bool  # the record has the set

    @classmethod
    def sent(cls, visit: RequestContext) -> "SetCertificate":
        """From the request. Line breaks and tabs in a cell become spaces."""
        names = ("set", "values", "uncertainties", "why", *_FOR_EACH, *_UNLESS_IN_ROW)
        cells = zip_longest(*(visit.texts(f"row.{name}") for name in GRID), fillvalue="")
        rows = [{name: " ".join(cell.split()) for name, cell in zip(GRID, row, strict=True)} for row in cells]
        return cls({name: visit.text(name) for name in names}, rows, bool(visit.text("next")))

    @property
    def digest(self) -> str:
        """Shows whether what is saved is what was checked."""
        return hashlib.sha256(repr((self.fields, [*self._filled()])).encode()).hexdigest()

    def _filled(self) -> Iterator[tuple[int, dict[str, str]]]:
        """A next certificate may leave out weights, whose rows then only name them."""
        for index, row in enumerate(self.rows):
            if any(row[name] for name in GRID[2 * self.is_next :]):
                yield index, row

    def _headers(self) -> dict[str, str]:
        value, U = self.fields["values"], self.fields["uncertainties"]
        return {name: name for name in (*GRID, *_UNLESS_IN_ROW)} | {
            "value": value if value in VALUE_HEADERS else "error",
            "U": U if U in U_HEADERS else "U",
            "density": "density [kg/m3]",
            "density U": "density U [kg/m3]",
        }

    def _table(self) -> bytes:
        text, headers, filled = io.StringIO(), self._headers(), dict(self._filled())
        writer = csv.writer(text, delimiter="\t")
        writer.writerow(headers.values())
        for index in range(max(filled) + 1):
            cells = self.fields | {name: cell for name, cell in filled.get(index, {}).items() if cell}
            if self.rows[index]["density"] and self.fields["density"] not in (
                "",
                self.rows[index]["density"],
            ):
                cells["density U"] = cells["material"] = ""  # those go with the set's density
            writer.writerow([cells.get(name, "") for name in headers] if index in filled else [])
        return text.getvalue().encode(errors="replace")

    def mistakes(self) -> dict[str, InputError]:
        """What the importer could not know to be wrong, by field."""
        needed = InputError(msg("this is needed"), msg("Fill it in"), code="field-required")
        found = {name: needed for name in ("set", "date", "k") if not self.fields[name]}
        for index, row in self._filled():
            found |= {f"{index}.{name}": needed for name in ("nominal", "value", "U") if not row[name]}
            if row["nominal"] and not row["nominal"][0].isdigit():  # a file's reader may skip such a row
                problem = msg("{text} is not a number", text=quoted(row["nominal"]))
                mend = msg("Write it like 100 g, or empty the row")
                found[f"{index}.nominal"] = InputError(problem, mend, code="not-a-number")
            if _FIGURE.match(row["marking"]) and len(row["marking"]) > 1 and not self.is_next:
                mend = msg("Paste each column under its heading")
                found[f"{index}.marking"] = InputError(
                    msg("this looks like a value"), mend, code="value-as-marking"
                )
        if not any(self._filled()):
            found[""] = InputError(
                msg("the set has no weight"), msg("Include at least one"), code="empty-set"
            )
        return found

    def take(self, visit: RequestContext, *, dry_run: bool) -> ImportReport:
        """Import it. The record keeps the grid as a file, and a reason lets it revise what the record has."""
        return import_table(
            visit.settings.record,
            visit.act(),
            "standards",
            re.sub(r"[/\\]", "-", f"{self.fields['set']} {self.fields['date']}.tsv"),
            content=self._table(),
            set_id=self.fields["set"],
            each=[(name, self.fields[name]) for name in _FOR_EACH if self.fields[name]],
            dry_run=dry_run,
            revise=self.is_next and bool(self.fields["why"]),
        )

    def placed(self, error: InputError) -> dict[str, InputError]:
        """Each error under the name of its field: "3.U" is in the grid, and "" is the whole form."""
        found: dict[str, InputError] = {}
        columns = {quoted(written): name for name, written in self._headers().items()}
        for each in error.errors if isinstance(error, BadRows) else [error]:
            place = _row_and_column(each.place)
            index, name = row_index(place.get("row", 0)), columns.get(place.get("column", ""), "nominal")
            if each.code == "differs-from-record":
                each.mend = msg("Correct it, or give a reason for the change")
            elif each.code == "unmarked-twins":  # the grid shows no row numbers
                each.problem = msg("another row has the same nominal value and marking")
            if each.file == EACH:
                field = each.place if each.place in self.fields else ""
            elif not 0 <= index < len(self.rows):
                field = ""
            elif name in _UNLESS_IN_ROW and not self.rows[index].get(name):
                field = name
            else:
                field = f"{index}.{name}"
            found.setdefault(field, each)
        return found


def _row_and_column(place: object) -> dict[str, Any]:
    """The parameters of a place, and of the places that it is joined from."""
    found: dict[str, Any] = dict(getattr(place, "parameters", {}))
    for part in [*found.values()]:
        found |= _row_and_column(part)
    return found


def row_index(number: int) -> int:
    """The row of the grid that the importer knows by this number."""
    return number - _HEADER_ROWS - 1


def named_rows(known: StandardSet) -> list[dict[str, str]]:
    """A row for each standard, with no value yet. Twins that have no marking show their ids instead."""
    keys = [_key(member) for member in known.members]
    forms = (member.standard.form for member in known.members)
    return [
        {"nominal": str(form.nominal), "marking": form.id if keys.count(key) > 1 else form.marking}
        for form, key in zip(forms, keys, strict=True)
    ]


def _key(member: SetMember) -> tuple[object, str]:
    return member.standard.form.nominal.base, standard_sets.folded(member.standard.form.marking)
