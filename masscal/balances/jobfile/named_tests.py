"""The tests of a balance job by name, as a table of readings and `weigh` refer to them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from masscal.core.errors import InputError, located, quoted, suggest
from masscal.core.translation import msg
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
    """One test in a job document, named by its id or else by its kind and number."""

    name: str
    kind: str
    index: int  # in the list of its kind
    entry: Mapping[str, Any]

    @property
    def inline(self) -> bool:
        """Whether the job file itself has its readings."""
        return any(self.entry.get(key) not in (None, [], ()) for key in _READ)

    @property
    def as_found(self) -> bool:
        """Whether it is a test before adjustment."""
        return str(self.entry.get("stage")).strip().casefold() == "as-found"

    @property
    def count(self) -> int | None:
        """The number of readings that the job asks for, if it states one."""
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
    """The tests by name, from a document that need not be validated yet.

    Malformed entries are left for validation to report.
    """
    tests: dict[str, NamedTest] = {}
    for kind in KINDS:
        entries = document.get(kind)
        for index, entry in enumerate(entries if isinstance(entries, list | tuple) else ()):
            if isinstance(entry, Mapping):
                with located(place=msg("{table} entry {number}", table=f"[[{kind}]]", number=index + 1)):
                    name = values.name(entry.get("id") or f"{kind} {index + 1}")
                    if name in tests:
                        raise InputError(
                            msg("two tests are named {name}", name=quoted(name)),
                            msg("Give each an id of its own"),
                            code="duplicate-id",
                        )
                tests[name] = NamedTest(name, kind, index, entry)
    return tests


def match_key(name: str) -> str:
    """A name without accents, spaces or case, for matching."""
    return "".join(unaccented(name).split()).casefold()


class NameIndex:
    """Finds the test that a row names, in any case and in either language."""

    def __init__(self, tests: Mapping[str, NamedTest]) -> None:
        self._tests = tests
        self._loosely: dict[str, set[str]] = {}
        for test in tests.values():
            for name in self._spellings(test):
                self._loosely.setdefault(match_key(name), set()).add(test.name)

    @staticmethod
    def _spellings(test: NamedTest) -> Sequence[str]:
        if test.entry.get("id"):
            return [test.name]
        return [f"{word}{n}" for word in (test.kind, *KINDS[test.kind]) for n in ("", test.index + 1)]

    def of(self, row: Row, column: str) -> NamedTest:
        """The test that a cell names. Raises InputError if it names none, or several."""
        written = row.text(column)
        written = written if written in self._tests else unguarded(written)
        found = {written} if written in self._tests else self._loosely.get(match_key(written), set())
        if len(found) == 1:
            return self._tests[min(found)]
        if not written:
            raise row.error(
                column, msg("the cell is empty"), msg("Name the test in every row"), code="cell-empty"
            )
        if found:
            problem = msg("{name} could be any of {count} tests", name=quoted(written), count=len(found))
            raise row.error(
                column,
                problem,
                msg("Write its whole name, such as {example}", example=quoted(min(found))),
                code="test-name-ambiguous",
            )
        mend = (
            msg("{suggestion}; or add it to the job", suggestion=suggest(written, self._tests))
            if self._tests
            else msg("Add it to the job")
        )
        raise row.error(
            column,
            msg("the job has no test {name}", name=quoted(written)),
            mend,
            code="row-not-in-job",
        )
