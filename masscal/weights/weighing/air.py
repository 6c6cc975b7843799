"""Which quantities of the air someone must type at the terminal."""

import math

from comparators import InstrumentError
from masscal.inputs.air import AirTable
from masscal.metrology.weighing import SENSORS
from masscal.ui.bench.instruments import MANUAL
from masscal.weights.calculation.job import Job
from schemes.bench import Bench


def air_to_type(job: Job, air: AirTable, bench: Bench) -> tuple[str, ...]:
    """Those that the job leaves open or gives to a manual station, and no station, option or log supplies."""
    wanted = {name for name, stated in job.air.sensors.items() if math.isnan(stated.value)} - set(air.logged)
    for station in air.every_station:
        if station.protocol.casefold() == MANUAL and (station.quantities or not bench.typed_air):
            wanted |= set(station.quantities) or set(SENSORS) - set(air.logged)
    wanted -= {name for station in bench.stations for name in station.quantities}
    wanted -= {name for name in SENSORS if getattr(bench.typed_air, name, None) is not None}
    if wanted and any(not station.quantities for station in bench.stations):
        try:
            sample = bench.stations.measured(bench.read_station)
        except InstrumentError:
            return ()  # the run reports a fault that lasts
        wanted = {name for name in wanted if getattr(sample, name) is None}
    return tuple(name for name in SENSORS if name in wanted)
