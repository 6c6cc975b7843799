"""The weighing equations of a design. The unknowns are errors of conventional mass, c = mc − m0.

A difference reads Σ ±(m0 + c)(1 − lift − gradient × height) = indication; a reference, c = its certificate.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.metrology import buoyancy, standards
from masscal.metrology.air import CONVENTIONAL_AIR_DENSITY
from masscal.metrology.densities import Density, density_of
from masscal.metrology.weighing import Standard, WeighedPiece
from masscal.uncertainty import Input, sensitivity_matrix
from masscal.uncertainty.correlation import Array, checked_correlations
from masscal.weights.calculation.job import Job
from masscal.weights.designs.air import DesignAir
from masscal.weights.designs.differences import ReducedComparison
from masscal.weights.designs.structure import design_matrix, design_of, nominal_gap, pieces_of, sides_of
from masscal.weights.designs.terms import Term, Terms

GRADIENT = 3e-7  # the part of its weight that a body loses for each metre of height
_APPARENT = 1 - CONVENTIONAL_AIR_DENSITY / buoyancy.CONVENTIONAL_DENSITY

Table = NDArray[Any]  # a column for each evaluation: the estimates, a complex step or a draw


class Equations:
    """The observation equations: a row for each difference, then for each reference.

    `terms` are the inputs that they depend on.
    """

    def __init__(self, job: Job, weighed: Sequence[ReducedComparison]) -> None:
        self.job, self.weighed, self.references = job, weighed, design_of(job).references
        self.pieces = pieces_of(job)
        self.first_reference = len(self.pieces) - len(self.references)
        self.sides = [sides for each in weighed for sides in sides_of(each.comparison)]
        self.signs = design_matrix(self.pieces, self.sides)
        self.rows = len(self.sides) + len(self.references)
        self.nominal = np.array([float(piece.nominal.base) for piece in self.pieces])
        by_id = {piece.id: piece for piece in self.pieces}
        self.gaps = np.array([nominal_gap(by_id, sides) for sides in self.sides])
        self.air = DesignAir(job, weighed)
        self.densities = {j: d for j, piece in enumerate(self.pieces) if (d := _density(job, piece))}

        self.indicated = np.array([d for each in weighed for d in each.differences])
        self._conventional = self.indicated.copy()
        self._spanned = np.ones((len(self.sides), 1))  # 1 where the span of the comparator gives the scale
        self.apparent = 1.0  # an indication over its conventional mass
        if job.procedure.buoyancy == "apply":
            self.apparent = _APPARENT if job.procedure.indication == "apparent" else 1.0
            self._allow_for_the_indication()
        self.inherited = 0.0
        self.terms = self._terms()
        self.values = np.array([term.input.value for term in self.terms.items])
        self._place = {term.input.name: i for i, term in enumerate(self.terms.items)}
        self._row, self._column = np.nonzero(self.signs)
        self._starts = np.searchsorted(self._row, np.arange(len(self.sides)))
        self._expansion = np.array([piece.expansion for piece in self.pieces])

    def volumes(self, x: Table) -> Table:
        """1/ρ of each piece."""
        volumes = np.full((len(self.pieces), x.shape[1]), 1 / buoyancy.CONVENTIONAL_DENSITY, dtype=x.dtype)
        for j, density in self.densities.items():
            volumes[j] = density.volume({density.input.name: x[self._place[density.input.name]]})
        return volumes

    def coefficients(self, *, in_air: bool) -> Array:
        """The matrix that multiplies the unknowns."""
        found = np.vstack([self.signs, np.eye(len(self.pieces))[self.first_reference :]])
        x = self.values[:, None]
        found[self._row, self._column] *= 1 - self._losses(x, self.volumes(x), in_air)[:, 0]
        return found

    def observations(self, x: Table, errors: Array | None = None, *, in_air: bool = True) -> Table:
        """The right-hand side of the equations, in mg, at the input values `x`.

        With `errors`, it also includes the effect of buoyancy and height on those errors.
        """
        volumes = self.volumes(x)
        masses = self.nominal if errors is None else self.nominal + errors
        signed = self.signs[self._row, self._column] * masses[self._column]
        found = np.empty((self.rows, x.shape[1]), dtype=x.dtype)
        differences = found[: len(self.sides)]
        differences[:] = (self._conventional if in_air else self.indicated)[:, None]
        for each in self.weighed:
            for factor in each.scale:
                differences[each.rows.start : each.rows.stop] *= x[self._place[factor.name]]
        if in_air and self.air.climate:
            air = self.job.procedure.span_air_density or self.air_densities(x)
            differences *= 1 + self._spanned * (buoyancy.span_factor(air) - 1)
        differences -= self.gaps[:, None]
        differences += np.add.reduceat(signed[:, None] * self._losses(x, volumes, in_air), self._starts)
        for i, standard in enumerate(self.references):
            j, error = self.first_reference + i, x[self._place[f"standard {standard.id}"]]
            if standard.basis == "mass":
                error = error + buoyancy.conventional_minus_mass(self.nominal[j] + error, volumes[j])
            found[len(self.sides) + i] = error
        return found

    def sensitivities(self, errors: Array | None = None) -> Array:
        """The derivative of each observation (row) with respect to each input (column)."""
        return sensitivity_matrix(lambda x: self.observations(x, errors), self.values)

    def masses(self, x: Table, errors: Table) -> Table:
        """m − m0 from mc − m0."""
        found: Table = errors + buoyancy.mass_minus_conventional(
            self.nominal[:, None] + errors, self.volumes(x)
        )
        return found

    def air_densities(self, x: Table) -> Table:
        """The air density of each difference, in kg/m3."""
        found: Table = self.air.densities({i.name: x[self._place[i.name]] for i in self.air.inputs})
        return found

    def _losses(self, x: Table, volumes: Table, in_air: bool) -> Table:
        """The part of its conventional mass that each piece loses in each difference that it enters."""
        heights = np.zeros_like(volumes)
        for j, piece in enumerate(self.pieces):
            if piece.centre_height:
                heights[j] = GRADIENT * x[self._place[f"height of {piece.id}"]]
        losses: Table = heights[self._column]
        if in_air and self.air.climate:
            # A warm piece displaces more air: the same as its volume at 20 °C in denser air.
            growth = 1 + self._expansion[self._column] * self.air.warming[self._row]
            air = self.air_densities(x)[self._row] * growth[:, None]
            losses += buoyancy.relative_lift(air, volumes[self._column])
        return losses

    def _allow_for_the_indication(self) -> None:
        for each in self.weighed:
            rows, added = (
                slice(each.rows.start, each.rows.stop),
                each.comparison.comparator.sensitivity_weight,
            )
            if added and added.density:
                # The scale is then known in this air, and `indication` only says how to show it.
                lift = buoyancy.relative_lift(self.air.recorded[rows], 1 / added.density.value)
                self.indicated[rows] *= (1 - lift) * self.apparent
            if (added and added.density) or self.job.procedure.indication == "apparent":
                self._spanned[rows] = 0
        self._conventional = self.indicated / self.apparent

    def _terms(self) -> Terms:
        certified = standards.error_inputs(self.references)
        scale: dict[str, Input] = {}
        for factor in (factor for each in self.weighed for factor in each.scale):
            # Where the ranges of one comparator differ in it, the larger counts.
            scale[factor.name] = max(scale.get(factor.name, factor), factor, key=lambda x: x.u)
        lines = {
            "sensitivity": [*scale.values()],
            "standard": certified,
            "buoyancy": [*self.air.inputs],
            "centre-height": [
                p.centre_height.as_input(f"height of {p.id}", "stated")
                for p in self.pieces
                if p.centre_height
            ],
        }
        # Without a correction the densities only convert a certificate's basis.
        line = "standard" if self.job.procedure.buoyancy == "none" else "buoyancy"
        lines[line] = [*lines[line], *(density.input for density in self.densities.values())]
        items = [Term(line, x, {}) for line, inputs in lines.items() for x in inputs]
        return Terms(items, self._correlations(certified))

    def _recorded(self) -> dict[tuple[str, str], float]:
        pairs = ((a.id, b.id) for a, b in combinations(self.references, 2))
        recorded = self.job.correlations
        return {pair: recorded[frozenset(pair)] for pair in pairs if frozenset(pair) in recorded}

    def _adds_linearly(self) -> bool:
        n = len(self.references)
        # As for substitution: R111's covariance term rests on the full correlation.
        inherits = self.job.procedure.method == "r111" and self.air.climate is not None
        if inherits and any(each.calibration_air_density is not None for each in self.references):
            return self.job.procedure.references == "fixed"
        return self.job.procedure.references == "fixed" and (
            n == 1 or len(self._recorded()) < n * (n - 1) // 2
        )

    def _correlations(self, certified: Sequence[Input]) -> standards.Correlations:
        recorded = {} if self._adds_linearly() else self._recorded()
        try:
            checked_correlations(recorded, [standard.id for standard in self.references])
        except ValueError as error:
            raise InputError(
                msg("the correlations of the references contradict each other"),
                msg("Check the correlations of the references"),
                code="correlations-inconsistent",
            ) from error
        found = {(f"standard {a}", f"standard {b}"): r for (a, b), r in recorded.items()}
        every = range(len(self.references))
        for group in [every] if self._adds_linearly() else [[i] for i in every]:
            correlations, r = self._together(group, certified)
            self.inherited = max(self.inherited, abs(r))
            found |= correlations
        return found

    def _together(
        self, group: Sequence[int], certified: Sequence[Input]
    ) -> tuple[standards.Correlations, float]:
        """Of references that are fully correlated; and the correlation of R111 C.6.3 among that."""
        known = [density for i in group if (density := self.densities.get(self.first_reference + i))]
        r = 0.0
        if self.job.procedure.method == "r111" and self.air.climate and not any(self._recorded().values()):
            r = standards.density_correlation([self.references[i] for i in group], known)
        errors = [certified[i] for i in group]
        return standards.reference_correlations(errors, known, max(-1.0, min(1.0, r))), r

    def of_one_certificate(self) -> standards.Correlations:
        """Weighted references from one certificate are fully correlated, unless the job gives every pair.

        This counts in the uncertainty alone. As a weight in the fit, it would make their differences exact.
        """
        groups = defaultdict(list)
        for i, standard in enumerate(self.references):
            if name := "".join(standard.certificate.split()).casefold():
                groups[name].append(i)
        found: standards.Correlations = {}
        if self.job.procedure.references == "fixed":
            return found
        certified, drifts = standards.error_inputs(self.references), self.instability().items
        for group in groups.values():
            pairs = combinations((self.references[i].id for i in group), 2)
            if not self._recorded().keys() >= set(pairs):
                found |= self._together(group, certified)[0]
                found |= standards.fully_correlated([drifts[i].input for i in group])
        return found

    def instability(self) -> Terms:
        """The instability of the references since their calibration, as terms of their rows."""
        method, first = self.job.procedure.method, len(self.sides)
        if self._adds_linearly():
            # R111 gives one input for them all. Only their sum counts, so it may enter any row.
            inputs = standards.instability_inputs(self.references, method)
        else:
            inputs = [standards.instability_inputs([each], method)[0] for each in self.references]
        items = [Term("instability", replace(x, value=0.0), {first + i: 1.0}) for i, x in enumerate(inputs)]
        fixed = self.job.procedure.references == "fixed"
        return Terms(items, standards.fully_correlated(inputs) if fixed else {})


def _density(job: Job, piece: WeighedPiece) -> Density | None:
    if isinstance(piece, Standard) and piece.basis == "mass":
        return density_of(piece, piece.id, needed_for='basis = "mass"')
    if job.procedure.buoyancy == "none":
        return None
    mass = job.procedure.measurand == "mass" and not isinstance(piece, Standard)
    return density_of(piece, piece.id, needed_for='measurand = "mass"' if mass else "")
