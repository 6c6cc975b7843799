"""The layout with one reading a row."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

from masscal.core.errors import quoted
from masscal.core.findings import Finding, finding
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.inputs.journal import unguarded
from masscal.inputs.tables import Row
from masscal.metrology.weighing import Cycle
from masscal.weights.jobfile.readings import letters
from masscal.weights.jobfile.readings.entries import FoundCycle, RowDetails, RowReader, cycle_of
from schemes.cycles import SCHEMES, mirrored

_SENSITIVITY = re.compile(r"\+\s*M?\s*S\s*W?$", re.IGNORECASE)
_LOAD = re.compile(r"([A-Z])\d?(\+M?SW?)?")  # A, B2, or B + s with the sensitivity weight
_LONGEST_SERIES = 5  # R111 C.4.3


@dataclass(frozen=True, slots=True)
class Loading:
    """One row. A row with no load and no reading only gives the reason for excluding its cycle."""

    weight: str
    label: str
    load: str
    reading: Quantity | None
    entry: RowDetails


def _word(written: str) -> str:
    name = letters.load_name(_SENSITIVITY.sub("", written))
    return name.word if name and not name.unit else ""


def other_names(rows: Sequence[Row]) -> dict[str, str]:
    """A or B for each text under `load`, if the table has its own two names for them; else nothing."""
    texts = Counter(row.text("load") for row in rows)
    counts: Counter[str] = Counter()
    for text, count in texts.items():
        counts[_word(text)] += count if text else 0
    words = [word for word, _ in counts.most_common() if word][:2]
    if not {"a", "b"}.isdisjoint(words) and not letters.roles(words):
        return {}
    if loads := letters.roles(words):
        return {text: loads[_word(text)] for text in texts if _word(text) in loads}
    if len(words) < 2:
        return {}
    first = [next(row for row in rows if _word(row.text("load")) == word) for word in words]
    problem, mend = letters.ambiguous([row.text("load") for row in first])
    raise first[0].error("load", problem, mend, code="loads-ambiguous")


def loadings(
    rows: Sequence[Row], entries: RowReader, named: Mapping[str, str], *, series: bool
) -> list[Loading]:
    """Each row as a loading. Refuses a row with no cycle number or an unknown load. See `other_names`."""
    own_words = not {"a", "b"} >= set(map(_word, named))
    found = []
    for row in rows:
        entry, label, reading = entries.entry(row), row.text("cycle"), row.quantity("reading")
        written = row.text("load")
        load = match[1] if (match := _LOAD.fullmatch(written.replace(" ", "").upper())) else ""
        load = named.get(written, "" if own_words else load)
        circular = entries.round_of(entries.weight(row)) if entries.comparisons else ""
        load = load if load in (circular or "AB") else ""
        if not load and (written or reading or not entry.excluded):
            problem = (
                msg("{text} is not a load", text=quoted(written)) if written else msg("the cell is empty")
            )
            mend = (
                msg("Write one of {letters}", letters=", ".join(circular))
                if circular
                else msg("Write one of {letters}", letters=", ".join([*named][:8]))
                if own_words
                else msg("Write A for minus and B for plus")
                if entries.comparisons
                else msg("Write A for the standard and B for the weight")
            )
            raise row.error("load", problem, mend, code="unknown-load")
        if not label:
            raise row.error(
                "cycle", msg("the cell is empty"), msg("Number the cycle in every row"), code="cell-empty"
            )
        # In a series, a reading of the standard belongs to all the weights next to it.
        weight = "" if series and load == "A" else entries.weight(row)
        found.append(Loading(weight, label, load, reading, entry))
    return found


def _by_cycle(rows: Sequence[Loading]) -> dict[tuple[str, bool, str], list[Loading]]:
    cycles = defaultdict(list)
    for loading in rows:
        cycles[loading.weight, loading.entry.before_adjustment, loading.label].append(loading)
    return cycles


def scheme_shown(rows: Sequence[Loading]) -> str | None:
    """The commonest of the longest schemes: ABA among ABBA cycles is one of them with a row lost."""
    patterns = Counter("".join(each.load for each in cycle) for cycle in _by_cycle(rows).values())
    return max((s for s in SCHEMES if s in patterns), key=lambda s: (len(s), patterns[s]), default=None)


def _cycle(rows: Sequence[Loading], length: int) -> Cycle:
    read = [(each.load, each.reading) for each in rows if each.reading]
    return cycle_of(
        rows[0].label,
        [each.entry for each in rows],
        loads="".join(load for load, _ in read),
        readings=[reading for _, reading in read],
        complete=len(read) == length,
    )


def _is_part(loads: str, scheme: str) -> bool:
    remaining = iter(scheme)
    return all(load in remaining for load in loads)


def read(rows: Sequence[Loading], usual: str, entries: RowReader) -> Iterator[FoundCycle]:
    """Group the loadings into cycles, which must follow their scheme or its mirror image."""
    for (weight, before, label), cycle in _by_cycle(rows).items():
        loads, circular = "", entries.round_of(weight)
        scheme = circular or entries.own_scheme(weight) or usual
        for each in cycle:
            loads += each.load
            if not (_is_part(loads, scheme) or (not circular and _is_part(loads, mirrored(scheme)))):
                raise each.entry.row.error(
                    "load",
                    msg(
                        "cycle {cycle} of {weight} has the order {loads} up to this row, "
                        "which is not {scheme}",
                        cycle=label,
                        weight=quoted(weight),
                        loads=loads,
                        scheme=scheme,
                    ),
                    msg(
                        "Put the rows in the order weighed, remove any copy, "
                        "and give each cycle its own number"
                    ),
                    code="load-order-not-scheme",
                )
        yield FoundCycle(weight, before, _cycle(cycle, len(scheme)))


def other_pieces(rows: Sequence[Loading], entries: RowReader) -> Iterator[Finding]:
    """A finding where `weigh` asked for other pieces than the comparison now has."""
    seen = set()
    for (weight, _, _), cycle in _by_cycle(rows).items():
        if weight not in entries.comparisons or any(each.entry.excluded for each in cycle):
            continue
        for each in cycle:
            placed = unguarded(each.entry.row.text("pieces"))
            if not (placed and each.load) or weight in seen:
                continue
            group = " + ".join(entries.comparisons[weight].groups[ord(each.load) - ord("A")])
            # The sensitivity weight is named last.
            pieces = placed.split(" + ")[: -1 if "+" in each.entry.row.text("load") else None]
            if sorted(pieces) != sorted(group.split(" + ")):
                seen.add(weight)
                yield finding("other-pieces", comparison=weight, load=each.load, placed=placed, group=group)


def read_series(rows: Sequence[Loading], findings: list[Finding]) -> Iterator[FoundCycle]:
    """AB1..BnA: each weight is compared with the readings of A before and after it."""
    causes = _by_cycle([each for each in rows if not each.load])
    seen: set[tuple[str, bool, str]] = set()
    left_out = {(each.entry.before_adjustment, each.label) for each in rows if each.entry.excluded}
    previous: list[str] = []
    previous_used: list[str] = []  # a cycle that replaces one left out repeats its order
    for label, cycle in groupby((each for each in rows if each.load), key=lambda each: each.label):
        runs = [list(run) for _, run in groupby(cycle, key=lambda each: each.load)]
        for position, run in enumerate(runs):
            if run[0].load == "A":
                continue
            opening = runs[position - 1][-1:] if position else []
            closing = runs[position + 1][:1] if position + 1 < len(runs) else []
            order = [each.weight for each in run]
            if len(order) > _LONGEST_SERIES:
                findings.append(finding("long-series", cycle=label, n=len(order)))
            if len(order) > 1 and order == previous == previous_used:
                findings.append(finding("series-not-reversed", cycle=label))
            previous = order
            if closing and (run[0].entry.before_adjustment, label) not in left_out:
                previous_used = order
            for each in run:
                key = (each.weight, each.entry.before_adjustment, label)
                if key in seen:
                    problem = msg(
                        "{weight} appears twice in cycle {cycle}", weight=quoted(each.weight), cycle=label
                    )
                    raise each.entry.row.error(
                        "weight", problem, msg("Give each cycle its own number"), code="weight-twice-in-cycle"
                    )
                seen.add(key)
                yield FoundCycle(*key[:2], _cycle([*opening, each, *closing, *causes.pop(key, [])], 3))
    for (weight, before, _), stray in causes.items():
        yield FoundCycle(weight, before, _cycle(stray, 3))
