"""Where an old workbook holds its own results, and the expected figures that those cells give."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

from masscal.core import units
from masscal.core.errors import InputError, located, quoted, suggest
from masscal.core.rounding import exact, round_to
from masscal.core.translation import msg
from masscal.inputs import values
from masscal.inputs.forms import ONE_OR_MORE, Form, check, one_of, parsed, read_toml
from masscal.inputs.tables.cells import shown
from masscal.validation.expected import CellAddress, cell_name, read_expected
from masscal.validation.workbook import OldWorkbook

# The path of each figure within a weight's result.
FIGURES = {
    "error": "error_mg",
    "conventional mass": "conventional_mass.error_mg",
    "mass": "error_mg",
    "U": "U_mg",
    "standard uncertainty": "u_mg",
    "mean difference": "determinations_mg[mean]",
    "air density": "air_density_kg_m3",
    "buoyancy correction": "buoyancy_correction_mg",
}
_WITH_NOMINAL = ("conventional mass", "mass")
_COARSEST_AIR = Decimal("0.05")  # kg/m3: a cell that shows 1.2


def _letters(value: object) -> str:
    if not re.fullmatch("[A-Z]{1,3}", letters := values.text(value).upper()):
        problem = msg("{text} is not the letter of a column", text=quoted(value))
        raise InputError(problem, msg('Write it like "F"'), code="malformed-column")
    return letters


_Text = Annotated[str, parsed(values.text)]
_Cell = Annotated[str, parsed(cell_name)]
_Column = Annotated[str, parsed(_letters)]
_Figure = Annotated[str, one_of(*FIGURES)]
_Name = Annotated[str, parsed(values.name)]


class ResultCells(Form):
    """One [[results]] entry: where a figure is, for every weight or for those named."""

    figure: _Figure
    unit: _Text
    cell: _Cell = ""
    column: _Column = ""
    sheet: _Text = ""
    weight: Annotated[tuple[_Name, ...], ONE_OR_MORE] = ()
    weight_cell: _Cell = ""
    weight_column: _Column = ""
    tolerance: _Text = ""


class ExplainedDifference(Form):
    """One [[explained]] entry: masscal's figure minus the workbook's, and its cause."""

    weight: _Name
    figure: _Figure
    difference: _Text
    explanation: _Text


class ResultsFile(Form):
    """The keys of a results file. docs/moving-in.md describes them."""

    source: _Text = ""
    blocked: bool = False
    results: tuple[ResultCells, ...]
    explained: tuple[ExplainedDifference, ...] = ()


@dataclass(frozen=True)
class WorkbookFigure:
    """A result in the workbook. `table` is its entry in a case file."""

    weight: str
    figure: str
    tolerance_stated: bool
    table: dict[str, str]


@dataclass(frozen=True)
class _Placed:
    entry: ResultCells
    weight: Mapping[str, Any]
    address: CellAddress
    place: str  # of the entry


def read_results_file(path: Path) -> ResultsFile:
    """A file that names no result is refused."""
    document = read_toml(path)
    with located(file=str(path)):
        mend = msg("Add it; docs/moving-in.md shows a whole results file")
        try:
            form = check(ResultsFile, document)
        except InputError as error:
            if error.code == "missing-key":
                error.mend = mend
            raise
        if not form.results:
            raise InputError(msg("{key} is missing", key="[[results]]"), mend, code="missing-key")
        return form


def workbook_figures(form: ResultsFile, book: OldWorkbook, result: Mapping[str, Any]) -> list[WorkbookFigure]:
    """Weight by weight. masscal's `result` names the weights, and gives no expected value or tolerance."""
    weights = {weight["id"]: weight for weight in result["weights"]}
    placed: list[_Placed] = []
    for number, entry in enumerate(form.results, 1):
        with located(place=(place := msg("{list} entry {number}", list="[[results]]", number=number))):
            if entry.figure == "mass" and result["measurand"] != "mass":
                problem = msg("the job gives conventional masses")
                mend = msg('Write figure = "conventional mass", or measurand = "mass" in the job')
                raise InputError(problem, mend, code="results-other-measurand")
            found = _addresses(entry, book, _known(entry.weight, weights) or list(weights))
            placed += [_Placed(entry, weights[name], address, place) for name, address in found.items()]
    order = {name: index for index, name in enumerate(weights)}
    placed.sort(key=lambda each: order[each.weight["id"]])
    places = book.last_places([each.address for each in placed if not each.entry.tolerance])
    figures = []
    for each in placed:
        with located(place=each.place):
            figures.append(_figure(each, order[each.weight["id"]], book, places.get(each.address)))
    _explain(figures, form.explained)
    return figures


def _known(names: Sequence[str], weights: Iterable[str]) -> Sequence[str]:
    for name in names:
        if name not in weights:
            problem = msg("the job has no weight {name}", name=quoted(name))
            raise InputError(problem, suggest(name, weights), code="unknown-weight")
    return names


def _addresses(entry: ResultCells, book: OldWorkbook, weights: Sequence[str]) -> dict[str, CellAddress]:
    in_column = entry.column and entry.weight_column and not (entry.cell or entry.weight_cell)
    in_cell = entry.cell and not (entry.column or entry.weight_column or (entry.sheet and entry.weight_cell))
    if in_column:
        sheet = book.sheet(entry.sheet)
        names = book.column(sheet, entry.weight_column).items()
        labels = [(shown(name), CellAddress(sheet, f"{entry.column}{row}")) for row, name in names]
        lacking = msg("Check weight_column, or list the weights that it has under weight")
        return _by_label(labels, weights, lacking)
    if not in_cell:
        raise InputError(
            msg("these keys do not say where the figure is"),
            msg("Write cell, alone or with sheet or weight_cell; or column with weight_column"),
            code="results-place-unclear",
        )
    if not entry.weight_cell and (entry.sheet or len(book.sheets) == 1):
        if len(weights) > 1:
            problem, mend = (
                msg("one cell cannot hold the results of several weights"),
                msg('Add weight = "…"'),
            )
            raise InputError(problem, mend, code="results-weight-needed")
        return {weights[0]: CellAddress(book.sheet(entry.sheet), entry.cell)}
    labels = [
        (
            shown(book.cell(CellAddress(s, entry.weight_cell))) if entry.weight_cell else s,
            CellAddress(s, entry.cell),
        )
        for s in book.sheets
    ]
    lacking = msg(
        "If no sheet is named after it, give the weight_cell that names it, or its sheet and weight"
    )
    return _by_label(labels, weights, lacking)


def _by_label(
    labels: Iterable[tuple[str, CellAddress]], weights: Sequence[str], lacking: str
) -> dict[str, CellAddress]:
    """The one address whose label is each weight's id, whatever the spaces."""
    found = defaultdict(list)
    for label, address in labels:
        found["".join(label.split())].append(address)
    addresses: dict[str, CellAddress] = {}
    for name in weights:
        own = found["".join(name.split())]
        if not own:
            problem = msg("the workbook has no result for {weight}", weight=quoted(name))
            raise InputError(problem, lacking, code="results-weight-not-found")
        if len(own) > 1:
            cells = ", ".join(map(str, own[:6]))
            problem = msg(
                "the result of {weight} could be in any of {cells}", weight=quoted(name), cells=cells
            )
            raise InputError(problem, msg("Give its sheet, cell and weight"), code="results-weight-ambiguous")
        addresses[name] = own[0]
    return addresses


def _figure(placed: _Placed, index: int, book: OldWorkbook, place: int | None) -> WorkbookFigure:
    entry, address, name = placed.entry, placed.address, placed.weight["id"]
    kind = units.DENSITY if entry.figure == "air density" else units.MASS
    with located(place="unit"):
        unit = units.parse_quantity(f"1 {entry.unit}", kind).unit
    cell = book.number(address)
    number, tolerance = cell.number, entry.tolerance
    with book.at(address):
        if cell.unit and units.parse_unit(cell.unit, kind) != unit:
            problem = msg("the cell is in {found}, not in {unit}", found=cell.unit, unit=unit)
            raise InputError(problem, msg("Correct the unit of this result"), code="wrong-unit")
        if not tolerance:
            mend = msg('Add tolerance = "… {unit}" to this result', unit=unit)
            if place is None:
                problem = msg("the cell has no format with fixed decimals that masscal can read")
                raise InputError(problem, mend, code="results-digits-unknown")
            half = Decimal(5).scaleb(place - 1)
            coarsest = _COARSEST_AIR if kind is units.DENSITY else exact(placed.weight["U_mg"])
            if half * kind.factors[unit] > coarsest:
                problem = msg(
                    "the cell shows too few digits to check the result, if it is in {unit}", unit=unit
                )
                raise InputError(problem, mend, code="results-digits-too-few")
            tolerance = f"{half:f} {unit}"
            number = round_to(number, min(place, int(number.as_tuple().exponent)))  # adds zeros only
    item = index if '"' in name else f'"{name}"' if name.isdecimal() or "]" in name else name
    table = {"path": f"weights[{item}].{FIGURES[entry.figure]}", "sheet": address.sheet, "cell": address.cell}
    if entry.figure in _WITH_NOMINAL:
        table["nominal"] = f"{exact(placed.weight['nominal_mg']):f} mg"
    table |= {"expected": f"{number:f} {unit}", "tolerance": tolerance}
    read_expected(_key(entry.figure), table["expected"], tolerance)  # so that an error names this entry
    return WorkbookFigure(name, entry.figure, bool(entry.tolerance), {k: v for k, v in table.items() if v})


def _key(figure: str) -> str:
    return FIGURES[figure].partition("[")[0]


def _explain(figures: Sequence[WorkbookFigure], explained: Iterable[ExplainedDifference]) -> None:
    for number, entry in enumerate(explained, 1):
        with located(place=msg("{list} entry {number}", list="[[explained]]", number=number)):
            for each in _explained_by(entry, figures):
                each.table.update(difference=entry.difference, explanation=entry.explanation)


def _explained_by(entry: ExplainedDifference, figures: Sequence[WorkbookFigure]) -> Iterator[WorkbookFigure]:
    names = {"figure": quoted(entry.figure), "weight": quoted(entry.weight)}
    own = [each for each in figures if (each.weight, each.figure) == (entry.weight, entry.figure)]
    if not own:
        problem = msg("{figure} of {weight} is not among the results", **names)
        raise InputError(problem, msg("Correct the figure or the weight"), code="explained-not-compared")
    if not entry.explanation:
        raise InputError(msg("the explanation is empty"), msg("State the cause"), code="explanation-empty")
    for each in own:
        if "difference" in each.table:
            problem = msg("{figure} of {weight} is explained twice", **names)
            raise InputError(problem, msg("Delete one of them"), code="explained-twice")
        read_expected(_key(each.figure), each.table["expected"], each.table["tolerance"], entry.difference)
        yield each
