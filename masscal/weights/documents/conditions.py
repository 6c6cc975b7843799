"""The air during the cycles that the results rest on (ISO/IEC 17025 §7.8.4.1 b)."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import product

from masscal.core.rounding import exact, round_to
from masscal.documents.layout import section
from masscal.documents.wording import Wording, unbroken
from masscal.metrology.air import FORMULAS
from masscal.metrology.weighing import SENSORS, Cycle
from masscal.weights.calculation.climate import conditions, extremes, recorded_density
from masscal.weights.calculation.job import Job
from masscal.weights.documents.stages import Stage, weighings_of
from reports.document import Block, Fields, Text

# The unit of each quantity, and the finest decimal place that is worth printing.
AIR_UNITS = {
    "temperature": ("°C", -2),
    "pressure": ("hPa", -2),
    "humidity": ("%", -1),
    "density": ("kg/m³", -4),
}


def conditions_section(job: Job, stages: Sequence[Stage], say: Wording) -> list[Block]:
    """The range of each air quantity over the cycles used, and the weighings that have none."""
    readings: dict[str, list[float]] = {name: [] for name in SENSORS}
    densities: dict[str, list[float]] = defaultdict(list)
    unrecorded = []
    weighings = weighings_of(job, stages)
    airs = extremes(job.air)  # stated limits are printed as limits
    for label, weight in weighings:
        recorded = False
        for cycle, air in product(weight.used_cycles, airs):
            for name, value in conditions(air, cycle).items():
                readings[name].append(value)
                recorded = True
            if density := recorded_density(air, cycle, FORMULAS[job.procedure.air_formula]):
                densities[_origin(job, cycle, density)].append(density)
                recorded = True
        if not recorded:
            unrecorded.append((label, say("conditions.unrecorded")))

    if len(unrecorded) == len(weighings):
        sentences = [say("conditions.unrecorded")]
        if job.procedure.air_band_stated:
            sentences.append(say("conditions.band", band=say.figure(100 * job.procedure.air_band)))
        return section(say("conditions.title"), [Text(" ".join(sentences))])
    rows = [
        (say(f"conditions.{name}"), air_range(name, seen, say)) for name, seen in readings.items() if seen
    ]
    rows += [
        (say("conditions.density"), f"{air_range('density', seen, say)}, {say(f'conditions.{origin}')}")
        for origin, seen in densities.items()
    ]
    return section(say("conditions.title"), [Fields(rows), *map(Text, say.by_subject(unrecorded))])


def air_figures(name: str, values: Sequence[float], say: Wording) -> list[str]:
    """The values as text, all to the coarsest decimal place that loses nothing worth printing."""
    rounded = [round_to(exact(value), AIR_UNITS[name][1]) for value in values]
    place = min([0, *(int(number.normalize().as_tuple().exponent) for number in rounded)])
    return [say.number(round_to(number, place)) for number in rounded]


def air_range(name: str, values: Sequence[float], say: Wording) -> str:
    """The lowest and the highest value of an air quantity, as text with the unit."""
    ends = air_figures(name, [min(values), max(values)], say)
    return say.span(*(unbroken(f"{end} {AIR_UNITS[name][0]}") for end in ends))


def _origin(job: Job, cycle: Cycle, density: float) -> str:
    if density == cycle.air.get("density"):
        return "recorded"
    if len(conditions(job.air, cycle)) == len(SENSORS):
        return job.procedure.air_formula
    return "stated" if job.air.density and not math.isnan(job.air.density.value) else "altitude"
