"""The simulator, the real drivers and the run loop, joined in memory on a clock that takes no real time."""

import sys
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from itertools import chain, count
from types import SimpleNamespace
from unittest.mock import patch

from comparators import InstrumentError, open_comparator, open_handler, open_station
from comparators.simulator import Behaviour, Piece, SimulatedComparator, SimulatedStation
from schemes.air import ConnectedStation, Stations
from schemes.bench import Bench, Clock, Timing
from schemes.comparison import BenchComparison, Load
from schemes.progress import UnattendedObserver
from schemes.run import Run
from schemes.turntable import HandlerSettings, weigh_unattended

MASSES = {"S": 1000.0, "W": 1000.25, "X": 999.8, "Y": 1000.1}  # mg, invented
START = datetime(2030, 1, 1, 18, tzinfo=UTC)


def comparison(scheme, cycles):
    if scheme == "series":
        loads = [
            Load("A", "W", ("S",)),
            *(Load("B", name, (name,)) for name in "WXY"),
            Load("A", "W", ("S",)),
        ]
    elif scheme == "circular":
        loads = [Load(side, "W", (name,)) for side, name in zip("ABC", "SWX", strict=True)]
    else:
        loads = [Load(side, "W", ({"A": "S", "B": "W"}[side],)) for side in scheme]
    return BenchComparison(
        loads=tuple(loads), cycles=cycles, comparator="C", nominal=1000.0, circular=scheme == "circular"
    )


class Cable:
    """Stands in for a serial port. One that is `deaf` is half open: it takes bytes and delivers none."""

    out_waiting, port = 0, "cable"

    def __init__(self, night, device):
        self.night, self.device, self.buffer = night, device, b""
        self.dropped = self.deaf = False
        device.hang_up()

    def write(self, data):
        if self.dropped:
            raise OSError("dropped")
        if not self.deaf:
            self.night.before(self.device, data.decode().strip())
            self.device.receive(data)

    @property
    def in_waiting(self):
        if self.dropped:
            raise OSError("dropped")
        self.night.time += 1e-5
        data, self.dropped = self.device.transmit()
        self.buffer += data
        return len(self.buffer)

    def read(self, size):
        if not self.in_waiting:
            self.night.sleep(min(self.device.idle_for() or 0.1, 0.1))
        data, self.buffer = self.buffer[:size], self.buffer[size:]
        return data

    def close(self):
        pass


class Night(Clock, UnattendedObserver):
    """Clock, recorder and observer. `before` is called ahead of each command, to inject faults."""

    def __init__(self):
        self.time, self.cables, self.unplugged_until = 0.0, {}, 0.0
        self.readings, self.causes, self.reports = [], {}, []
        self.before = lambda device, command: None

    def now(self):
        return self.time

    def sleep(self, seconds):
        self.time += max(seconds, 1e-6)

    def wall(self):
        return START + timedelta(seconds=self.time)

    def add(self, reading):
        self.readings.append(reading)
        if reading.excluded:
            self.causes[reading.cycle] = reading.excluded

    def exclude(self, weight, cycle, cause):
        self.causes[cycle] = cause

    def progress(self, progress):
        self.reports.append(progress)

    def plug(self, name, settings):
        if name == "comparator" and self.time < self.unplugged_until:
            raise InstrumentError("port", "It is unplugged.")
        self.cables[name] = Cable(self, self.device if name == "comparator" else self.station)
        return self.cables[name]

    def unplug(self, seconds):
        self.cables["comparator"].dropped, self.unplugged_until = True, self.time + seconds

    def run(self, scheme, cycles):
        return Run(comparison(scheme, cycles), self, count(1))

    def unattended(self, run, **settings):
        handler, routine = open_handler(self.bench.comparator), HandlerSettings(**settings)
        weigh_unattended([run], self.bench, handler, routine, fill=len, tell=lambda *_: None, observer=self)

    def cycles(self):
        """The readings of each cycle that is not left out."""
        found = {}
        for reading in self.readings:
            if reading.cycle not in self.causes:
                found.setdefault(reading.cycle, []).append(reading)
        return list(found.values())

    def errors(self, run):
        """Each difference from the standard minus the true one, in mg."""
        cycles = [[(r.load.pieces[0], float(r.indication.milligrams)) for r in c] for c in self.cycles()]
        if run.comparison.circular:
            # Evenly spaced readings: the drift a loading follows from the standard's first and last.
            drift = (cycles[-1][0][1] - cycles[0][0][1]) / (len(cycles) - 1) / len(cycles[0])
            return [
                mass - cycle[0][1] - n * drift - (MASSES[name] - MASSES["S"])
                for cycle in cycles
                for n, (name, mass) in enumerate(cycle)
            ]

        def mean(cycle, wanted):
            masses = [mass for name, mass in cycle if name == wanted]
            return sum(masses) / len(masses)

        # A series cancels drift between a cycle and the next, which runs backwards.
        step = 2 if len(run.tallies) > 1 else 1
        groups = [[*chain(*cycles[i : i + step])] for i in range(0, len(cycles), step)]
        return [
            mean(group, name) - mean(group, "S") - (MASSES[name] - MASSES["S"])
            for group in groups
            for name in run.tallies
        ]


@contextmanager
def night(*, handler="ax1006", timing=None, masses=MASSES, **behaviour):
    rig = Night()
    clock = {"monotonic": rig.now, "sleep": rig.sleep, "time": SimpleNamespace(monotonic=rig.now)}
    with ExitStack() as stack:
        for module in [module for name, module in sys.modules.items() if name.startswith("comparators.")]:
            for name in clock.keys() & vars(module).keys():
                stack.enter_context(patch.object(module, name, clock[name]))
        stack.enter_context(patch("comparators.link.open_port", rig.plug))
        pieces = {name: Piece(mass) for name, mass in masses.items()}
        rig.device = SimulatedComparator(
            "mt-sics", pieces, Behaviour(Decimal("0.0001"), unit="mg", seed=1, **behaviour), handler
        )
        rig.station = SimulatedStation("vaisala", seed=1)
        comparator, station = open_comparator("mt-sics", "comparator"), open_station("vaisala", "station")
        rig.bench = Bench(
            comparator=comparator,
            identity=comparator.identify(),
            stations=Stations([ConnectedStation(driver=station, identity=station.identify())]),
            timing=timing or Timing(settle=4),
            clock=rig,
        )
        yield rig
