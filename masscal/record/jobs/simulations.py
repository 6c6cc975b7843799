"""Monte Carlo outside every transaction.

Only its outcome is kept, under a digest of every value that the calculation was given. A write builds those
values from the record as it stands, so it cannot find the outcome of other inputs. If it finds none, it is
rolled back, Monte Carlo runs with the lock free, and the write starts again.
"""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import fields, is_dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import TYPE_CHECKING, TypeVar

from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.core.units import QuantityKind
from masscal.record.store import AuditContext, Record, Writer
from masscal.record.store.cache import ResultCache

if TYPE_CHECKING:
    from masscal.uncertainty.simulation import MonteCarloResult, Simulation, SimulationRunner

T = TypeVar("T")

KEPT_JOBS = 64  # each takes under a kilobyte a weight, since the draws themselves are not kept
_ATTEMPTS = 3
_outcomes = ResultCache(KEPT_JOBS)
_reusing = ContextVar("reusing", default=False)
_deferring = ContextVar("deferring", default=False)


class SimulationNeeded(Exception):
    """Ends a transaction that needs Monte Carlo. Call `run`, then repeat the transaction."""

    def __init__(self, key: str, simulations: Sequence["Simulation"]) -> None:
        super().__init__(key)
        self.key, self._simulations = key, simulations

    def run(self, progress: Callable[[int, int], object] | None = None, threads: int | None = None) -> None:
        """Simulate, and keep the outcome. `progress(done, 100)` may raise to give up."""

        def simulate() -> Iterator[Sequence["MonteCarloResult"]]:
            for index, simulation in enumerate(self._simulations):

                def report(done: int, total: int, index: int = index) -> None:
                    if progress:
                        progress(100 * (index * total + done) // (total * len(self._simulations)), 100)

                yield simulation(progress=report, threads=threads)

        _outcomes.get(self.key, lambda: tuple(simulate()))


def reusing() -> AbstractContextManager[None]:
    """Within this, a kept outcome is used. A recomputation stays outside it, and so draws afresh."""
    return _switched_on(_reusing)


def deferring() -> AbstractContextManager[None]:
    """Within this, an outcome that `reusing` lacks raises SimulationNeeded."""
    return _switched_on(_deferring)


@contextmanager
def _switched_on(switch: ContextVar[bool]) -> Iterator[None]:
    token = switch.set(True)
    try:
        yield
    finally:
        switch.reset(token)


def calculate(given: object, calculation: Callable[["SimulationRunner"], T]) -> T:
    """A pure `calculation`, which hands each simulation to its argument. These depend on `given` alone."""
    if not _reusing.get():
        return calculation(lambda simulation: simulation())
    key = hashlib.sha256(repr(_plain(given)).encode()).hexdigest()
    while (outcomes := _outcomes.find(key)) is None:
        needed = SimulationNeeded(key, _listed(calculation))
        if _deferring.get():
            raise needed
        needed.run()
    in_order = iter(outcomes)
    return calculation(lambda _: next(in_order))


def _listed(calculation: Callable[["SimulationRunner"], object]) -> list["Simulation"]:
    """A pass by the GUM alone, which also refuses bad inputs before the long wait."""
    found: list[Simulation] = []

    def note(simulation: "Simulation") -> tuple[()]:
        found.append(simulation)
        return ()

    calculation(note)
    return found


def _plain(value: object) -> object:
    """Every field, including those that a dataclass leaves out of its `repr` and its equality."""
    if value is None or isinstance(value, str | int | float | Decimal | bytes | date | timedelta):
        return value
    if isinstance(value, QuantityKind):
        return value.name
    if isinstance(value, tuple | list):
        return [_plain(each) for each in value]
    if isinstance(value, Mapping):
        return [(_plain(key), _plain(each)) for key, each in value.items()]
    if isinstance(value, Set):
        return sorted(repr(_plain(each)) for each in value)
    if is_dataclass(value):
        return type(value).__name__, [_plain(getattr(value, each.name)) for each in fields(value)]
    raise TypeError(f"a {type(value).__name__} cannot be part of the key of a simulation")


def write(
    record: Record,
    act: AuditContext,
    action: str,
    subject: str,
    step: Callable[[Writer], T],
    progress: Callable[[int, int], object] | None = None,
) -> T:
    """Take `step` in one write, with any Monte Carlo run outside it. `step` may be called again."""
    for left in reversed(range(_ATTEMPTS + 1)):
        try:
            with deferring(), record.write(act, action, subject) as writer:
                return step(writer)
        except SimulationNeeded as needed:
            if left:
                needed.run(progress)
    raise InputError(
        msg("the job kept changing while Monte Carlo ran"),
        msg("Try again when its weighing is finished"),
        code="job-kept-changing",
    )
