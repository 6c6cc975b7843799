"""Whether an uncertainty in a table is the standard one, u, or the expanded one, U, and its k."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache

from masscal.core.errors import InputError, quoted
from masscal.core.findings import Finding, finding
from masscal.core.translation import msg
from masscal.core.units import DENSITY, MASS
from masscal.inputs.tables.cells import Cell, unaccented
from masscal.inputs.tables.columns import Column, Match, is_unit
from masscal.inputs.tables.reader import Table
from masscal.inputs.tables.rows import Row

U_AT_2 = Column("U (k=2)", ("U (k = 2)", "U(k=2)", "U k=2"), MASS, case_sensitive=True)
WORDS = ("uncertainty", "unc", "unc.", "uncert", "uncert.", "incertitude", "incert.", "inc.")
CONVENTIONAL_MASS = (
    "conventional mass",
    "conventional value",
    "conventional mass value",
    "masse conventionnelle",
    "valeur conventionnelle",
)
_VALUES = ("error", "value")

_K = re.compile(r"(?<![a-z])k ?[=:]? ?(\d{1,2}(?:[.,]\d{1,3})?)(?!\d)", re.IGNORECASE)
_ABOUT_95 = re.compile(r"(?:\bp ?= ?)?(?<!\d)95(?:[.,](?:45|4|5))?(?!\d) ?%?")
_TOKEN = re.compile(r"[kmμ]?g[/ .·_]*[cd]?m[\^ ]?[-−]?3|[^\W_]+|%", re.IGNORECASE)
_NOUNS = {word.rstrip(".") for word in WORDS} | {"uncertainties", "unsicherheit", "messunsicherheit"}
_EXPANDED = {"expanded", "exp", "extended", "elargie", "erweiterte"}
_STANDARD = {"standard", "std", "type"}
_DENSITY = {"density", "volumique", "rho", "ρ"}
_FILLERS = {
    "in", "en", "of", "de", "d", "la", "sur", "at", "a", "for", "pour", "with", "avec", "measurement",
    "mesure", "calibration", "etalonnage", "mass", "masse", "conventional", "conventionnelle", "mc",
    "combined", "composee",
}  # fmt: skip
_OF_MASS = {"u", "U", U_AT_2.name, "uncertainty", "expanded uncertainty", "standard uncertainty"}


@dataclass(frozen=True)
class _Described:
    """What the header of an uncertainty says. `name` is u, U, U (k=2), or else "uncertainty"."""

    name: str
    unit: str
    k: Decimal | None
    of_density: bool


@lru_cache(maxsize=1024)
def _described(header: str) -> _Described | None:
    """None if any word is unknown, as in "relative uncertainty", or if the words contradict each other."""
    text = unaccented(header)
    factors = [Decimal(k.replace(",", ".")) for k in _K.findall(text)]
    text, at_95 = _ABOUT_95.subn(" ", _K.sub(" ", text))
    tokens = _TOKEN.findall(text)
    known = _NOUNS | _EXPANDED | _STANDARD | _DENSITY | _FILLERS | {"u"}
    words = {token.casefold() for token in tokens}
    if words.isdisjoint(_NOUNS | {"u"}) or len(factors) > 1:
        return None
    unit, *more = [token for token in tokens if token.casefold() not in known] or [""]
    of_density = is_unit(unit, DENSITY) or not words.isdisjoint(_DENSITY)
    if more or (unit and not is_unit(unit, DENSITY if of_density else MASS)) or unit in ("t", "T"):
        return None
    k = factors[0] if factors else None
    expanded = bool(words & _EXPANDED or at_95 or (k and k > 1))
    standard = bool(words & _STANDARD or k == 1)
    if (expanded and standard) or (k is not None and not 1 <= k <= 15):
        return None
    if standard or (not expanded and "u" in tokens):
        return _Described("u", unit, k, of_density)
    name = U_AT_2.name if k == 2 else "U" if expanded or "U" in tokens else "uncertainty"
    return _Described(name, unit, k, of_density)


def find(cells: Sequence[Cell], matches: Sequence[Match | None]) -> dict[int, tuple[str, str]]:
    """A `Finder` for headers such as "Expanded uncertainty U (mg, k = 2)", if no plainer one is there."""
    sound = {
        index: match[0].name
        for index, match in enumerate(matches)
        if match and not (match[1] and match[0].kind and not is_unit(match[1], match[0].kind))
    }
    has_own = {False: not _OF_MASS.isdisjoint(sound.values())}
    has_own[True] = any(name.startswith("density ") for name in sound.values())
    found = {}
    for index, cell in enumerate(cells):
        said = _described(cell) if index not in sound and isinstance(cell, str) and len(cell) < 120 else None
        if said and not has_own[said.of_density] and not (said.of_density and said.k not in (None, 1, 2)):
            found[index] = f"density {said.name}" if said.of_density else said.name, said.unit
    return found


def stated_k(row: Row, column: str, code: str = "coverage-factor-contradicts-header") -> Decimal | None:
    """The k in the header of an expanded uncertainty, if any. Refuses a row whose own k is another."""
    said = _described(row.header(column))
    k = Decimal(2) if column == U_AT_2.name else said.k if said else None
    if k and (own := row.number_in("k")) not in (None, k):
        raise row.error(
            "k",
            msg("k is {k} in this row, but the column header says k = {stated}", k=own, stated=k),
            msg('Rename that column to "U"'),
            code=code,
        )
    return k


def _find_expanded(cells: Sequence[Cell], matches: Sequence[Match | None]) -> dict[int, tuple[str, str]]:
    found = find(cells, matches)
    return {index: ("U" if name == "uncertainty" else name, unit) for index, (name, unit) in found.items()}


def read_with_words(read: Callable[[Sequence[Column]], Table], columns: Sequence[Column]) -> Table:
    """Read a table; failing that, with the headers of a certificate for its uncertainty, then for its value.

    In this order, a column that is left unread in a table with plain headers never changes its meaning.
    """
    try:
        return read(columns)
    except InputError:
        columns = [replace(each, finder=_find_expanded) if each.name == "U" else each for each in columns]
        for more in ((), ("correction",), CONVENTIONAL_MASS):
            with suppress(InputError):
                return read(
                    [replace(c, aliases=c.aliases + more) if c.name in _VALUES else c for c in columns]
                )
        raise


def coverage_notes(table: Table) -> list[Finding]:
    """Report how u or U was read if the header leaves it in doubt, as when all headers are capitalised."""
    symbols = [name for name in ("u", "U") if name in table.columns]
    if len(symbols) != 1 or not (rows := [row for row in table.rows if row.text(symbols[0])]):
        return []
    symbol, written = symbols[0], table.written[symbols[0]]
    if (said := _described(written)) and said.k:
        return []
    in_words = written[0] != symbol or written[1:2].isalpha() or _ABOUT_95.search(written)
    others = [header for header in table.written.values() if header[:2].isalpha() and header != written]
    if not in_words and all(header[0].isupper() != symbol.isupper() for header in others):
        return []
    if symbol == "u":
        return [finding("uncertainty-read-as-standard", column=quoted(written))]
    if not in_words and all(row.text("k") for row in rows):
        return []
    factors = dict.fromkeys(row.text("k") or "2" for row in rows)
    return [finding("uncertainty-read-as-expanded", column=quoted(written), k=" / ".join([*factors][:5]))]
