"""The measurement model of a substitution weighing, with its inputs sorted into budget lines."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import fmean

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.metrology import buoyancy
from masscal.metrology import standards as reference
from masscal.metrology.budget import SECOND_ORDER
from masscal.metrology.densities import Density, density_of
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import Measurand
from masscal.uncertainty import Input, Model, Value
from masscal.weights.calculation import process
from masscal.weights.calculation.climate import Offsets, climate_of
from masscal.weights.calculation.job import Job, Weight
from schemes.checks import spread


class Substitution:
    """One weight against its standards. Masses are deviations from nominal, in mg."""

    def __init__(self, job: Job, weight: Weight) -> None:
        self.weight = weight
        self.procedure = job.procedure
        self.nominal = float(weight.nominal.base)
        self.nominal_gap = float(sum(s.nominal.base for s in weight.standards) - weight.nominal.base)
        self.indication = process.indication(weight.comparator, weight.used_cycles)
        self.mean = fmean(self.indication.determinations)
        self.errors = reference.error_inputs(weight.standards)
        self._known_correlations = reference.known_correlations(weight.standards, job.correlations)
        self.instability = reference.instability_inputs(weight.standards, job.procedure.method)
        self.resolution = process.resolution_inputs(weight.comparator)

        self.climate = climate_of(job, weight.used_cycles)
        self.density, self.standard_densities = _densities(job, weight)
        self.inherited = 0.0
        if job.procedure.method == "r111" and self.climate:
            self.inherited = reference.density_correlation(
                weight.standards, [*self.standard_densities.values()]
            )

        # Each cycle's buoyancy correction, applied or not, so that their spread is the process's own.
        self.corrections = [0.0] * len(self.indication.determinations)
        if self.climate:
            x = {i.name: i.value for i in (*self.errors, *self.climate.inputs, *self._density_inputs())}
            self.corrections = [
                float(self._in_air(x, self.climate.density(x, offsets), d) - self._uncorrected(x, d))
                for offsets, d in zip(self.climate.offsets, self.indication.determinations, strict=True)
            ]
        self.corrected = [
            d + c for d, c in zip(self.indication.determinations, self.corrections, strict=True)
        ]
        self.correction = fmean(self.corrections)  # m0 Ca, for conventional mass
        self.spread = spread(self.corrected)
        self.established = process.established_holds(weight, self.spread, len(self.corrected) - 1)
        self.largest_correction = self._largest_correction()
        self.lines = self._lines()
        self._airs = self._cycles_by_air()

    def model(self, measurand: Measurand) -> Model:
        """The model of the measurand minus nominal, with every input and their correlations."""

        def error(**x: Value) -> Value:
            conventional = self.conventional_error(x)
            if measurand == "conventional-mass" or self.density is None:
                return conventional
            volume = self.density.volume(x)
            return conventional + buoyancy.mass_minus_conventional(self.nominal + conventional, volume)

        # Without a correction the densities only convert a certificate's basis, each for itself.
        densities = [*self.standard_densities.values()]
        r = max(-1.0, min(1.0, self.inherited))
        correlations = reference.reference_correlations(self.errors, densities, r)
        if not r:  # R111's covariance term rests on the full correlation
            correlations |= self._known_correlations
        correlations |= reference.fully_correlated(self.instability)
        return Model(error, [i for inputs in self.lines.values() for i in inputs], correlations)

    def conventional_error(self, x: Mapping[str, Value]) -> Value:
        """mcB − m0: the standards, the mean determination, buoyancy, and corrections of value zero."""
        scale = 1.0
        for factor in self.indication.scale:
            scale = scale * x[factor.name]
        if self.climate is None:
            error = self._uncorrected(x, x["repeatability"] * scale)
        else:
            error = sum(
                part * self._in_air(x, self.climate.density(x, offsets), (x["repeatability"] + gap) * scale)
                for offsets, part, gap in self._airs
            )
            if self.procedure.buoyancy == "bound":
                error = error - self.correction  # R111 C.6.5: left out, but its uncertainty still counts
        return error + sum(x[name] for name in self._additive)

    def applied_correction(self, measurand: Measurand) -> float:
        """m0 Ca as it entered the result, with Ca of LAB GTA 22 (1) or (2)."""
        if self.procedure.buoyancy != "apply":
            return 0.0
        if measurand == "conventional-mass":
            return self.correction
        x = {i.name: i.value for inputs in self.lines.values() for i in inputs}
        standards = sum(
            error + buoyancy.mass_minus_conventional(nominal + error, volume)
            for nominal, error, volume in self._standards(x)
        )
        return float(self.model("mass").function(**x) - (self.nominal_gap + standards + self.mean))

    def air_and_density_names(self) -> tuple[list[str], list[str]]:
        """The two groups of inputs whose product is the second-order term (JCGM 101, 9.3)."""
        air = self.climate.inputs if self.climate else ()
        return [i.name for i in air], [i.name for i in self._density_inputs()]

    def _standards(self, x: Mapping[str, Value]) -> list[tuple[float, Value, Value]]:
        """Nominal value, error of conventional mass and specific volume of each standard."""
        found = []
        for standard, certified in zip(self.weight.standards, self.errors, strict=True):
            nominal, error = float(standard.nominal.base), x[certified.name]
            density = self.standard_densities.get(standard.id)
            volume = density.volume(x) if density else None
            if standard.basis == "mass":
                error = error + buoyancy.conventional_minus_mass(nominal + error, volume)
            found.append((nominal, error, volume))
        return found

    def _uncorrected(self, x: Mapping[str, Value], determination: Value) -> Value:
        return self.nominal_gap + sum(error for _, error, _ in self._standards(x)) + determination

    def _in_air(self, x: Mapping[str, Value], air: Value, determination: Value) -> Value:
        """mcB (1 − lift of B) = Σ mcA (1 − lift of A) + x span_factor, solved for mcB − m0."""
        assert self.density is not None
        lift = buoyancy.relative_lift(air, self.density.volume(x))
        standards = sum(
            error - (nominal + error) * buoyancy.relative_lift(air, volume)
            for nominal, error, volume in self._standards(x)
        )
        indicated = determination * buoyancy.span_factor(self.procedure.span_air_density or air)
        return (self.nominal_gap + standards + indicated + self.nominal * lift) / (1 - lift)

    def _cycles_by_air(self) -> list[tuple[Offsets, float, float]]:
        """Cycles in the same air are solved as one: its offsets, their part of the mean, their gap to it."""
        groups = defaultdict(list)
        for offsets, d in zip(
            self.climate.offsets if self.climate else (), self.indication.determinations, strict=False
        ):
            groups[offsets].append(d)
        n = len(self.indication.determinations)
        return [(offsets, len(group) / n, fmean(group) - self.mean) for offsets, group in groups.items()]

    def _density_inputs(self) -> list[Input]:
        own = [self.density] if self.density and self.climate else []
        return [density.input for density in (*self.standard_densities.values(), *own)]

    def _largest_correction(self) -> float | None:
        if self.procedure.buoyancy != "bound" or self.density is None:
            return None
        masses = {s.id: float(s.nominal.base) for s in self.weight.standards}
        low, high = (
            fmean([self.standard_densities[name].volume_limits[side] for name in masses], [*masses.values()])
            for side in (0, 1)
        )
        band = self.procedure.air_band
        return buoyancy.largest_correction(self.nominal, band, (low, high), self.density.volume_limits)

    def _lines(self) -> dict[str, Sequence[Input]]:
        """LAB GTA 22 §8.5.1 and table D; R111 C.6."""
        comparator = self.weight.comparator
        scatter = process.repeatability(self.weight, self.procedure.method, self.corrected)
        source = f"comparator {comparator.id}"
        origin = source if self.established else "these cycles"
        reproducibility = [comparator.reproducibility.as_input("reproducibility", source)]
        eccentricity = (
            [comparator.eccentricity.as_input("eccentricity", source)] if comparator.eccentricity else []
        )
        left_out = self._left_out()
        densities = self._density_inputs()
        unbounded = self.procedure.buoyancy == "none"
        lines: dict[str, Sequence[Input]] = {
            "repeatability": [replace(scatter, value=self.mean).as_input("repeatability", origin)],
            "reproducibility": reproducibility,
            "resolution": self.resolution,
            "sensitivity": self.indication.scale,
            "eccentricity": eccentricity,
            "standard": [*self.errors, *(densities if unbounded else ())],
            "instability": self.instability,
            "buoyancy": []
            if unbounded
            else [*(self.climate.inputs if self.climate else ()), *densities, *left_out],
        }
        lines = {name: inputs for name, inputs in lines.items() if inputs}
        extras = []
        for name, stated in self.weight.extra.items():
            if name in lines or name == SECOND_ORDER:
                raise InputError(
                    msg("the budget already has a line {name}", name=quoted(name)),
                    msg("Give the extra component another name"),
                    code="budget-line-name-taken",
                )
            extras.append(stated.as_input(f"extra: {name}", "stated"))
            lines[name] = extras[-1:]
        additive = (*reproducibility, *self.resolution, *eccentricity, *self.instability, *left_out, *extras)
        self._additive = [i.name for i in additive]
        return lines

    def _left_out(self) -> list[Input]:
        if self.largest_correction is None:
            return []
        if self.climate:
            return [Input("correction left out", 0.0, abs(self.correction), source="R111 C.6.5")]
        return [
            UncertainValue.within(0.0, self.largest_correction).as_input(
                "correction left out", "LAB GTA 22 (12)"
            )
        ]


def _densities(job: Job, weight: Weight) -> tuple[Density | None, dict[str, Density]]:
    needed = job.procedure.buoyancy != "none"
    standards = {
        s.id: density_of(s, s.id, needed_for='basis = "mass"' if s.basis == "mass" else "")
        for s in weight.standards
        if needed or s.basis == "mass"
    }
    if not needed:
        return None, standards
    mass = job.procedure.measurand == "mass"
    return density_of(weight, "the weight", needed_for='measurand = "mass"' if mass else ""), standards
