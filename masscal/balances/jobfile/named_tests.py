"""The tests of a balance job by name, as a table of readings and `weigh` refer to them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from masscal.core.errors import InputError, located, quoted, suggest
from masscal.inputs import values
from masscal.inputs.journal import unguarded
from masscal.inputs.tables import Row
from masscal.inputs.tables.cells import unaccented

# Each list of tests, and what a table may call it.
KINDS = {
    "repeatability": ("répétabilité", "fidélité"),
    "eccentricity": ("excentration", "excentricité"),
    "errors": ("error", "erreurs", "erreur", "justesse"),
}
# cg-18 5.3, numbered from 1
POSITIONS = ("centre", "front left", "back left", "back right", "front right")
_READ = ("reading", "readings", "zero", "zeros", "centres")


@dataclass(frozen=True)
class NamedTest:
    name: str
    kind: str
    index: int  # in the list of its kind
    entry: Mapping[str, Any]

    @property
    def inline(self) -> bool:
        return any(self.entry.get(key) not in (None, [], ()) for key in _READ)

    @property
    def as_found(self) -> bool:
        return str(self.entry.get("stage")).strip().casefold() == "as-found"

    @property
    def count(self) -> int | None:
        if (count := self.entry.get("count")) is None:
            return None
        with located(place=f"{self.name}, count"):
            return values.whole(count, 1, 100_000)

    @property
    def pieces(self) -> tuple[str, ...]:
        """The ids of its weights, or else its load."""
        with located(place=self.name):
            if weights := self.entry.get("weights"):
                return tuple(map(values.name, weights if isinstance(weights, list | tuple) else [weights]))
            return (str(values.quantity(load)),) if (load := self.entry.get("load")) else ()

    @property
    def preload(self) -> tuple[str, ...]:
        """Its tare, as a piece on the pan."""
        with located(place=self.name):
            tare = values.quantity(self.entry.get("tare") or "0 g")
        return (f"preload {tare}",) if tare.number else ()


def named_tests(document: Mapping[str, Any]) -> dict[str, NamedTest]:
    """The document need not have been checked: what is malformed is left to that check."""
    tests: dict[str, NamedTest] = {}
    for kind in KINDS:
        entries = document.get(kind)
        for index, entry in enumerate(entries if isinstance(entries, list | tuple) else ()):
            if isinstance(entry, Mapping):
                with located(place=f"[[{kind}]] entry {index + 1}"):
                    name = values.name(entry.get("id") or f"{kind} {index + 1}")
                    if name in tests:
                        raise InputError(f"two tests are named {quoted(name)}", "Give each an id of its own")
                tests[name] = NamedTest(name, kind, index, entry)
    return tests


def loosely(name: str) -> str:
    return "".join(unaccented(name).split()).casefold()


class Names:
    """Finds the test that a row names, in any case and in either language."""

    def __init__(self, tests: Mapping[str, NamedTest]) -> None:
        self._tests = tests
        self._loosely: dict[str, set[str]] = {}
        for test in tests.values():
            for name in self._spellings(test):
                self._loosely.setdefault(loosely(name), set()).add(test.name)

    @staticmethod
    def _spellings(test: NamedTest) -> Sequence[str]:
        if test.entry.get("id"):
            return [test.name]
        return [f"{word}{n}" for word in (test.kind, *KINDS[test.kind]) for n in ("", test.index + 1)]

    def of(self, row: Row, column: str) -> NamedTest:
        written = row.text(column)
        written = written if written in self._tests else unguarded(written)
        found = {written} if written in self._tests else self._loosely.get(loosely(written), set())
        if len(found) == 1:
            return self._tests[min(found)]
        if not written:
            raise row.error(column, "the cell is empty", "Name the test in every row")
        if found:
            problem = f"{quoted(written)} could be any of {len(found)} tests"
            raise row.error(column, problem, f"Write its whole name, such as {quoted(min(found))}")
        mend = (
            f"{suggest(written, self._tests)}; or add it to the job" if self._tests else "Add it to the job"
        )
        raise row.error(column, f"the job has no test {quoted(written)}", mend)
