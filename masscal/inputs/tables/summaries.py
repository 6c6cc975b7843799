"""Rows that sum up others: a mean under the cycles would count as one more cycle, and shrink their spread."""

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from functools import cached_property, lru_cache

from masscal.core.errors import InputError
from masscal.core.units import parse_number, split_quantity
from masscal.inputs.tables.cells import Cell, Record, cell_at, looks_numeric, shown
from masscal.inputs.tables.header import Header
from masscal.inputs.tables.words import reason_in, words_of

_WORDS = {
    "mean": "means?|averages?|avg|moyennes?|moy|mittelwerte?|durchschnitt|promedio|valor medio|x ?bar",
    "median": "mediane?|mediana",
    "sum": "(sub|sous) ?tota(l|ux)|totals?|totaux|sum|somme|(zwischen)?summe|gesamt|suma",
    "spread": "standard deviation|std? ?dev( [sp])?|ecart type|standardabweichung|stabw"
    "|desviacion (estandar|tipica)|variance|varianz",
}
# These may also be an operator, a laboratory or the name of a test load.
_SHORT_WORDS = {
    "mean": "av|ave|mw|mittel|media",
    "spread": "s|sd|std|sigma|σ|rsd|cv|var",
    "range": "range|spread|etendue|spannweite|rango|max min",
    "extreme": "(min|max)(i|imum|imo)?",
    "count": "n|count|nombre|anzahl",
}
_SYMBOLS = {"x̄": "mean", "x̅": "mean", "Ø": "mean", "ø": "mean", "⌀": "mean", "Σ": "sum", "∑": "sum"}
_QUALIFIERS = re.compile(r"\b(grand|overall|weighted|arithmetic|values?|generale?|ponderee|arithmetique)\b")
_POSITIONAL = ("cycle", "date", "time", "load", "position")  # columns that never hold a name
_SUBJECTS = ("weight", "adjustment")  # with the names of the layout, they say which rows belong together
_DECIMALS = re.compile(r"[.,](\d+)")
_MAYBE_LABEL = re.compile(r"^[^\d\s+-]|[^\W\d_]{3}")  # spares numbers and dates the search for each word
_LONGEST_LABEL = 80
_LONGEST_BLOCK = 1000
_UNLIKELY, _VERY_UNLIKELY = 1 / 20, 1 / 200  # that a true cycle equals the mean in every column


class _Form(Enum):
    WORD = auto()  # "Mean"
    PHRASE = auto()  # "Mean of 100 g"
    SHORT = auto()  # "SD"


class _Verdict(IntEnum):
    DATA = auto()
    DOUBTFUL = auto()
    SUMMARY = auto()


@dataclass(frozen=True)
class ClassifiedRows:
    """The data rows, and the numbers of the rows that are, or may be, summaries."""

    data: list[Record]  # with the doubtful rows
    skipped: list[int]
    doubtful: list[int]


def _label(text: str) -> tuple[str, _Form] | None:
    """The statistic that a cell names."""
    if text.rstrip(" :=") in _SYMBOLS:
        return _SYMBOLS[text.rstrip(" :=")], _Form.WORD
    plain = " ".join(_QUALIFIERS.sub("", " ".join(words_of(text))).split())
    for form, table, pattern in (
        (_Form.WORD, _WORDS, "({})"),
        (_Form.SHORT, _SHORT_WORDS, "({})( [mµμk]?g| n \\d+)?"),
        (_Form.PHRASE, _WORDS, "({0}) .*|.* ({0})( [mµμk]?g)?"),
    ):
        for statistic, words in table.items():
            if re.fullmatch(pattern.format(words), plain):
                return statistic, form
    return None


@lru_cache(maxsize=4096)
def _label_in(cell: Cell) -> tuple[str, _Form] | None:
    if isinstance(cell, str) and len(cell) <= _LONGEST_LABEL and _MAYBE_LABEL.search(cell):
        return _label(cell)
    return None


def has_label(cells: Sequence[Cell]) -> bool:
    """Whether a cell of the row names a statistic."""
    return any(cell != "" and _label_in(cell) for cell in cells)


def _statistics(name: str, values: Sequence[float]) -> list[float]:
    count, mean, ordered = len(values), math.fsum(values) / len(values), sorted(values)
    if name == "spread":
        squares = math.fsum((value - mean) ** 2 for value in values)
        variance = squares / (count - 1)
        return [math.sqrt(variance), math.sqrt(squares / count), math.sqrt(variance / count)]
    return {
        "mean": [mean],
        "median": [(ordered[(count - 1) // 2] + ordered[count // 2]) / 2],
        "sum": [mean * count],
        "range": [ordered[-1] - ordered[0]],
        "extreme": [ordered[0], ordered[-1]],
        "count": [float(count)],
    }[name]


@lru_cache(maxsize=8192)
def _number(cell: Cell) -> float | None:
    try:
        return float(parse_number(split_quantity(shown(cell))[0]))
    except InputError:
        return None


def _decimals(cell: Cell) -> int:
    # A difference that a spreadsheet has calculated carries binary noise.
    text = f"{cell:.9f}".rstrip("0") if isinstance(cell, float) else shown(cell)
    return len(match[1]) if (match := _DECIMALS.search(text)) else 0


def classify_rows(
    header: Header, records: list[Record], aggregates: Mapping[tuple[int, int], int], names: Collection[str]
) -> ClassifiedRows:
    """Separate data from summary rows. `aggregates` is from `Formats`; `names` are never labels."""
    table, found = _Table(header, records, aggregates, names), ClassifiedRows([], [], [])
    for index, record in enumerate(records):
        verdict = table.judge(index)
        if verdict is _Verdict.SUMMARY:
            found.skipped.append(record[0])
        else:
            found.data.append(record)
        if verdict is _Verdict.DOUBTFUL:
            found.doubtful.append(record[0])
    # With no other rows, these are the results, each the mean of readings that are kept elsewhere.
    return found if found.data else ClassifiedRows(records, [], [])


class _Table:
    """Judges the rows from the top down. Rows are known by their index in `records`."""

    def __init__(
        self,
        header: Header,
        records: Sequence[Record],
        aggregates: Mapping[tuple[int, int], int],
        names: Collection[str],
    ) -> None:
        self.records, self.aggregates = records, aggregates
        self.names = {name.casefold() for name in names}
        headings = header.headings
        required = [headings[name] for name in header.layout]
        self.known = {heading.index for heading in headings.values()}
        self.measured = [h.index for h in required if h.column.kind and not h.column.is_uncertainty]
        self.positional = {headings[name].index for name in _POSITIONAL if name in headings}
        self.naming = {h.index for h in required if not h.column.kind} - self.positional
        self.keys = sorted(self.naming | {headings[name].index for name in _SUBJECTS if name in headings})
        self.never_names = self.positional | set(self.measured)
        self.cycle = headings["cycle"].index if "cycle" in headings else None
        self.excluded = headings["excluded"].index if "excluded" in headings else None
        self.source = headings["source"].index if "source" in headings else None
        # With one reading a row, a lone mean cannot pass for a cycle, and a row of A may name no weight.
        self.by_reading = "load" in header.layout
        self.numbering = {0, *self.positional, *self.naming} - set(self.measured)
        self.labels = [self._labels(cells) for _, cells in records]
        self.subjects = [tuple(cell_at(cells, column) for column in self.keys) for _, cells in records]
        self.digits = [max((_decimals(cell_at(c, i)) for i in self.measured), default=0) for _, c in records]
        self.last_rows = {subject: index for index, subject in enumerate(self.subjects)}
        self.kept: list[int] = []
        self.seen: set[tuple[Cell, ...]] = set()  # the subjects of those rows
        self._short: dict[tuple[int, Cell], bool] = {}

    def _labels(self, cells: Sequence[Cell]) -> list[tuple[int, str, _Form]]:
        if self.source is not None and cell_at(cells, self.source) != "":
            return []  # `weigh` wrote this row
        return [
            (column, *label)
            for column, cell in enumerate(cells)
            if cell != "" and (label := _label_in(cell)) and shown(cell).casefold() not in self.names
        ]

    def _cell(self, index: int, column: int) -> Cell:
        return cell_at(self.records[index][1], column) if 0 <= index < len(self.records) else ""

    def judge(self, index: int) -> _Verdict:
        verdict = _Verdict.DATA
        if self.labels[index]:
            verdict = max(self._by_label(index, *each) for each in self.labels[index])
        if verdict is not _Verdict.SUMMARY and self.kept:
            verdict = max(verdict, self._by_formula(index), self._by_arithmetic(index))
            if verdict is not _Verdict.DATA and self._is_named_single(index):
                verdict = _Verdict.DATA
        if verdict is not _Verdict.SUMMARY:
            self.kept.append(index)
            self.seen.add(self.subjects[index])
        return verdict

    def _is_named_single(self, index: int) -> bool:
        """A row that the caller asked for by name, such as a reference value that is a mean on purpose."""
        named = any(shown(self._cell(index, column)).casefold() in self.names for column in self.naming)
        return named and self.subjects[index] not in self.seen

    def _by_label(self, index: int, column: int, statistic: str, form: _Form) -> _Verdict:
        if column in self.never_names and (form is not _Form.SHORT or column == self.cycle):
            return _Verdict.SUMMARY
        if form is _Form.WORD and column in self.naming:
            return _Verdict.SUMMARY
        beside = column + 1 not in self.known and looks_numeric(self._cell(index, column + 1))
        if not self.kept or self._in_first_row(column, index) or (beside and column > max(self.known)):
            return _Verdict.DATA  # the column describes its rows, or labels a figure beside the table
        if form is _Form.SHORT:
            return _Verdict.SUMMARY if self._is_statistic(index, column, statistic) else _Verdict.DATA
        if self._lacks(index, self.naming) or self._agreeing(index, statistic, self.kept):
            return _Verdict.SUMMARY
        if form is _Form.WORD and column not in self.known:
            return _Verdict.DOUBTFUL if statistic == "sum" and column else _Verdict.SUMMARY
        if statistic == "sum" or column in self.known - self.naming:
            return _Verdict.DATA  # "Total" also begins the names of firms, and a description may say anything
        return _Verdict.SUMMARY if self._names_earlier_rows(index, column) else _Verdict.DOUBTFUL

    def _names_earlier_rows(self, index: int, column: int) -> bool:
        """As "Anna, mean" does under the rows of Anna."""
        if column not in self.naming:
            return False
        words = set(words_of(shown(self._cell(index, column))))
        names = (words_of(shown(subject[self.keys.index(column)])) for subject in self.seen)
        return any(name and set(name) < words for name in names)

    def _in_first_row(self, column: int, index: int) -> bool:
        return self._cell(self.kept[0], column) == self._cell(index, column)

    def _is_statistic(self, index: int, column: int, statistic: str) -> bool:
        """Whether a short word stands under another summary, or fits its statistic in each of its rows."""
        word = self._cell(index, column)
        under_another = self.kept[-1] < index - 1 and _label_in(self._cell(index - 1, column))
        if under_another and statistic != "extreme" and word != self._cell(index + 1, column):
            return True
        if (column, word) not in self._short:
            rows = (other for other in range(len(self.records)) if self._cell(other, column) == word)
            self._short[column, word] = all(
                self._agreeing(row, statistic, self._plain_above(row, column)) for row in rows
            )
        return self._short[column, word]

    def _plain_above(self, index: int, column: int) -> list[int]:
        above = range(max(index - _LONGEST_BLOCK, 0), index)
        return [row for row in above if not _label_in(self._cell(row, column))]

    def _lacks(self, index: int, columns: Collection[int]) -> bool:
        """Whether a cell that names or numbers the rows above is empty here."""
        empty = (column for column in columns if self._cell(index, column) == "")
        return not self.by_reading and any(self._cell(self.kept[-1], column) != "" for column in empty)

    def _by_formula(self, index: int) -> _Verdict:
        if not self.aggregates:
            return _Verdict.DATA
        number, first = self.records[index][0], self.records[0][0] - 1
        filled = [column for column in self.measured if self._cell(index, column) != ""]
        summing = [self.aggregates.get((number - 1, column), -1) >= first for column in filled]
        return _Verdict.DATA if not any(summing) else _Verdict.SUMMARY if all(summing) else _Verdict.DOUBTFUL

    def _by_arithmetic(self, index: int) -> _Verdict:
        """Only more digits, or a missing number, tell a mean from a cycle that happens to equal it."""
        if self.by_reading:
            return _Verdict.DATA
        previous, subject = self.kept[-1], self.subjects[index]
        wide, unnumbered = len(self.measured) > 2, self._lacks(index, self.numbering)
        last = unnumbered or index == self.last_rows[subject] or self.digits[index + 1] > self._usual_digits
        more_digits = self.digits[index] > (self.digits[previous] if last else self._usual_digits)
        if not (more_digits or unnumbered or (wide and last)):
            return _Verdict.DATA
        own = subject in self.seen or unnumbered
        for statistic in ("mean", "spread", "sum"):
            if not (block := self._agreeing(index, statistic, self.kept, any_subject=True)):
                continue
            extra = self.digits[index] - max(self.digits[row] for row in block)
            chance = self._chance(block) if wide and last else 1.0
            signs = (extra > 0) + unnumbered + (len(block) > 2 and chance < _UNLIKELY)
            if own and (extra > 1 or (signs > 1 and statistic != "sum")):
                return _Verdict.SUMMARY
            finer = extra > 0 and self.digits[index] > self._usual_digits
            if finer or unnumbered or (own and chance < _VERY_UNLIKELY):
                return _Verdict.DOUBTFUL
        return _Verdict.DATA

    @cached_property
    def _usual_digits(self) -> int:
        return sorted(self.digits)[(len(self.digits) - 1) * 2 // 3]

    def _chance(self, block: Sequence[int]) -> float:
        step = 10.0 ** -max(self.digits[row] for row in block)
        columns = [self._values(block, column) for column in self.measured]
        return math.prod(step / (max(values) - min(values) + step) for values in columns if values)

    def _values(self, block: Sequence[int], column: int) -> list[float]:
        return [value for row in block if (value := _number(self._cell(row, column))) is not None]

    def _agreeing(
        self, index: int, statistic: str, above: Sequence[int], *, any_subject: bool = False
    ) -> Sequence[int]:
        """The rows of which this one gives the statistic, in each measured column that it fills."""
        given = {c: value for c in self.measured if (value := _number(self._cell(index, c))) is not None}
        for block in self._blocks(index, above[-_LONGEST_BLOCK:], any_subject) if given and above else ():
            digits = max(self.digits[index], *(self.digits[row] for row in block))
            if statistic != "extreme" and self.labels[index]:
                digits = self.digits[index]  # a labelled figure may be rounded further than the readings
            if all(
                len(values := self._values(block, column)) > 1
                and any(
                    abs(value - each) <= 0.5001 * 10.0**-digits for each in _statistics(statistic, values)
                )
                for column, value in given.items()
            ):
                return block
        return ()

    def _blocks(self, index: int, above: Sequence[int], any_subject: bool) -> Iterator[Sequence[int]]:
        """The sets of rows that a row could sum up."""
        subject, previous = self.subjects[index], self.subjects[above[-1]]
        blocks = [[row for row in above if self.subjects[row] == subject]]
        labelled = any(column in self.keys for column, _, _ in self.labels[index])
        if subject != previous and (any_subject or labelled or "" in subject):
            blocks += [[row for row in above if self.subjects[row] == previous], list(above)]
        if (excluded := self.excluded) is not None:
            blocks += [[row for row in b if not reason_in(shown(self._cell(row, excluded)))] for b in blocks]
        return (block for block in blocks if len(block) > 1)
