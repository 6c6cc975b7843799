"""Runs on a weight handler, which needs a person only to fill its turntable."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from comparators.faults import InstrumentError
from comparators.instruments import Handler
from schemes.bench import Bench
from schemes.run import Outcome, Run

Pieces = tuple[str, ...]
Positions = Mapping[Pieces, int]


@dataclass(frozen=True, kw_only=True)
class HandlerSettings:
    """How a weight handler is operated."""

    positions: int = 4
    centring: int = 2  # times that each load is lowered and lifted, so that it finds its place
    pre_runs: int = 1  # cycles that warm the comparator up, and are not read
    delay: float = 0.0  # s
    swap: bool = False  # LAB GTA 22 annex 5: the loads change places at half time


def loads_of(run: Run) -> list[Pieces]:
    """The distinct loads of a run, each of which needs a position."""
    return list(dict.fromkeys(load.pieces for load in run.comparison.loads))


def fillings(runs: Sequence[Run], routine: HandlerSettings) -> list[list[Run]]:
    """Group consecutive runs whose loads fit on the turntable together."""
    found: list[list[Run]] = []
    for run in runs:
        loads = [pieces for each in (*(found[-1] if found else ()), run) for pieces in loads_of(each)]
        if not routine.swap:
            loads = list(dict.fromkeys(loads))  # a standard that stays put may serve several weights
        pieces = [piece for load in loads for piece in load]
        if found and len(loads) <= routine.positions and len(set(pieces)) == len(pieces):
            found[-1].append(run)
        else:
            found.append([run])
    return found


def positions_of(filling: Sequence[Run], *, swapped: bool) -> Positions:
    """The position of each load, from 1. `swapped` reverses the order within each run."""
    loads = (pieces for run in filling for pieces in loads_of(run)[:: -1 if swapped else 1])
    return {pieces: position for position, pieces in enumerate(dict.fromkeys(loads), 1)}


def weigh_unattended(
    runs: Sequence[Run],
    bench: Bench,
    handler: Handler,
    routine: HandlerSettings,
    *,
    fill: Callable[[Positions], object],
    tell: Callable[[Run, Outcome], object],
) -> None:
    """Complete the runs. `fill` returns once the turntable is loaded; `tell` gets each outcome."""
    for filling in fillings(runs, routine):
        for swapped in (False, True) if routine.swap else (False,):
            share = 2 if routine.swap and not swapped else 1
            pending = [run for run in filling if run.done < run.comparison.cycles // share]
            if not pending:
                continue
            positions = positions_of(filling, swapped=swapped)
            handler.unload()
            fill(positions)
            handler.announce({position: list(pieces) for pieces, position in positions.items()})
            try:
                bench.wait_until(bench.clock.now() + routine.delay)
                for position in [*positions.values()] * routine.centring:
                    handler.load(position)
                for run in pending:
                    for load in run.comparison.loads * routine.pre_runs:
                        handler.load(positions[load.pieces])
                        bench.wait_until(bench.clock.now() + bench.timing.settle)
                    while run.done < run.comparison.cycles // share and (step := run.step):
                        handler.load(positions[step.load.pieces])
                        tell(run, run.take(bench, position=positions[step.load.pieces]))
            finally:
                with suppress(InstrumentError):  # the first fault is the one to report
                    handler.unload()
