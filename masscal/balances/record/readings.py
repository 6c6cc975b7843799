"""The readings of a balance in the record, as a KindReadings. Each indication is a cycle of its own."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import deepcopy
from typing import Any

from masscal.balances.jobfile.named_tests import NamedTest, named_tests
from masscal.balances.jobfile.readings import MEANINGS as MEANINGS
from masscal.balances.jobfile.readings import read_into, with_table
from masscal.core.errors import InputError, quoted
from masscal.core.findings import Finding
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.inputs import journal, plausible, values
from masscal.inputs.layouts import Layout
from masscal.metrology.weighing import Cycle
from masscal.record.jobs.jobs import StoredJob
from masscal.record.jobs.protocols import UploadedTable
from masscal.record.readings import layouts, replay
from masscal.record.readings.changes import CycleKey, Cycles, LedgerEntry
from masscal.record.readings.sources import StoredReadings
from masscal.record.store import Reader
from masscal.record.store.revisions import Body

READING_KEYS = dict.fromkeys(
    ("repeatability", "eccentricity", "errors"),
    ("reading", "readings", "zero", "zeros", "centres", "substituted",
     "id", "weights", "load", "stage", "falling"),
)  # fmt: skip
SINGLE_READINGS = ("bodies",)


# A cycle of a balance says in `loads` what it is. The place of a reading matters only off centre.
READING, ZEROED, POSITION = "reading", "zero and reading", "position"
_OTHERS = {"zero": "zero", "zeros": "zero", "centres": "centre", "substituted": "substituted"}


def cycle_reader(reader: Reader, document: Body) -> Callable[[StoredReadings, Body | None], Cycles]:
    """See `KindReadings`."""
    return lambda then, revision: _cycles(_latest(reader, then, revision or document)[0])


def read_table(
    reader: Reader, job: StoredJob, name: str, content: bytes, sheet: str, layout: Layout | None = None
) -> UploadedTable:
    """A test that the table lacks has the readings of the job itself."""
    return UploadedTable(_cycles(with_table(job.document, name, content, sheet or None, layout)))


def check_change(job: StoredJob, key: CycleKey, entries: Sequence[LedgerEntry], value: str | None) -> None:
    """The readings of an eccentricity test, and zeros between loadings, are known by their place."""
    if value is None and any(entry.cycle.loads not in (READING, ZEROED) for entry in entries):
        raise InputError(
            msg("the readings of {test} belong together, so none can be voided", test=quoted(key.text())),
            msg("Correct the reading, or repeat the test"),
            code="readings-belong-together",
        )


def with_readings(reader: Reader, stored: StoredReadings, document: Body) -> tuple[Body, list[Finding]]:
    """A balance's job with the readings that count, and the findings on their table."""
    filled, noticed = _latest(reader, stored, document)
    if not stored.corrections:
        return filled, noticed
    return _filled(filled, replay.of_job(reader, stored, document).cycles()), noticed


@plausible.lifted()
def _latest(reader: Reader, stored: StoredReadings, document: Body) -> tuple[Body, list[Finding]]:
    """A balance's job with the readings of the table or the bench, whichever was written last.

    The findings are on how that table was read.
    """
    if stored.uploads and (upload := stored.uploads[-1]).event == stored.last_source:
        sheet, layout = layouts.used_for(upload)
        return read_into(document, upload.name, reader.file(upload.file), sheet or None, layout)
    if not stored.bench:
        return document, []
    return read_into(document, f"the readings of job {stored.job}", journal.content_of(stored.rows()))


def _cycles(document: Mapping[str, Any]) -> dict[CycleKey, tuple[Cycle, ...]]:
    return {key: cycles for key, test in _tests(document) if (cycles := tuple(_indications(test)))}


def _filled(document: Mapping[str, Any], cycles: Cycles) -> Body:
    """A copy of the job with those of these readings that are in use."""
    filled = deepcopy(dict(document))
    for key, test in _tests(filled):
        if key not in cycles:
            continue
        table, used = filled[test.kind][test.index], [cycle for cycle in cycles[key] if cycle.used]
        table.pop("reading", None)
        loaded = (READING, ZEROED, POSITION)
        table["readings"] = [str(c.readings[-1]) for c in used if c.loads.startswith(loaded)]
        for name in table.keys() & _OTHERS.keys():
            own = [str(c.readings[0]) for c in used if c.loads.split()[0] == _OTHERS[name]]
            table[name] = next(iter(own), None) if name == "substituted" else own
    return filled


def _tests(document: Mapping[str, Any]) -> Iterator[tuple[CycleKey, NamedTest]]:
    """One without an id is named by its load, because deleting another would change its number."""
    seen: Counter[CycleKey] = Counter()
    for test in named_tests(document).values():
        load = f"{test.kind} {' + '.join((*test.preload, *test.pieces)) or '0'}"
        name = test.name if test.entry.get("id") else load + " falling" * bool(test.entry.get("falling"))
        seen[key := CycleKey(name, test.as_found)] += 1
        yield (key if seen[key] == 1 else CycleKey(f"{name} ({seen[key]})", key.before)), test


def _indications(test: NamedTest) -> Iterator[Cycle]:
    def listed(name: str) -> list[Quantity]:
        given = test.entry.get(name) or []
        return [values.quantity(each) for each in (given if isinstance(given, list | tuple) else [given])]

    def cycle(label: str, loads: str, readings: Sequence[Quantity]) -> Cycle:
        return Cycle(label=label, difference=readings[-1].base, loads=loads, readings=tuple(readings))

    readings = [*listed("reading"), *listed("readings")]
    others = {role: listed(name) for name, role in _OTHERS.items() if listed(name)}
    zeroed = test.kind != "eccentricity" and len(others.get("zero", ())) == len(readings)
    zeros = others.pop("zero", []) if zeroed else []
    for n, reading in enumerate(readings, 1):
        if zeroed:
            yield cycle(str(n), ZEROED, [zeros[n - 1], reading])
        else:
            yield cycle(str(n), f"{POSITION} {n}" if test.kind == "eccentricity" else READING, [reading])
    for role, own in others.items():
        yield from (cycle(f"{role} {n}", f"{role} no. {n}", [each]) for n, each in enumerate(own, 1))
