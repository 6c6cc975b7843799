"""Which load and which cycle a reading belongs to, where its row does not say."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Protocol

from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.inputs.layouts.model import Layout
from masscal.inputs.layouts.patterns import plain
from masscal.inputs.tables.cells import Cell
from masscal.inputs.tables.header import place


class JobLoads(Protocol):
    """What only the job knows of its loads."""

    def identify(self, pieces: Sequence[str], weight: str) -> Mapping[str, tuple[str, str, str]]:
        """For each load of a block: its weight or comparison, its letter, and its pieces as the job has them.

        `weight` is empty unless the file names it.
        """

    def cycle_length(self, weight: str, weights: int) -> int:
        """The number of readings in a cycle, in a block that has so many `weights`."""

    def in_series(self) -> bool:
        """Whether a cycle has several weights."""


@dataclass
class MappedRow:
    """One row of the ordinary table: its values by meaning, and the row and column that each came from."""

    number: int
    values: dict[str, Cell]
    origins: dict[str, tuple[int, str]]

    def text(self, meaning: str) -> str:
        """The value on one line; empty if there is none."""
        return plain(self.values.get(meaning, ""))


class Loader:
    """Completes the rows of a file, block by block."""

    def __init__(self, layout: Layout, job: JobLoads) -> None:
        self.layout, self.job = layout, job
        self.letters = {plain(text).casefold(): letter for text, letter in layout.loads.items()}
        self.per_row = sum(bool(field.load) for field in layout.fields)
        self.counts: Counter[tuple[str, str]] = Counter()

    def complete(self, rows: Sequence[MappedRow], pieces: Mapping[str, str]) -> None:
        """Give each reading of a block its load and cycle. `pieces` are those at each position."""
        for row in rows:
            if pieces and not row.text("pieces"):
                if (position := row.text("position") or row.text("load")).casefold() not in pieces:
                    problem = msg("no heading says what is at position {text}", text=quoted(position))
                    mend = msg("Check the headings above this row")
                    raise InputError(problem, mend, place=place(row.number), code="layout-position-unknown")
                row.values["pieces"] = pieces[position.casefold()]
        for weight, group in groupby(rows, lambda row: row.text("weight")):
            self._letters([*group], weight, named=bool(pieces))
        runs = [rows] if self.job.in_series() else [[*run] for _, run in groupby(rows, _subject)]
        for run in runs:
            self._number(run)

    def _letters(self, rows: Sequence[MappedRow], weight: str, *, named: bool) -> None:
        placed = [*dict.fromkeys(row.text("pieces") for row in rows)]
        if named or (any(placed) and not (self.letters or "load" in self.layout.meanings)):
            with located(place=place(rows[0].number)):
                known = self.job.identify(placed, weight)
            for row in rows:
                row.values["weight"], row.values["load"], row.values["pieces"] = known[row.text("pieces")]
                if row.text("pieces") and self.letters:
                    self._require_letter(row)
        elif any("load" in row.values or "position" in row.values for row in rows):
            for row in rows:
                row.values["load"] = self._letter(row)

    def _require_letter(self, row: MappedRow) -> None:
        if (stated := self.letters.get(row.text("position").casefold())) not in (None, row.text("load")):
            problem = msg(
                "{pieces} is load {load} of the job, but stands at the layout's position of {stated}",
                pieces=quoted(row.text("pieces")),
                load=row.text("load"),
                stated=stated,
            )
            mend = msg("Check the headings, or remove loads from the layout")
            raise InputError(problem, mend, place=place(row.number), code="layout-load-differs")

    def _letter(self, row: MappedRow) -> str:
        meaning = "load" if "load" in row.values else "position"
        text = row.text(meaning)
        row.origins["load"] = row.origins.get(meaning, (row.number, ""))
        if not self.letters:
            return text
        if text.casefold() not in self.letters:
            raise InputError(
                msg("the layout has no load {text}", text=quoted(text)),
                msg("Use one of {names}", names=", ".join(map(quoted, self.layout.loads))),
                place=place(*row.origins["load"]),
                code="layout-position-unknown",
            )
        return self.letters[text.casefold()]

    def _number(self, run: Sequence[MappedRow]) -> None:
        order, weight = self.layout.order, run[0].text("weight")
        if "cycle" in self.layout.meanings:
            cycles = [[*cycle] for _, cycle in groupby(run, lambda row: row.text("cycle"))]
        else:
            weights = len({row.text("weight") for row in run if row.text("load") != "A"})
            length = self.per_row or len(order) or self.job.cycle_length(weight, weights)
            cycles = [[*run[start : start + length]] for start in range(0, len(run), length)]
            loads = ["".join(row.text("load") for row in cycle) for cycle in cycles[-2:]]
            # A run that was stopped ends with the beginning of a cycle. Else a row is lost, somewhere.
            if len(run) % length and not loads[0].startswith(loads[-1]):
                raise _not_whole(run, loads[0])
        for cycle in cycles:
            if "load" not in cycle[0].values:
                self._in_order(cycle, run)
            key = ("", "") if self.job.in_series() else _subject(cycle[0])
            self.counts[key] += 1
            for row in cycle:
                if "cycle" not in self.layout.meanings:
                    row.values["cycle"] = str(self.counts[key])
                elif row.text("series") and row.text("cycle"):
                    row.values["cycle"] = f"{row.text('series')}.{row.text('cycle')}"

    def _in_order(self, cycle: Sequence[MappedRow], run: Sequence[MappedRow]) -> None:
        """Nothing shows which row is lost, and the wrong guess would turn the sign of what follows."""
        if len(cycle) != len(self.layout.order):
            raise _not_whole(cycle if "cycle" in self.layout.meanings else run, self.layout.order)
        for row, letter in zip(cycle, self.layout.order, strict=True):
            row.values["load"] = letter


def _subject(row: MappedRow) -> tuple[str, str]:
    return row.text("weight"), row.text("adjustment")


def _not_whole(rows: Sequence[MappedRow], order: str) -> InputError:
    problem = msg(
        "the {count} readings from this row to row {last} are not whole cycles of {order}",
        count=len(rows),
        last=rows[-1].number,
        order=order,
    )
    mend = msg("Look for a missing or doubled row, or for a pre-run")
    return InputError(problem, mend, place=place(rows[0].number), code="layout-cycles-not-whole")
