"""What a certificate says once, above its table: the set, its number, its date and the like."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.inputs.tables.cells import Record, shown
from masscal.inputs.tables.columns import Vocabulary
from masscal.inputs.tables.header import HeaderSearch, place
from masscal.inputs.tables.limits import MAX_TITLE_ROWS
from masscal.inputs.tables.sheets import read_sheets
from masscal.record.register.imports import columns
from masscal.record.register.imports.cells import VALUES
from masscal.record.register.imports.every_row import EACH

_WITH_DIGITS = {"set", "certificate", "date", "due", "k", "class", "serial", "density"}
_IN_WORDS = {"laboratory", "material", "client", "manufacturer"}
_OTHER_LABELS = {"issued by": "laboratory", "issuer": "laboratory", "délivré par": "laboratory"}
_NUMBER = r"(?:no\b\.?|nr\b\.?|n°|nº|number|numéro|#)"
_CODE = r"(?=[\w./-]*\d)\w(?:[\w./-]*\w)?"
_MONTH = r"[^\W\d_]{3,9}\.?"
_DAY = (
    rf"\d{{1,4}}[-/.]\d\d?[-/.]\d{{1,4}}|\d\d?(?:st|nd|rd|th|er)? {_MONTH} \d{{4}}|{_MONTH} \d\d?,? \d{{4}}"
)
_CERTIFICATE = rf"(?<!previous )(?<!last )\bcertifi(?:cate|cat)(?: d.étalonnage)? ?{_NUMBER}? ?:? ?"
# The first group is the value. A certificate's own date is the last resort, since it may be the day of issue.
_PHRASES = (
    ("set", 1, rf"\b(?:set|jeu|coffret|série) ?(?:{_NUMBER} ?:? ?|(?=[^\W\d]))({_CODE})"),
    ("certificate", 1, rf"{_CERTIFICATE}({_CODE})"),
    ("date", 1, rf"\b(?:calibrated(?: on)?|étalonnée?s? le) ({_DAY})"),
    ("date", 3, rf"{_CERTIFICATE}{_CODE},? (?:of|dated|du) ({_DAY})"),
)
_LONGEST = 300


@dataclass(frozen=True)
class LabelledValue:
    """A value above the table. Of two for one column, that with the lower `rank` is the more explicit."""

    column: str
    header: str  # the column's name, with any unit
    text: str
    row: int
    rank: int = 0

    @property
    def note(self) -> str:
        """For the report of the import."""
        return msg(
            "{text} in row {row}, above the table, is read as {column} for every row",
            text=quoted(self.text),
            row=self.row,
            column=quoted(self.column),
        )


def values_above(what: str, file: str, content: bytes, sheet: str | None) -> dict[str, LabelledValue]:
    """By column, for those that the table lacks. A table that is complete without them takes none."""
    search, found = HeaderSearch(columns.COLUMNS[what], [("nominal",), ("standard",), ("weight",)]), []
    with suppress(InputError):  # the reader of the table says what is wrong
        for each in read_sheets(content, file, sheet=sheet):
            tops = enumerate(islice(each.records, MAX_TITLE_ROWS))
            if (top := next((n for n, record in tops if search.score(record) > 1), None)) is not None:
                found.append((each.records[:top], search.names(each.records[top][1])))
    if len(found) != 1:
        return {}
    [(above, names)] = found
    named = any(names >= {*layout} - {"date"} for layout in columns.LAYOUTS[what])
    if named and ("date" in names or names.isdisjoint(VALUES)):
        return {}
    by_column: dict[str, list[LabelledValue]] = {}
    for record in above:
        for value in (*_labelled(record, search.vocabulary), *_in_sentences(record)):
            by_column.setdefault(value.column, []).append(value)
    chosen = {}
    for name, values in by_column.items():
        best = min(values, key=lambda value: value.rank)
        # Two values of equal standing are left for the user to choose between.
        agreed = all(value.text == best.text for value in values if value.rank == best.rank)
        if agreed and name not in names and not (name == "set" and named):
            chosen[name] = best
    return chosen


def _labelled(record: Record, vocabulary: Vocabulary) -> Iterator[LabelledValue]:
    """A label with its value in the next filled cell, or after a colon or an equals sign in its own."""
    number, cells = record
    texts = [" ".join(shown(cell).split()) for cell in cells if cell != ""]
    for text, following in zip(texts, [*texts[1:], ""], strict=True):
        label, *rest = (part.strip() for part in re.split("[:=]", text, maxsplit=1))
        value = "".join(rest) or ("" if ":" in following or vocabulary.match(following) else following)
        bare = re.sub(rf" {_NUMBER}$", "", label, flags=re.IGNORECASE)
        match = vocabulary.match(label) or vocabulary.match(_OTHER_LABELS.get(bare.casefold(), bare))
        if not (match and value) or (rest and ":" in value and match[0].name != "date"):
            continue
        name, header = match[0].name, f"{match[0].name} [{match[1]}]" if match[0].kind and match[1] else ""
        has_digit = any(map(str.isdigit, value))
        if name == "set" and re.search(r"\d ?[mk]?g\b", value):
            continue  # "1 mg to 200 g" describes the set, and does not name it
        if name in _IN_WORDS or (has_digit and (name in _WITH_DIGITS or name.startswith("density "))):
            yield LabelledValue(name, header or name, value, number, 2 * (label.casefold() == "date"))


def _in_sentences(record: Record) -> Iterator[LabelledValue]:
    number, cells = record
    text = ", ".join(" ".join(cell.split()) for cell in cells if cell and isinstance(cell, str))[:_LONGEST]
    for name, rank, pattern in _PHRASES:
        for match in re.finditer(pattern, text, re.IGNORECASE):
            yield LabelledValue(name, name, match[1], number, rank)


@contextmanager
def placing(values: Sequence[LabelledValue], file: str) -> Iterator[None]:
    """Give an error in one of these values its row in the file."""
    try:
        yield
    except InputError as error:
        for value in values:
            if error.file == EACH and error.place == value.column:
                error.file, error.place = file, place(value.row)
        raise
