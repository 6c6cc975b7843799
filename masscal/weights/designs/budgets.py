"""From the adjustment to each piece's estimate: every input is carried through the same least squares."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.metrology.air import CONVENTIONAL_AIR_DENSITY
from masscal.metrology.budget import SECOND_ORDER, BudgetLine
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import Measurand
from masscal.uncertainty import (
    Contribution,
    Input,
    MonteCarloResult,
    joint_monte_carlo,
    sensitivity_matrix,
)
from masscal.uncertainty.correlation import Array
from masscal.weights.calculation.coverage import Estimated, combined_factor, student_factor
from masscal.weights.calculation.estimate import SECOND_ORDER_MATTERS, Sampling, claim, scope_floor
from masscal.weights.calculation.result import Estimate
from masscal.weights.designs.adjustment import Adjustment
from masscal.weights.designs.equations import Equations, Table
from masscal.weights.designs.terms import Term, Terms

PROCESS = ("repeatability", "reproducibility", "resolution", "eccentricity")
_LINES = (
    *("repeatability", "reproducibility", "resolution", "sensitivity", "eccentricity"),
    *("standard", "instability", "buoyancy", SECOND_ORDER, "centre-height"),
)


class Budgets:
    """The uncertainty budgets of all the pieces.

    The inputs are those of the equations, then those that only add to observations or to results.
    """

    def __init__(
        self,
        equations: Equations,
        adjustment: Adjustment,
        errors: Array,
        observed: Mapping[int, UncertainValue],
    ) -> None:
        """`observed` replaces the repeatability of a row; its source names what scattered so."""
        self.equations, self.adjustment, self.errors = equations, adjustment, errors
        self.job, solver = equations.job, adjustment.solver
        self._x = equations.values[:, None]
        self._observed = equations.observations(self._x, errors)
        self._plain = equations.observations(self._x, errors, in_air=False)
        self.corrections: Array = (solver @ (self._observed - self._plain))[:, 0]  # applied or not
        self.bounds = self._bounds() if self.job.procedure.buoyancy == "bound" else None

        direct = self._left_out() + self._extras()
        added = adjustment.terms.merged()
        added.items = [_as_observed(term, observed) for term in added.items]
        self.terms = equations.terms + added + direct + Terms([], equations.of_one_certificate())
        try:
            self._given = self.terms.joint()
        except ValueError as error:
            mend = msg(
                "References of one certificate are fully correlated: list every pair under [[correlations]]"
            )
            raise InputError(
                msg("the correlations of the references contradict each other"),
                mend,
                code="correlations-inconsistent",
            ) from error
        self._own_scatter = {each.source for each in observed.values()} | {
            each.pool for each in adjustment.weighed if each.origin in ("fit", "drift fit")
        }
        self._through = solver @ equations.sensitivities(errors)
        self._added = np.hstack([solver @ added.matrix(equations.rows), direct.matrix(len(errors))])
        self._products, self._product_sensitivities = self._second_order()

    def estimates(self, measurand: Measurand, sampling: Sampling | None) -> tuple[list[Estimate], Array]:
        """The estimate of every piece, and their covariance matrix in mg²."""
        values, sensitivities = self._first_order(measurand)
        terms, given = self.terms, self._given
        joint = given.propagate(sensitivities)
        matters = np.zeros(len(values), dtype=bool)
        if self._products.items:
            fuller, products = terms + self._products, self._product_sensitivities
            more = fuller.joint()
            matters = more.propagate(np.hstack([sensitivities, products])).u > SECOND_ORDER_MATTERS * joint.u
            if matters.any():
                terms, joint = fuller, more.propagate(np.hstack([sensitivities, products * matters[:, None]]))
        drawn: Sequence[MonteCarloResult] = ()
        if sampling:
            model, draws, seed = partial(self._model, measurand=measurand), sampling.draws, sampling.seed
            drawn = sampling.run(
                lambda progress=None, threads=None: joint_monte_carlo(
                    model, given, draws=draws, seed=seed, progress=progress
                )
            )

        groups: dict[str, list[str]] = {line: [] for line in _LINES}
        line_of = {term.input.name: term.line for term in terms.items}
        for name, line in line_of.items():
            groups.setdefault(line, []).append(name)
        groups = {line: names for line, names in groups.items() if names or line == "reproducibility"}
        variances = {line: each.tolist() for line, each in joint.variances(groups).items()}
        student = {term.input.name for term in terms.items if term.pool in self._own_scatter}
        estimated = [
            ((joint.components[:, places] * joint.mixed[:, places]).sum(axis=1).tolist(), dof)
            for places, dof in joint.given.estimated_together()
        ]
        corrections = self._applied(measurand, values)

        found = []
        for j, result in enumerate(joint.each(values)):
            nominal = self.equations.pieces[j].nominal
            if result.u == 0 and j < self.equations.first_reference:
                raise InputError(
                    msg("every line of the budget is zero"),
                    msg("State the uncertainty of the reference"),
                    code="budget-is-zero",
                )
            parts: dict[str, list[Contribution]] = defaultdict(list)
            for part in result.contributions:
                parts[line_of[part.input.name]].append(part)
            budget = tuple(
                _line(line, variances[line][j], result.u, parts[line])
                for line in groups
                if parts[line] or (line in _LINES and line != SECOND_ORDER)
            )
            few = [Estimated(variance[j], dof) for variance, dof in estimated]
            established = not any(part.input.name in student for part in parts["repeatability"])
            if self.job.procedure.method == "gta22":
                k = combined_factor(result.u, few, established=established)
            else:
                k = 2.0 if established else student_factor(result.dof)
            floor = scope_floor(self.job.scope, nominal.base)[0] if j < len(self.job.weights) else None
            # A reference that is taken as exact has nothing to round to.
            claimed = result if result.u else replace(result, u=1e-12 * float(nominal.base))
            found.append(
                claim(
                    nominal,
                    claimed,
                    budget,
                    k=k,
                    estimated=few,
                    drawn=drawn[j] if drawn else None,
                    correction=float(corrections[j]),
                    floor=floor or 0.0,
                    unit=self.job.particulars.unit,
                )
            )
        return found, joint.covariance

    def departures(self) -> tuple[Array, Array]:
        """Each reference as fitted minus its certificate, and the u of that for independent certificates."""
        equations, n = self.equations, len(self.equations.sides)
        first, count = equations.first_reference, len(equations.references)
        departure = self.adjustment.solver[first:] - np.eye(equations.rows)[n:]
        terms = equations.terms + self.adjustment.terms
        sensitivities = np.hstack(
            [equations.sensitivities(self.errors), self.adjustment.terms.matrix(n + count)]
        )
        own = {
            term.input.name for term in terms.items if term.line in ("standard", "instability", "buoyancy")
        }
        if equations.job.procedure.references == "fixed":
            terms.correlations = {pair: r for pair, r in terms.correlations.items() if pair[0] not in own}
        u = terms.joint().propagate(departure @ sensitivities).u
        if self.bounds is not None:
            u = np.hypot(u, self.bounds[first:] / math.sqrt(3))
        return self.errors[first:] - self._observed[n:, 0], u

    def _model(self, x: Table, measurand: Measurand) -> Table:
        own = x[: len(self._x)]
        moved = self.equations.observations(own, self.errors) - self._observed
        errors = self.errors[:, None] + self.adjustment.solver @ moved + self._added @ x[len(own) :]
        return self.equations.masses(own, errors) if measurand == "mass" else errors

    def _first_order(self, measurand: Measurand) -> tuple[Array, Array]:
        sensitivities = np.hstack([self._through, self._added])
        if measurand == "conventional-mass":
            return self.errors, sensitivities
        equations, errors = self.equations, self.errors[:, None]
        slope = sensitivity_matrix(lambda step: equations.masses(self._x, errors + step), np.zeros(1))
        sensitivities *= slope
        sensitivities[:, : len(self._x)] += sensitivity_matrix(
            lambda x: equations.masses(x, errors), equations.values
        )
        return equations.masses(self._x, errors)[:, 0], sensitivities

    def _applied(self, measurand: Measurand, values: Array) -> Array:
        """The result minus what the same comparisons would give with no air."""
        if self.job.procedure.buoyancy != "apply":
            return np.zeros(len(values))
        if measurand == "conventional-mass":
            return self.corrections
        first, n = self.equations.first_reference, len(self.equations.sides)
        conversion = values - self.errors
        found: Array = self.corrections + conversion - self.adjustment.solver[:, n:] @ conversion[first:]
        return found

    def _bounds(self) -> Array:
        """LAB GTA 22 (12) for a design: the air of each series and day anywhere in the band, at its worst."""
        equations = self.equations
        low, high = np.array([density.volume_limits for density in equations.densities.values()]).T
        occasions: dict[object, list[int]] = defaultdict(list)
        for each in self.adjustment.weighed:
            occasions[each.series.id, each.comparison.used_cycles[0].day] += each.rows
        volume = np.zeros(len(low))
        for rows in occasions.values():
            masses = self.adjustment.solver[:, rows] @ (equations.signs[rows] * equations.nominal)
            volume += np.abs(masses @ (low + high)) / 2 + np.abs(masses) @ (high - low) / 2
        return self.job.procedure.air_band * CONVENTIONAL_AIR_DENSITY * volume

    def _left_out(self) -> Terms:
        """One input for all the pieces, since they were in the same air."""
        if self.bounds is None:
            return Terms()
        if self.equations.air.climate:
            error, sizes = Input("correction left out", 0.0, 1.0, source="R111 C.6.5"), self.corrections
        else:
            error, sizes = (
                UncertainValue.within(0.0, 1.0).as_input("correction left out", "LAB GTA 22 (12)"),
                self.bounds,
            )
        return Terms([Term("buoyancy", error, dict(enumerate(sizes.tolist())))])

    def _extras(self) -> Terms:
        items = [
            Term(
                name, replace(stated, value=0.0).as_input(f"extra: {name} of {weight.id}", "stated"), {j: 1.0}
            )
            for j, weight in enumerate(self.job.weights)
            for name, stated in weight.extra.items()
        ]
        for each in (*self.job.weights, *self.job.weighings):
            for name in each.extra:
                if name in _LINES:
                    raise InputError(
                        msg("the budget already has a line {name}", name=quoted(name)),
                        msg("Give the extra component another name"),
                        code="budget-line-name-taken",
                    )
        return Terms(items)

    def _second_order(self) -> tuple[Terms, Array]:
        """The product of the error of the air and that of each density (JCGM 101, 9.3)."""
        equations, n = self.equations, len(self.equations.sides)
        if not equations.air.climate:
            return Terms(), np.zeros((len(self.errors), 0))
        slopes = sensitivity_matrix(equations.air_densities, equations.values)
        air = equations.terms.joint().propagate(slopes).u
        densities = [*equations.densities.values()]
        names = {density.input.name: f"air × {density.input.name}" for density in densities}
        items = [Term(SECOND_ORDER, Input(name, 0.0, 1.0), {}) for name in names.values()]
        among = {
            (names[a], names[b]): r
            for (a, b), r in equations.terms.correlations.items()
            if a in names and b in names
        }
        volumes = equations.nominal * np.array([density.volume_u for density in densities])
        return Terms(items, among), self.adjustment.solver[:, :n] @ (air[:, None] * equations.signs * volumes)


def _as_observed(term: Term, observed: Mapping[int, UncertainValue]) -> Term:
    seen = observed.get(next(iter(term.rows))) if term.line == "repeatability" else None
    if seen is None or seen.u <= term.input.u:
        return term
    return replace(term, input=seen.as_input(term.input.name, seen.source), pool=seen.source)


def _line(name: str, variance: float, u: float, parts: list[Contribution]) -> BudgetLine:
    variance = variance if parts else 0.0
    size = math.copysign(math.sqrt(abs(variance)), variance)
    return BudgetLine(name=name, u_mg=size, share=variance / u**2 if u else 0.0, inputs=tuple(parts))
