"""What a design must be before anything is weighed."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from statistics import fmean
from string import ascii_uppercase

import numpy as np

from masscal.core.errors import InputError, located, quoted, suggest
from masscal.core.rounding import mass_figure
from masscal.metrology.classes import r111_mpe
from masscal.metrology.weighing import Piece
from masscal.uncertainty.correlation import Array
from masscal.weights.calculation.job import Comparison, Design, Job

Sides = tuple[tuple[str, ...], tuple[str, ...]]  # minus, then plus


def design_of(job: Job) -> Design:
    if job.design is None or not job.design.comparisons:
        raise InputError("the job has no comparisons", "Give [[comparisons]], or use masscal calibrate")
    return job.design


def pieces_of(job: Job) -> list[Piece]:
    """The columns of the design matrix: weights, check standards, references."""
    design = design_of(job)
    return [*job.weights, *(check.standard for check in design.checks), *design.references]


def sides_of(comparison: Comparison) -> list[Sides]:
    """B − A; and in a circular weighing C − B and so on."""
    return list(pairwise(comparison.loads))


def design_matrix(pieces: Sequence[Piece], rows: Sequence[Sides]) -> Array:
    column = {piece.id: j for j, piece in enumerate(pieces)}
    signs = np.zeros((len(rows), len(pieces)))
    for i, (minus, plus) in enumerate(rows):
        for name in minus:
            signs[i, column[name]] -= 1
        for name in plus:
            signs[i, column[name]] += 1
    return signs


def nominal_gap(pieces: Mapping[str, Piece], sides: Sides) -> float:
    minus, plus = (sum(pieces[name].nominal.base for name in side) for side in sides)
    return float(plus - minus)


def check_design(job: Job) -> None:
    """Refuse a design that could only give a wrong number, or none. It needs no readings."""
    design, pieces = design_of(job), pieces_of(job)
    if not design.references:
        raise InputError("the design has no reference", "Give at least one standard of known value")
    for name in _repeated([piece.id for piece in pieces]):
        raise InputError(
            f"{quoted(name)} stands twice among the weights, check standards and references",
            "Give each piece its own id and one role: a reference cannot also be solved for",
        )
    for name in _repeated([comparison.id for comparison in design.comparisons]):
        raise InputError(f"two comparisons are named {quoted(name)}", "Give each its own id")
    for weight in job.weights:
        if weight.cycles or weight.before_adjustment:
            raise InputError(
                f"weight {quoted(weight.id)} has readings of its own, which a design would not use",
                "Give them as a comparison",
            )
    by_id = {piece.id: piece for piece in pieces}
    for comparison in design.comparisons:
        with located(place=f"comparison {quoted(comparison.id)}"):
            _check_loads(comparison, by_id)
            _check_nominal_values(comparison, by_id)
    _check_determined(job, pieces)


def _repeated(names: Sequence[str]) -> Iterator[str]:
    return (name for name, count in Counter(names).items() if count > 1)


def _check_loads(comparison: Comparison, pieces: Mapping[str, Piece]) -> None:
    loads = comparison.loads
    if len(loads) < 2 or not all(loads):
        raise InputError("it has an empty side", "Name at least one piece on each side")
    if len(loads) > (len(ascii_uppercase) if comparison.circular else 2):
        raise InputError(f"it has {len(loads)} loads", "Give two, or up to 26 in a circular weighing")
    names = [name for load in loads for name in load]
    for name in names:
        if name not in pieces:
            raise InputError(f"there is no weight or standard {quoted(name)}", suggest(name, pieces))
    for name in _repeated(names):
        where = "twice on one side" if any(load.count(name) > 1 for load in loads) else "on both sides"
        raise InputError(f"{quoted(name)} is {where}", "Name each piece once in a comparison")
    if comparison.u is not None and not comparison.u > 0:
        raise InputError("its u is not above zero", "State its standard uncertainty, or leave u out")


def _check_nominal_values(comparison: Comparison, pieces: Mapping[str, Piece]) -> None:
    comparator, loads = comparison.comparator, comparison.loads
    reach = comparator.weighing_range
    for i, load in enumerate(loads[1:], 1):
        gap = max((nominal_gap(pieces, (other, load)) for other in loads[:i]), key=abs)
        if reach is not None and abs(gap) > reach:
            raise InputError(
                f"its sides differ by {mass_figure(abs(gap))} in nominal value, "
                f"beyond the range of comparator {quoted(comparator.id)}, {mass_figure(reach)}",
                "Name the pieces that were on the pan, and check their nominal values",
            )
        gap = nominal_gap(pieces, (loads[0], load))
        # Within a stated range a small tare need not show, since the errors may be as large.
        if not gap or (reach is not None and abs(gap) <= _largest_error(loads[0] + load, pieces)):
            continue
        shown = _indicated(comparison, ascii_uppercase[i])
        if shown is None and reach is None:
            raise InputError(
                f"its sides differ by {mass_figure(abs(gap))} in nominal value",
                f"Check its pieces, or give comparator {quoted(comparator.id)} its weighing_range",
            )
        if shown is not None and abs(shown - gap) > abs(gap) / 2:
            raise InputError(
                f"its sides differ by {mass_figure(gap)} in nominal value, "
                f"but the readings differ by {mass_figure(shown)}",
                "Name the pieces that were on the pan, and check their nominal values",
            )


def _largest_error(names: Sequence[str], pieces: Mapping[str, Piece]) -> float:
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


def _check_determined(job: Job, pieces: Sequence[Piece]) -> None:
    design = design_of(job)
    signs = design_matrix(pieces, [sides for each in design.comparisons for sides in sides_of(each)])
    first = len(pieces) - len(design.references)
    for j, reference in enumerate(design.references, first):
        if not signs[:, j].any():
            raise InputError(
                f"reference {quoted(reference.id)} is in no comparison", "Compare it, or leave it out"
            )
    each = np.eye(len(pieces))[first:]
    fixed = job.procedure.references == "fixed"
    loose = _loose(np.vstack([signs, each.sum(axis=0) if fixed else each]))
    if not loose:
        return
    if really := _loose(np.vstack([signs, each])):
        names = ", ".join(quoted(pieces[j].id) for j in really)
        raise InputError(
            f"the design leaves {names} undetermined",
            "Add comparisons that tell the pieces apart and tie each of them to a reference",
        )
    # References that only ever go together need no values of their own, but are then one standard.
    names = ", ".join(quoted(pieces[j].id) for j in loose if j >= first)
    if any(j < first for j in loose):
        raise InputError(
            f"one restraint on the sum of {names} cannot fix the design, as nothing compares them",
            'Compare them with each other, or set references = "weighted"',
        )


def _loose(equations: Array) -> list[int]:
    """The columns that can change while every equation still holds."""
    square = np.linalg.qr(equations, mode="r")
    if len(square) == equations.shape[1] and np.abs(np.diag(square)).min() > 1e-4:
        return []
    _, singular, directions = np.linalg.svd(square)
    free = directions[np.count_nonzero(singular > 1e-11) :]
    return [int(j) for j in np.flatnonzero(np.abs(free).sum(axis=0) > 1e-11)]
