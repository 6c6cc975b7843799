"""The columns that a caller knows, and which of them a header cell names."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import lru_cache
from typing import Literal

from masscal.core.errors import InputError
from masscal.core.units import QuantityKind, parse_unit
from masscal.inputs.tables.cells import Cell, unaccented

_LONGEST_HEADER = 120
_BRACKETED = re.compile(r"(.*?)[\s_/]*(?:\[([^\[\]]*)\]|\(([^()]*)\))")
_BEFORE_UNIT = re.compile(r"[ _](?:in|en)[ _]| ?[/,] ?|[ _]|(?=[%°])", re.IGNORECASE)
_NEAR = 0.8  # "presure" is near "pressure"; "data" is not near "date", nor "included" near "excluded"
_SIZES = re.compile(r"\b(u|U|uncertainty|mpe|half width|instability|s|sigma)\b")

Match = tuple["Column", str]  # with the text of its unit
# From a header row and what its cells name on their own: a column's name and unit, by the index of its cell.
Finder = Callable[[Sequence[Cell], Sequence[Match | None]], Mapping[int, tuple[str, str]]]


@dataclass(frozen=True)
class Column:
    """A column that a table may have. `kind` is set if its cells are quantities with a unit.

    `finder` recognises headers whose meaning depends on the rest of their row. `notation` says whether
    "500 g - 0.03 mg" gives the whole mass or its error; without it, such a cell is refused.
    """

    name: str
    aliases: tuple[str, ...] = ()
    kind: QuantityKind | None = None
    case_sensitive: bool = False
    finder: Finder | None = None
    notation: Literal["mass", "error"] | None = None

    @property
    def is_size(self) -> bool:
        """Whether it is an uncertainty, a tolerance or a spread, which may be written after "±"."""
        return _SIZES.search(self.name) is not None

    @property
    def is_uncertainty(self) -> bool:
        """Whether its name starts with the symbol u or U."""
        return self.name.split()[0] in ("u", "U")


@lru_cache(maxsize=256)
def unit_of(text: str, kind: QuantityKind) -> str:
    """The unit that a header or a row of units gives. Names made for programs write kg_m3."""
    return parse_unit(text.strip("[]() ").replace("_", "/"), kind)


def is_unit(text: str, kind: QuantityKind) -> bool:
    """Whether `unit_of` accepts the text for this kind of quantity."""
    try:
        unit_of(text, kind)
    except InputError:
        return False
    return True


def _key(text: str) -> str:
    return " ".join(re.sub(r"[-_]", " ", unaccented(text).replace("’", "'")).split())


class Vocabulary:
    """Every name of every known column."""

    def __init__(self, columns: Iterable[Column]) -> None:
        self.columns = tuple(columns)
        self._exact: dict[str, Column] = {}
        self._folded: dict[str, Column] = {}
        for column in self.columns:
            for name in (column.name, *column.aliases):
                if column.case_sensitive:
                    self._exact.setdefault(_key(name), column)
                else:
                    self._folded.setdefault(_key(name).casefold(), column)
        self._by_name = {column.name: column for column in self.columns}
        self._finders = [*dict.fromkeys(column.finder for column in self.columns if column.finder)]
        self._first_letters = {name[:1].casefold() for name in (*self._exact, *self._folded)}

    def _named(self, text: str) -> Column | None:
        key = _key(text)
        return self._exact.get(key) or self._folded.get(key.casefold())

    def match_row(self, cells: Sequence[Cell]) -> list[Match | None]:
        """As `match`, for each cell of a row, including those that only a column's `finder` recognises."""
        matches = [self.match(cell) if cell != "" else None for cell in cells]
        for finder in self._finders:
            for index, (name, unit) in finder(cells, matches).items():
                if name in self._by_name:
                    matches[index] = self._by_name[name], unit
        return matches

    def match(self, cell: Cell) -> Match | None:
        """The column that a header cell names and the text of its unit, or None if it is unknown."""
        if not isinstance(cell, str) or len(cell) > _LONGEST_HEADER:
            return None
        if unaccented(cell.lstrip("_")[:1]).casefold() not in self._first_letters:
            return None
        text = " ".join(cell.split()).rstrip(" :")
        if column := self._named(text):
            return column, ""
        if (bracketed := _BRACKETED.fullmatch(text)) and (column := self._named(bracketed[1])):
            return column, (bracketed[2] or bracketed[3] or "").strip()
        for gap in _BEFORE_UNIT.finditer(text):
            column, unit = self._named(text[: gap.start()]), text[gap.end() :]
            if column and column.kind and ("/" in gap[0] or is_unit(unit, column.kind)):
                return column, unit
        return None

    def near_miss(self, header: str, present: Sequence[str]) -> str | None:
        """The name of an absent column that an unknown header was probably meant to be."""
        text = " ".join(header[:_LONGEST_HEADER].split())
        bare = re.split(r"[\[(]", text)[0]
        best, nearest = 0.0, None
        for column in self.columns:
            if column.name in present:
                continue
            stems = [bare]
            if column.kind:
                gaps = _BEFORE_UNIT.finditer(text)
                stems += [text[: gap.start()] for gap in gaps if is_unit(text[gap.end() :], column.kind)]
            for name in (column.name, *column.aliases):
                likeness = max(_likeness(stem, name) for stem in stems)
                if likeness >= _NEAR and likeness > best:
                    best, nearest = likeness, name
        return nearest


def _likeness(written: str, name: str) -> float:
    written, name = _key(written).casefold(), _key(name).casefold()
    if len(name) < 4:  # every short symbol is near another
        return 0.0
    ratio = SequenceMatcher(None, written, name).ratio()
    transposed = written[:1] == name[0] and sorted(written) == sorted(name)
    return max(ratio, _NEAR) if transposed else ratio
