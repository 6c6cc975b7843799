"""A bench whose instruments are simulators in this process, reached over loopback like real ones."""

import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace

from comparators.simulator import Piece, SimulatedComparator, SimulatedStation, serve
from masscal.inputs.air import StationTable
from masscal.inputs.schema import AirTable, ComparatorTable
from masscal.metrology.air import cipm_2007
from masscal.metrology.weighing import SENSORS
from masscal.weights.calculation.climate import readings_need_air
from masscal.weights.calculation.job import Job
from masscal.weights.jobfile.simulated import air_density_of, behaviour_of, invented_pieces
from masscal.weights.weighing.plan import sensitivity_piece
from schemes.comparison import BenchComparison

_USUAL_AIR = {"temperature": 20.3, "pressure": 1008.0, "humidity": 48.0}


@dataclass(frozen=True)
class Trial:
    """A simulated bench. `table` and `air` are the job's, with the simulators' addresses."""

    table: ComparatorTable
    air: AirTable
    _job: Job
    _device: SimulatedComparator
    _seed: int | None

    def prepare(self, comparison: BenchComparison) -> None:
        """Behave as the job's comparator does at this load."""
        weight = next(weight for weight in self._job.weighings if weight.id == comparison.weights[0])
        density = self._device.behaviour.air_density
        self._device.behaviour = replace(behaviour_of(weight.comparator, self._seed, density), settling=0.0)


def _lacks_air(job: Job) -> bool:
    """Whether the job counts on the readings for the air."""
    return any(math.isnan(stated.value) for stated in job.air.sensors.values())


@contextmanager
def simulated(job: Job, table: ComparatorTable, air: AirTable, seed: int | None) -> Iterator[Trial]:
    """Serve a simulated comparator, and a climate station if one is needed, until the block ends."""
    with ExitStack() as stack:
        density, stations = air_density_of(job), []
        if _lacks_air(job) or readings_need_air(job) or any(each.port for each in air.every_station):
            sensors = {name: getattr(air, name) for name in SENSORS}
            shown = {name: _USUAL_AIR[name] - (s.correction if s else 0) for name, s in sensors.items()}
            density = float(cipm_2007(*_USUAL_AIR.values()))
            device = SimulatedStation(
                "vaisala", shown["temperature"], shown["pressure"], shown["humidity"], seed
            )
            stations.append(StationTable(protocol="vaisala", port=stack.enter_context(serve(device)).url))
        pieces = invented_pieces(job, seed)
        own = [weight for weight in job.weighings if weight.comparator.id == table.id]
        for weight in own:
            if (added := weight.comparator.sensitivity_weight) and (name := sensitivity_piece(weight)):
                pieces[name] = Piece(added.mass.value)
        protocol = table.protocol.casefold()
        if table.handler or protocol not in ("sbi", "and", "radwag", "kcp", "ohaus", "mt-at"):
            protocol = "mt-sics"
        handler = "ax1006" if table.handler else None
        comparator = SimulatedComparator(
            protocol, pieces, behaviour_of(own[0].comparator, seed, density), handler
        )
        reached = {"protocol": protocol, "port": stack.enter_context(serve(comparator)).url, "line": None}
        yield Trial(table.model_copy(update=reached), air.with_stations(stations), job, comparator, seed)
