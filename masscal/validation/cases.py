"""Case files, both built-in and a laboratory's own, in one format. docs/validation.md describes it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from masscal.core.errors import InputError, located, quoted, suggest
from masscal.core.translation import Language, gettext, languages, msg
from masscal.inputs import values
from masscal.inputs.forms import Form, check, one_of, parsed, read_toml
from masscal.validation.expected import Amount, CellAddress, Expected, cell_name, read_amount, read_expected
from masscal.validation.paths import JsonPath

AREAS = ("weights", "air", "monte-carlo", "designs", "charts", "comparisons", "balances")
ORIGINS = ("published", "recomputed", "by-hand", "laboratory", "workbook")

# Only what chooses a calculation: a case never writes a file or opens the record.
OPTIONS = {
    "calibrate": ("readings", "sheet", "layout", "monte-carlo", "seed"),
    "design": ("readings", "sheet", "layout", "monte-carlo", "seed"),
    "balance": ("readings", "sheet", "layout", "method"),
    "compare": (
        "reference", "value", "U", "k", "subset", "sigma", "mpe", "nominal", "class", "pilot", "pilot-u",
        "date-order", "sheet",
    ),
    "reproducibility": ("sheet",),
    "chart standard": ("nominal", "class", "mpe", "sheet", "date-order"),
    "chart comparator": ("limit", "load", "sheet", "date-order"),
    "chart check": ("baseline", "baseline-until", "sheet", "date-order"),
}  # fmt: skip
_SWITCHES = ("monte-carlo", "subset")
_ON_A_JOB = ("calibrate", "design", "balance")
_PACKAGE = Path(__file__).parents[1]

Words = Mapping[Language, str]  # has every installed language


def _words(value: object) -> Words:
    """One text, or one for each language. A language that is left out gets the English."""
    given = value if isinstance(value, dict) else {"en": value}
    if "en" not in given or not set(given) <= set(languages()):
        example = ", ".join(f'{language} = "…"' for language in languages())
        raise InputError(
            msg("this text has no English, or has a language that is not installed"),
            msg("Write one text, or {example}", example=f"{{ {example} }}"),
            code="case-text-languages",
        )
    return {language: values.text(given.get(language, given["en"])) for language in languages()}


def _translated(words: Words, area: str) -> Words:
    """The texts of the built-in cases are translated in the .po files."""
    return words if area == "own" else {each: gettext(each, words["en"], "case") for each in words}


_Words = Annotated[Words, parsed(_words)]
_Text = Annotated[str, parsed(values.text)]
_Origin = Annotated[str, one_of(*ORIGINS)]
_NO_WORDS = _words("")


class FigureTable(Form):
    """One [[cases.figures]] entry: a path into the command's JSON, and its expected value."""

    path: _Text
    expected: Any
    tolerance: Any = None
    origin: _Origin | None = None
    printed: Any = None
    misprint: _Words = _NO_WORDS
    nominal: Any = None
    sheet: str = ""  # as it is, since a sheet's name may end in a space
    cell: Annotated[str, parsed(cell_name)] = ""
    difference: Any = None
    explanation: _Words = _NO_WORDS


class CaseTable(Form):
    """One [[cases]] entry, as written."""

    name: Annotated[str, parsed(values.name)]
    title: _Words = _NO_WORDS
    source: _Words
    origin: _Origin = "laboratory"
    note: _Words = _NO_WORDS
    command: Annotated[str, one_of(*OPTIONS)]
    job: _Text = ""
    table: _Text = ""
    workbook: _Text = ""
    options: dict[str, Any] = {}  # noqa: RUF012 (pydantic copies it)
    figures: tuple[FigureTable, ...]


class CaseFile(Form):
    """The keys of a case file."""

    cases: tuple[CaseTable, ...]


@dataclass(frozen=True)
class Figure:
    """`printed` is what the source shows where that does not follow from its inputs; `misprint` says why."""

    path: JsonPath
    expected: Expected
    origin: str
    printed: Amount | None
    misprint: Words
    nominal: Amount | None = None  # added to what is found, where the source gives a whole mass
    address: CellAddress | None = None  # of the expected value, in the case's workbook
    explanation: Words = field(default_factory=lambda: _NO_WORDS)


@dataclass(frozen=True)
class Case:
    """A command line, and the values that its JSON must contain."""

    name: str
    area: str  # one of AREAS, or "own"
    title: Words
    source: Words
    note: Words
    command: str
    file: str  # as written
    options: Mapping[str, str | bool]
    figures: tuple[Figure, ...]
    case_file: Path
    workbook: str = ""  # as written

    @property
    def own(self) -> bool:
        """Whether it is the laboratory's, and not built in."""
        return self.area == "own"

    def locate(self, written: str) -> Path:
        """Resolve a path from the case file's folder, or among the shipped examples."""
        if self.own or not written.startswith("examples/"):
            return self.case_file.absolute().parent / written
        # A wheel carries the examples inside the package; a checkout has them beside it.
        shipped = _PACKAGE / "data"
        return (shipped if (shipped / "examples").is_dir() else _PACKAGE.parent) / written

    def arguments(self, *, as_written: bool = False) -> list[str]:
        """The command line, without the program's name."""

        def path(written: str) -> str:
            return written if as_written else str(self.locate(written))

        words = [*self.command.split(), path(self.file)]
        for name, value in self.options.items():
            if isinstance(value, str):
                words += [f"--{name}", path(value) if name in ("readings", "layout") else value]
            elif value:
                words.append(f"--{name}")
        return words


def load_cases(own: Iterable[Path] = ()) -> list[Case]:
    """The built-in cases, then those of each file or folder. A file that is named twice counts once."""
    files = {path.resolve(): path for given in own for path in _case_files(given)}
    cases = [
        case for area in AREAS for case in read_cases(_PACKAGE / "data" / "cases" / f"{area}.toml", area)
    ]
    cases += [case for path in files.values() for case in read_cases(path)]
    seen: dict[str, Case] = {}
    for case in cases:
        if (first := seen.setdefault(case.name, case)) is not case:
            where = first.case_file.name if first.own else msg("masscal itself")
            problem = msg("{where} already has a case named {case}", where=where, case=quoted(case.name))
            raise InputError(
                problem,
                msg("Use a different name for each case"),
                file=str(case.case_file),
                code="duplicate-case-name",
            )
    return cases


def _case_files(given: Path) -> list[Path]:
    if not given.is_dir():
        return [given]
    found = [
        path
        for path in sorted(given.rglob("*"))
        if path.suffix.casefold() == ".toml"
        and not path.name.startswith(".")
        and not any(part.startswith(".masscal-") for part in path.relative_to(given).parts)
        and not _is_input(read_toml(path))
    ]
    if not found:
        raise InputError(
            msg("this folder contains no case file"),
            msg("Add a .toml file with [[cases]]"),
            file=str(given),
            code="no-case-file",
        )
    return found


def _is_input(document: Mapping[str, Any]) -> bool:
    """A job, a layout or a results file."""
    return _is_job(document) or ("cases" not in document and ("fields" in document or "results" in document))


def _is_job(document: Mapping[str, Any]) -> bool:
    """Anything else is read as cases, so that a misspelt [[cases]] is an error and not an omission."""
    return "cases" not in document and any(key in document for key in ("weights", "standards", "balance"))


def read_cases(path: Path, area: str = "own") -> list[Case]:
    """The cases of one file. A job file, or a file with no case, is refused."""
    document = read_toml(path)
    with located(file=str(path)):
        if _is_job(document):
            raise InputError(
                msg("this is a job file"),
                msg("Pass a file of [[cases]] that names it as its job"),
                code="job-file-as-cases",
            )
        try:
            tables = check(CaseFile, document).cases
        except InputError as error:
            if error.code == "missing-key":
                error.mend = msg("Add it; docs/validation.md shows a whole case")
            raise
        if not tables:
            raise InputError(
                msg("the file contains no case"), msg("Start each case with [[cases]]"), code="no-cases"
            )
        return [_case(table, path, area) for table in tables]


def own_case(table: Mapping[str, Any], path: Path) -> Case:
    """The case that this [[cases]] entry would be in the file at `path`."""
    return _case(check(CaseTable, table), path, "own")


def _case(table: CaseTable, path: Path, area: str) -> Case:
    with located(place=f"[[cases]] {quoted(table.name)}"):
        key, other = ("job", "table") if table.command in _ON_A_JOB else ("table", "job")
        if not getattr(table, key) or getattr(table, other):
            raise InputError(
                msg('a case of {command} reads its input from "{key}"', command=table.command, key=key),
                msg('Write {key} = "…", and remove "{other}"', key=key, other=other),
                code="case-input-key",
            )
        if not all(table.source.values()):
            raise InputError(
                msg("the source is empty"),
                msg("State where the expected values come from"),
                code="case-source-empty",
            )
        if not table.figures:
            raise InputError(
                msg("the case has no figures, so it checks nothing"),
                msg("Add a path and its expected value"),
                code="case-without-figures",
            )
        return Case(
            name=table.name,
            area=area,
            title=_translated(table.title, area),
            source=_translated(table.source, area),
            note=_translated(table.note, area),
            command=table.command,
            file=getattr(table, key).replace("\\", "/"),
            options={name: _option(table.command, name, value) for name, value in table.options.items()},
            figures=tuple(_figure(each, table, area) for each in table.figures),
            case_file=path,
            workbook=table.workbook.replace("\\", "/"),
        )


def _option(command: str, name: str, value: object) -> str | bool:
    with located(place="options"):
        if name not in OPTIONS[command]:
            raise InputError(
                msg("a case of {command} has no option {name}", command=command, name=quoted(name)),
                suggest(name, OPTIONS[command]),
                code="unknown-case-option",
            )
        if name in _SWITCHES:
            if not isinstance(value, bool):
                raise InputError(
                    msg("{name} is a switch", name=quoted(name)),
                    msg("Write true or false, without quotes"),
                    code="case-option-not-boolean",
                )
            return value
        if isinstance(value, bool | list | dict):
            raise InputError(
                msg("{name} takes one value", name=quoted(name)),
                msg("Write it as on the command line, in quotes"),
                code="case-option-not-single",
            )
        return values.text(str(value))


def _figure(table: FigureTable, case: CaseTable, area: str) -> Figure:
    with located(place=msg("figure {path}", path=quoted(table.path))):
        path = JsonPath.parse(table.path)
        if (table.printed is not None) != all(table.misprint.values()):
            mend = msg("State both the value that the source prints and why it is wrong")
            raise InputError(
                msg('"printed" and "misprint" must be used together'), mend, code="misprint-incomplete"
            )
        with located(place="printed"):
            printed = None if table.printed is None else read_amount(path.key, table.printed)
        if (table.difference is not None) != all(table.explanation.values()):
            problem = msg('"difference" and "explanation" must be used together')
            raise InputError(
                problem, msg("State both the difference and its cause"), code="explanation-incomplete"
            )
        expected = read_expected(path.key, table.expected, table.tolerance, table.difference)
        with located(place="nominal"):
            nominal = None if table.nominal is None else read_amount(path.key, table.nominal)
        # A figure that corrects a publication is not itself published.
        usual = "recomputed" if printed and case.origin == "published" else case.origin
        origin = table.origin or usual
        if (origin == "workbook" or table.cell) and not (table.cell and case.workbook and expected.tolerance):
            problem = msg("a figure from a workbook needs its cell, its tolerance and the case's workbook")
            raise InputError(
                problem, msg('Add them, or write origin = "laboratory"'), code="workbook-cell-missing"
            )
        address = CellAddress(table.sheet, table.cell) if table.cell else None
        misprint, explanation = (_translated(each, area) for each in (table.misprint, table.explanation))
        return Figure(path, expected, origin, printed, misprint, nominal, address, explanation)
