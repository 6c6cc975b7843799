"""The letters and words that laboratories use for the standard, A, and the weight, B."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from masscal.core.errors import InputError, quoted
from masscal.core.findings import Finding, finding
from masscal.core.translation import msg
from masscal.core.units import MASS
from masscal.inputs.tables.cells import Cell, unaccented
from masscal.inputs.tables.columns import Match, is_unit
from schemes.cycles import SCHEMES

_NOUNS = {"weight", "mass", "masse", "poids"}  # the weight, except in "masse étalon"
_STANDARD = {
    "a",
    "s",
    "r",
    "e",
    "n",
    "standard",
    "std",
    "reference",
    "ref",
    "etalon",
    "normal",
    "referenz",
    "patron",
}
_WEIGHT = _NOUNS | {
    "b", "t", "x", "m", "u", "p", "test", "unknown", "unk", "uut", "dut", "sample", "client", "customer",
    "inconnu", "inconnue", "essai", "echantillon", "etalonner", "prufling", "muestra",
}  # fmt: skip
# Other pairs of letters can be read both ways: E and T may be étalon and test, or essai and témoin.
_PAIRS = {"ab", "st", "sx", "su", "rt", "rx", "ru", "rm", "em", "ex", "np"}
_FILLERS = {"reading", "lecture", "indication", "releve", "under", "de", "d", "l", "en", "in", "no"}
_NUMBERS = {"'": 2, "i": 1, "ii": 2, "before": 1, "after": 2, "avant": 1, "apres": 2, "first": 1, "second": 2}
_WORD = re.compile(r"[^\W\d_]+|[0-9]{1,3}|(?<![dl])'|[^\s_()\[\]/.,:#°]")
_LEGEND = re.compile(r"(?<![\w°])([A-Z])[12]? ?[=:] ?((?:(?!\b[A-Z][12]? ?[=:])[^,;]){1,60})")
_LONGEST = 60


@dataclass(frozen=True)
class LoadName:
    """A header or a cell that names a load: "Std 2 (mg)" has the word "std", a number and a unit."""

    word: str
    written: str
    number: int | None = None
    unit: str = ""


@lru_cache(maxsize=1024)
def load_name(text: str) -> LoadName | None:
    """None if the text says anything else, as "T (°C)" does, or names both loads, as "T-S" does."""
    if len(text) > _LONGEST:
        return None
    plain = unaccented(text).casefold().replace("’", "'").replace("′", "'")
    words = _WORD.findall(re.sub(r"\ba (?=etalonner)|\b[dl]'(?=\w)|(?<=\w)-(?=\d)|n°", " ", plain))
    # "t" is a test weight here, not a tonne.
    unit = words.pop() if words and words[-1] != "t" and is_unit(words[-1], MASS) else ""
    numbers = [int(word) if word.isascii() and word.isdigit() else _NUMBERS.get(word) for word in words]
    names = [word for word, n in zip(words, numbers, strict=True) if n is None and word not in _FILLERS]
    names = [name for name in names if name not in _NOUNS] or names
    if not names or not ({*names} <= _STANDARD or {*names} <= _WEIGHT):
        return None
    if len({name for name in names if len(name) == 1}) > 1:
        return None
    number = next((n for n in numbers if n is not None), None)
    return LoadName(max(names, key=len), text, number, unit)


def roles(words: Collection[str]) -> dict[str, str] | None:
    """A or B for each of two words. None unless one can only be the standard, and the other the weight."""
    standards, weights = _STANDARD.intersection(words), _WEIGHT.intersection(words)
    if len(standards) != 1 or len(weights) != 1:
        return None
    standard, weight = standards.pop(), weights.pop()
    if len(standard + weight) == 2 and standard + weight not in _PAIRS:
        return None
    return {standard: "A", weight: "B"}


def ambiguous(written: Sequence[str]) -> tuple[str, str]:
    """The problem and its correction, for names that `roles` cannot tell apart."""
    return (
        msg("{names} do not say which is the standard and which the weight", names=_listed(written)),
        msg("Write A for the standard and B for the weight"),
    )


def note(standard: str, weight: str, *, design: bool, file: str) -> list[Finding]:
    """Say which name was taken for which load, unless they are A and B. A design takes no other."""
    if all(not name or name.word in ("a", "b") for name in map(load_name, (standard, weight))):
        return []
    if design:
        raise InputError(
            msg("{names} do not say which side of a comparison is minus", names=_listed((standard, weight))),
            msg("Write A for minus and B for plus"),
            file=file,
            code="loads-ambiguous",
        )
    return [finding("loads-read-as", standard=quoted(standard), weight=quoted(weight))]


def contradicted(over_a: str, over_b: str) -> list[Finding]:
    """A finding if the row above the header puts the weight over A1 and the standard over B1."""
    a, b = load_name(over_a), load_name(over_b)
    if a and b and roles({a.word, b.word}) == {a.word: "B", b.word: "A"}:
        return [finding("loads-contradicted", standard=quoted(over_a), weight=quoted(over_b))]
    return []


def contradicted_by_legend(remarks: Iterable[str], standard: str, weight: str) -> list[Finding]:
    """A finding if remarks such as "A = test weight, B = standard" give these two names the other roles."""
    said: dict[tuple[str, str], str] = {}
    for match in (match for remark in remarks for match in _LEGEND.finditer(remark)):
        words = {word for word in _WORD.findall(unaccented(match[2]).casefold()) if len(word) > 1}
        if words & (_STANDARD | _WEIGHT):
            said[match[1].casefold(), "A" if words & _STANDARD else "B"] = match[0].strip()
    a, b = load_name(standard), load_name(weight)
    if a and b and (a.word, "B") in said and (b.word, "A") in said:
        over_a, over_b = said[a.word, "B"], said[b.word, "A"]
        return [finding("loads-contradicted", standard=quoted(over_a), weight=quoted(over_b))]
    return []


def _listed(names: Sequence[str]) -> str:
    return ", ".join(map(quoted, names[:12]))


class CycleHeaders:
    """A `Finder` for the readings of a cycle. `doubt` tells why a row that nearly had them was not taken."""

    def __init__(self) -> None:
        self.doubt: tuple[str, str] | None = None

    def __call__(self, cells: Sequence[Cell], matches: Sequence[Match | None]) -> dict[int, tuple[str, str]]:
        names = {i: name for i, c in enumerate(cells) if c and isinstance(c, str) and (name := load_name(c))}
        if any(name.written[0].isupper() for name in names.values()):
            # Among capitals, s is a standard deviation and t a temperature.
            names = {i: name for i, name in names.items() if not _is_lone_small_letter(name)}
        if len(names) < 3:
            return {}
        doubt = None
        for choice in _choices(names, matches):
            if not (cycle := _without_gap(_cycle(choice), cells, matches)):
                continue
            if loads := roles({name.word for name in cycle.values()}):
                return _columns(cycle, loads)
            doubt = doubt or ambiguous([name.written for name in cycle.values()])
        readings = [n.written for i, n in names.items() if not _names_the_weight(n, matches[i])]
        if not doubt and len(readings) > 2:
            doubt = (
                msg("the columns {names} are not one cycle ABBA, BAAB, ABA or BAB", names=_listed(readings)),
                msg("Name the readings A1, B1, B2, A2 in the order weighed, and any other column in full"),
            )
        self.doubt = self.doubt or doubt
        return {}


def _is_lone_small_letter(name: LoadName) -> bool:
    return len(name.word) == 1 and name.number is None and name.written[0] == name.word


def _names_the_weight(name: LoadName, match: Match | None) -> bool:
    return bool(match and match[0].name == "weight" and not (name.unit or name.number))


def _choices(names: dict[int, LoadName], matches: Sequence[Match | None]) -> list[dict[int, LoadName]]:
    """All the names, and then without those that may head something else, such as the ids of the weights."""
    numbered = {index: name for index, name in names.items() if name.number is not None}
    choices = [names, numbered if len(numbered) == 4 else {}]
    first, *rest = names
    if _names_the_weight(names[first], matches[first]):
        choices.append({index: names[index] for index in rest})
    start = next((index for index, name in names.items() if name.unit or name.number), first)
    readings = {index: name for index, name in names.items() if index >= start}
    if all(len(names[index].word) > 1 for index in names if index < start):
        choices.append(readings if all(name.unit for name in readings.values()) else {})
    return choices


def _cycle(names: dict[int, LoadName]) -> dict[int, LoadName]:
    """The three or four names that make a cycle, or none. A name that comes once may stand beside them."""
    counts = Counter(name.word for name in names.values())
    repeated = {index: name for index, name in names.items() if counts[name.word] > 1}
    if len(repeated) == 2:
        first, last = repeated
        between = {index: name for index, name in names.items() if first <= index <= last}
        repeated = between if len(between) > 2 else {i: n for i, n in names.items() if n.number or n.unit}
    cycle = [*repeated.values()]
    # Beside S1 X1 S2, a column T1 would be one more reading.
    if len(cycle) == 3 and any(name.number for index, name in names.items() if index not in repeated):
        return {}
    if len({name.word for name in cycle}) != 2:
        return {}
    order = "".join("A" if name.word == cycle[0].word else "B" for name in cycle)
    if order in SCHEMES:
        return repeated
    # Sorted by load, as A1 A2 B1 B2 may be, they need their numbers.
    twice = [name.number for name in cycle if counts[name.word] > 1]
    return (
        repeated if order in ("AABB", "AAB", "ABB") and twice in ([1, 2], [1, 2, 1, 2], [1, 4, 2, 3]) else {}
    )


def _without_gap(
    cycle: dict[int, LoadName], cells: Sequence[Cell], matches: Sequence[Match | None]
) -> dict[int, LoadName]:
    """Three names may be a cycle of four, whose third column is under a merged header or is misspelt."""
    if len(cycle) != 3:
        return cycle
    first, middle, last = cycle
    unknown = [i for i in range(first, last) if i not in cycle and not matches[i]]
    if unknown == [middle + 1] and cells[middle + 1] == "" and cycle[first].word == cycle[last].word:
        return dict(sorted({**cycle, middle + 1: cycle[middle]}.items()))
    return {} if any(cells[index] != "" for index in unknown) else cycle


def _columns(cycle: dict[int, LoadName], loads: dict[str, str]) -> dict[int, tuple[str, str]]:
    seen: Counter[str] = Counter()
    found = {}
    for index, name in cycle.items():
        seen[name.word] += 1
        found[index] = f"{loads[name.word]}{seen[name.word]}", name.unit
    return found
