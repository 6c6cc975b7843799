"""The classes that a job can name: those of OIML R111, and the laboratory's own tables."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path

from masscal.core import units
from masscal.core.errors import InputError, located, quoted, suggest
from masscal.core.findings import Finding, finding
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.inputs import values
from masscal.inputs.schema import ToleranceTable, WeightTable
from masscal.metrology.classes import Tolerance, in_table_1, r111_tolerances


def _key(name: str) -> str:
    return re.sub("[–‑−]", "-", name).replace(" ", "").casefold()


class Tolerances:
    """Looks classes up by name, ignoring case and spaces. Table files are read relative to `folder`."""

    def __init__(self, tables: Sequence[ToleranceTable], folder: Path) -> None:
        self._known = {_key(name): tolerance for name, tolerance in r111_tolerances().items()}
        self.findings: list[Finding] = []  # on how the files of the laboratory's own tables were read
        for table in tables:
            with located(place=f"[[tolerances]] {quoted(table.name)}"):
                if _key(table.name) in self._known:
                    raise InputError(
                        msg("a class of this name exists already"),
                        msg("Choose another name"),
                        code="duplicate-class",
                    )
                self._known[_key(table.name)] = own_tolerance(table, folder, self.findings)

    def class_name(self, written: str | None) -> str | None:
        """The official spelling of a class. An unknown name is returned as written."""
        known = self._known.get(_key(written or ""))
        return known.name if known else written

    def of(self, weight: WeightTable) -> Tolerance | None:
        """The weight's own `mpe` if it has one, else the table of its class; None if it has neither."""
        nominal, name = weight.nominal.base, weight.accuracy_class
        if weight.mpe:
            return Tolerance("", {nominal: _positive(weight.mpe)})
        if name is None:
            return None
        tolerance = self._known.get(_key(name))
        if tolerance is None:
            names = [known.name for known in self._known.values()]
            mend = msg("{suggestion}; or add its table under [[tolerances]]", suggestion=suggest(name, names))
            raise InputError(msg("there is no class {name}", name=quoted(name)), mend, code="unknown-class")
        if tolerance.name in r111_tolerances() and in_table_1(nominal) and nominal not in tolerance.mpe:
            problem = msg(
                "OIML R111 has no weight of {nominal} in class {accuracy_class}",
                nominal=weight.nominal,
                accuracy_class=tolerance.name,
            )
            raise InputError(
                problem,
                msg("Correct the class or the nominal value, or enter an mpe for this weight"),
                code="nominal-not-in-class",
            )
        return tolerance


def own_tolerance(table: ToleranceTable, folder: Path, findings: list[Finding] | None = None) -> Tolerance:
    """Read a laboratory's own MPE table. Doubts about its file are appended to `findings`."""
    mpe: dict[Decimal, Decimal] = {}
    for nominal, limit in _lines(table, folder, [] if findings is None else findings):
        if mpe.setdefault(nominal.base, limit) != limit:
            raise InputError(
                msg("{nominal} has two different MPEs", nominal=nominal),
                msg("Delete one of them"),
                code="duplicate-mpe",
            )
    if not mpe:
        raise InputError(
            msg("it has no MPE"),
            msg('Enter mpe = { "100 g" = "0.25 mg", … }, or table = "file.csv"'),
            code="no-mpe",
        )
    return Tolerance(table.name, mpe, table.source, table.uncertainty_ratio)


def _lines(
    table: ToleranceTable, folder: Path, findings: list[Finding]
) -> Iterator[tuple[Quantity, Decimal]]:
    for written, limit in table.mpe.items():
        yield values.nominal(written), _positive(limit)
    if table.table:
        from masscal.inputs.tables import Column, read_table

        columns = (
            Column("nominal", ("nominal value", "valeur nominale", "denomination"), units.MASS),
            Column("mpe", ("emt", "tolerance", "tolérance"), units.MASS),
        )
        found = read_table(folder / table.table, columns, [("nominal", "mpe")])
        # The usual findings would be taken to be about the job's readings.
        doubts = (f for f in found.findings if f.severity != "note" or f.code == "summary-rows-skipped")
        places = (str(detail) for each in doubts for detail in each.details.values())
        if listed := "; ".join(places):
            findings.append(finding("tolerance-table-doubtful", file=quoted(table.table), places=listed))
        for row in found.rows:
            nominal, cell = row.quantity("nominal"), row.quantity("mpe")
            if nominal is None:
                raise row.error(
                    "nominal", msg("the cell is empty"), msg("Enter the nominal value"), code="cell-empty"
                )
            if cell:
                with row.at("mpe"):
                    checked = _positive(cell)
                yield nominal, checked


def _positive(mpe: Quantity) -> Decimal:
    if mpe.base <= 0:
        raise InputError(
            msg("an MPE of {mpe} is not above zero", mpe=mpe),
            msg("Write it without a sign"),
            code="mpe-not-positive",
        )
    return mpe.base
