"""The readings in a job's own tables as cycles. Each indication of a balance is a cycle of its own."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from string import ascii_uppercase
from typing import Any

from masscal.balances.jobfile.named_tests import NamedTest, named_tests
from masscal.core.units import Quantity
from masscal.inputs import values
from masscal.metrology.weighing import Cycle
from masscal.record.readings.changes import Cycles, Key
from masscal.record.store.revisions import Body
from masscal.weights.calculation.job import Procedure
from masscal.weights.jobfile.design import WeighedTable, air_of
from masscal.weights.jobfile.schema import JobFile
from schemes.cycles import determination

# A cycle of a balance says in `loads` what it is. The place of a reading matters only off centre.
READING, ZEROED, POSITION = "reading", "zero and reading", "position"
_OTHERS = {"zero": "zero", "zeros": "zero", "centres": "centre", "substituted": "substituted"}


def of_weights(weighed: JobFile, today: JobFile) -> dict[Key, tuple[Cycle, ...]]:
    """`today` gives the scheme and the sensors' corrections, which must be the same for every revision."""
    found = {}
    for table in weighed.weights:
        for before, stated in ((True, table.before_adjustment), (False, table.determinations)):
            cycles, air = [Cycle(label="", difference=each.base) for each in stated], {}
            if isinstance(table, WeighedTable) and not before:
                own, air = table.comparison, air_of(table.comparison, today)
                scheme = own.scheme or today.procedure.scheme or Procedure.scheme
                loads = ascii_uppercase[: len(own.loads)] or scheme
                cycles += [_of_readings(loads, each) for each in own.readings]
            if cycles:
                numbered = (replace(cycle, label=str(n), air=air) for n, cycle in enumerate(cycles, 1))
                found[Key(table.id, before)] = tuple(numbered)
    return found


def _of_readings(loads: str, readings: tuple[Quantity, ...]) -> Cycle:
    whole = len(loads) == len(readings)
    difference = determination(loads, [each.base for each in readings]) if whole else None
    return Cycle(label="", difference=difference, loads=loads, readings=readings)


def of_balance(document: Mapping[str, Any]) -> dict[Key, tuple[Cycle, ...]]:
    return {key: cycles for key, test in _tests(document) if (cycles := tuple(_indications(test)))}


def into_balance(document: Mapping[str, Any], cycles: Cycles) -> Body:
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


def _tests(document: Mapping[str, Any]) -> Iterator[tuple[Key, NamedTest]]:
    """One without an id is named by its load, because deleting another would change its number."""
    seen: Counter[Key] = Counter()
    for test in named_tests(document).values():
        load = f"{test.kind} {' + '.join((*test.preload, *test.pieces)) or '0'}"
        name = test.name if test.entry.get("id") else load + " falling" * bool(test.entry.get("falling"))
        seen[key := Key(name, test.as_found)] += 1
        yield (key if seen[key] == 1 else Key(f"{name} ({seen[key]})", key.before)), test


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
