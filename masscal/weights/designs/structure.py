"""The design matrix, and the checks of a design that need no readings."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from statistics import fmean
from string import ascii_uppercase

import numpy as np

from masscal.core.errors import InputError, located, quoted, suggest
from masscal.core.rounding import mass_figure
from masscal.core.translation import msg
from masscal.metrology.classes import r111_mpe
from masscal.metrology.weighing import WeighedPiece
from masscal.uncertainty.correlation import Array
from masscal.weights.calculation.job import Comparison, Design, Job

Sides = tuple[tuple[str, ...], tuple[str, ...]]  # minus, then plus


def design_of(job: Job) -> Design:
    """The job's design. Refuses a job that has no comparisons."""
    if job.design is None or not job.design.comparisons:
        raise InputError(
            msg("the job has no comparisons"),
            msg("Add [[comparisons]], or use masscal calibrate"),
            code="job-has-no-comparisons",
        )
    return job.design


def pieces_of(job: Job) -> list[WeighedPiece]:
    """The columns of the design matrix: weights, check standards, references."""
    design = design_of(job)
    return [*job.weights, *(check.standard for check in design.checks), *design.references]


def sides_of(comparison: Comparison) -> list[Sides]:
    """The two sides of each difference: B − A, and in a circular weighing C − B and so on."""
    return list(pairwise(comparison.loads))


def design_matrix(pieces: Sequence[WeighedPiece], rows: Sequence[Sides]) -> Array:
    """A row for each difference and a column for each piece: +1, −1, or 0 if it is not on the pan."""
    column = {piece.id: j for j, piece in enumerate(pieces)}
    signs = np.zeros((len(rows), len(pieces)))
    for i, (minus, plus) in enumerate(rows):
        for name in minus:
            signs[i, column[name]] -= 1
        for name in plus:
            signs[i, column[name]] += 1
    return signs


def nominal_gap(pieces: Mapping[str, WeighedPiece], sides: Sides) -> float:
    """The nominal value of the plus side less that of the minus side, in mg."""
    minus, plus = (sum(pieces[name].nominal.base for name in side) for side in sides)
    return float(plus - minus)


def check_design(job: Job) -> None:
    """Refuse a design that could only give a wrong number, or none. It needs no readings."""
    design, pieces = design_of(job), pieces_of(job)
    if not design.references:
        raise InputError(
            msg("the design has no reference"),
            msg("Add at least one standard of known value"),
            code="design-has-no-reference",
        )
    for name in _repeated([piece.id for piece in pieces]):
        raise InputError(
            msg("{name} appears twice among the weights, check standards and references", name=quoted(name)),
            msg("Give each piece its own id and one role: a reference cannot also be solved for"),
            code="duplicate-id",
        )
    for name in _repeated([comparison.id for comparison in design.comparisons]):
        raise InputError(
            msg("two comparisons are named {name}", name=quoted(name)),
            msg("Give each its own id"),
            code="duplicate-id",
        )
    for weight in job.weights:
        if weight.cycles or weight.before_adjustment:
            raise InputError(
                msg(
                    "weight {weight} has readings of its own, which a design would not use",
                    weight=quoted(weight.id),
                ),
                msg("Enter them as a comparison"),
                code="design-weight-has-readings",
            )
    by_id = {piece.id: piece for piece in pieces}
    for comparison in design.comparisons:
        with located(place=msg("comparison {comparison}", comparison=quoted(comparison.id))):
            _check_loads(comparison, by_id)
            _check_nominal_values(comparison, by_id)
    _check_determined(job, pieces)


def _repeated(names: Sequence[str]) -> Iterator[str]:
    return (name for name, count in Counter(names).items() if count > 1)


def _check_loads(comparison: Comparison, pieces: Mapping[str, WeighedPiece]) -> None:
    loads = comparison.loads
    if len(loads) < 2 or not all(loads):
        raise InputError(
            msg("it has an empty side"),
            msg("Name at least one piece on each side"),
            code="comparison-side-empty",
        )
    if len(loads) > (len(ascii_uppercase) if comparison.circular else 2):
        raise InputError(
            msg("it has {count} loads", count=len(loads)),
            msg("List two loads, or up to 26 in a circular weighing"),
            code="too-many-loads",
        )
    names = [name for load in loads for name in load]
    for name in names:
        if name not in pieces:
            raise InputError(
                msg("there is no weight or standard {name}", name=quoted(name)),
                suggest(name, pieces),
                code="unknown-piece",
            )
    for name in _repeated(names):
        raise InputError(
            msg("{name} is twice on one side", name=quoted(name))
            if any(load.count(name) > 1 for load in loads)
            else msg("{name} is on both sides", name=quoted(name)),
            msg("Name each piece once in a comparison"),
            code="piece-named-twice",
        )
    if comparison.u is not None and not comparison.u > 0:
        raise InputError(
            msg("its u is not above zero"),
            msg("State its standard uncertainty, or leave u out"),
            code="uncertainty-not-positive",
        )


def _check_nominal_values(comparison: Comparison, pieces: Mapping[str, WeighedPiece]) -> None:
    comparator, loads = comparison.comparator, comparison.loads
    reach = comparator.weighing_range
    for i, load in enumerate(loads[1:], 1):
        gap = max((nominal_gap(pieces, (other, load)) for other in loads[:i]), key=abs)
        if reach is not None and abs(gap) > reach:
            raise InputError(
                msg(
                    "its sides differ by {gap} in nominal value, beyond the range of comparator {comparator},"
                    " {range}",
                    gap=mass_figure(abs(gap)),
                    comparator=quoted(comparator.id),
                    range=mass_figure(reach),
                ),
                msg("Name the pieces that were on the pan, and check their nominal values"),
                code="nominal-difference-beyond-range",
            )
        gap = nominal_gap(pieces, (loads[0], load))
        # Within a stated range a small tare need not show, since the errors may be as large.
        if not gap or (reach is not None and abs(gap) <= _largest_error(loads[0] + load, pieces)):
            continue
        shown = _indicated(comparison, ascii_uppercase[i])
        if shown is None and reach is None:
            raise InputError(
                msg("its sides differ by {gap} in nominal value", gap=mass_figure(abs(gap))),
                msg(
                    "Check its pieces, or state the weighing_range of comparator {comparator}",
                    comparator=quoted(comparator.id),
                ),
                code="nominal-difference-unconfirmed",
            )
        if shown is not None and abs(shown - gap) > abs(gap) / 2:
            raise InputError(
                msg(
                    "its sides differ by {gap} in nominal value, but the readings differ by {shown}",
                    gap=mass_figure(gap),
                    shown=mass_figure(shown),
                ),
                msg("Name the pieces that were on the pan, and check their nominal values"),
                code="nominal-difference-contradicted",
            )


def _largest_error(names: Sequence[str], pieces: Mapping[str, WeighedPiece]) -> float:
    """How far these pieces may be from nominal together: ten times their MPEs, or 0.5 % of one with none."""
    on_the_pan = (pieces[name] for name in names)
    return sum(
        10 * mpe if (mpe := r111_mpe(p.accuracy_class, p.nominal.base)) else 0.005 * float(p.nominal.base)
        for p in on_the_pan
    )


def _indicated(comparison: Comparison, load: str) -> float | None:
    """Roughly, that load minus A."""
    shown = []
    for cycle in comparison.used_cycles:
        readings = dict(zip(cycle.loads, cycle.readings, strict=False))
        if load == "B":
            shown.append(float(cycle.difference or 0))
        elif load in readings and "A" in readings:
            shown.append(float(readings[load].base - readings["A"].base))
    return fmean(shown) if shown else None


def _check_determined(job: Job, pieces: Sequence[WeighedPiece]) -> None:
    design = design_of(job)
    signs = design_matrix(pieces, [sides for each in design.comparisons for sides in sides_of(each)])
    first = len(pieces) - len(design.references)
    for j, reference in enumerate(design.references, first):
        if not signs[:, j].any():
            raise InputError(
                msg("reference {reference} is in no comparison", reference=quoted(reference.id)),
                msg("Add a comparison that uses it, or leave it out"),
                code="reference-not-compared",
            )
    each = np.eye(len(pieces))[first:]
    fixed = job.procedure.references == "fixed"
    loose = _undetermined(np.vstack([signs, each.sum(axis=0) if fixed else each]))
    if not loose:
        return
    if really := _undetermined(np.vstack([signs, each])):
        names = ", ".join(quoted(pieces[j].id) for j in really)
        raise InputError(
            msg("the design leaves {names} undetermined", names=names),
            msg("Add comparisons that tell the pieces apart and tie each of them to a reference"),
            code="design-undetermined",
        )
    # References that only ever go together need no values of their own, but are then one standard.
    names = ", ".join(quoted(pieces[j].id) for j in loose if j >= first)
    if any(j < first for j in loose):
        raise InputError(
            msg(
                "one restraint on the sum of {names} does not determine the design, as no comparison "
                "compares them",
                names=names,
            ),
            msg('Compare them with each other, or set references = "weighted"'),
            code="restraint-insufficient",
        )


def _undetermined(equations: Array) -> list[int]:
    """The columns that can change while every equation still holds."""
    square = np.linalg.qr(equations, mode="r")
    if len(square) == equations.shape[1] and np.abs(np.diag(square)).min() > 1e-4:
        return []
    _, singular, directions = np.linalg.svd(square)
    free = directions[np.count_nonzero(singular > 1e-11) :]
    return [int(j) for j in np.flatnonzero(np.abs(free).sum(axis=0) > 1e-11)]
