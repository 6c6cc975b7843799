"""The air of each difference. One set of sensors reads it all, so their errors are common to the design."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

from masscal.core.translation import msg
from masscal.metrology.air import FORMULAS
from masscal.metrology.weighing import Cycle
from masscal.uncertainty import Input, Value
from masscal.weights.calculation.climate import climate_of, conditions, recorded_density
from masscal.weights.calculation.job import Job
from masscal.weights.designs.differences import ReducedComparison


class DesignAir:
    """The mean air density and temperature of each difference, and the model inputs behind them."""

    def __init__(self, job: Job, weighed: Sequence[ReducedComparison]) -> None:
        # Cycles in the same air are worked out once.
        kinds: dict[frozenset[tuple[str, float]], Cycle] = {}
        for each in weighed:
            for cycle in each.comparison.used_cycles:
                if (key := frozenset(cycle.air.items())) not in kinds:
                    label = msg("{cycle} of comparison {name}", cycle=cycle.label, name=each.comparison.id)
                    kinds[key] = replace(cycle, label=label)
        cycles, place = [*kinds.values()], {key: i for i, key in enumerate(kinds)}
        members = [
            tuple(place[frozenset(cycle.air.items())] for cycle in each.comparison.used_cycles)
            for each in weighed
            for _ in each.rows
        ]
        formula = FORMULAS[job.procedure.air_formula]
        ignored = job.procedure.buoyancy == "none"
        known = [None if ignored else recorded_density(job.air, cycle, formula) for cycle in cycles]
        temperatures = [conditions(job.air, cycle).get("temperature", 20.0) for cycle in cycles]
        self.recorded = np.array([_mean([known[i] for i in row]) for row in members])  # NaN where unknown
        self.warming = np.array([fmean(temperatures[i] for i in row) - 20.0 for row in members])

        self.climate = climate_of(job, cycles)
        self.inputs: tuple[Input, ...] = self.climate.inputs if self.climate else ()
        if self.climate:
            offsets = np.array(self.climate.offsets)
            x = {i.name: i.value for i in self.inputs}
            exact = self.climate.density(x, tuple(offsets.T))
            distinct = {row: i for i, row in enumerate(dict.fromkeys(members))}
            self._which = [distinct[row] for row in members]
            means = np.array([offsets[list(row)].mean(axis=0) for row in distinct])
            # The formula is not linear: keep the mean of the densities, not the density of the means.
            at_means = self.climate.density(x, tuple(means.T))
            means[:, 3] += np.array([exact[list(row)].mean() for row in distinct]) - at_means
            t, p, h, density = means.T[:, :, None]
            self._offsets = t, p, h, density

    def densities(self, x: Mapping[str, Value]) -> Value:
        """The air density in kg/m3 at the input values `x`, with a row for each difference."""
        assert self.climate is not None
        return self.climate.density(x, self._offsets)[self._which]


def _mean(densities: Sequence[float | None]) -> float:
    known = [density for density in densities if density]
    return fmean(known) if known else np.nan
