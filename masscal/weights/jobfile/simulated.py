"""From a job to what the simulator needs: true masses, the comparator's behaviour and the air."""

import os
import random
from decimal import Decimal
from pathlib import Path

from comparators.simulator import Behaviour, Piece
from comparators.simulator.pan import FINEST
from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.inputs.forms import check, read_toml
from masscal.inputs.jobfile import StrPath
from masscal.metrology.air import CONVENTIONAL_AIR_DENSITY, FORMULAS
from masscal.metrology.buoyancy import CONVENTIONAL_DENSITY, conventional_minus_mass
from masscal.metrology.densities import known_density
from masscal.metrology.weighing import ComparatorData, Cycle, Standard
from masscal.weights.calculation.climate import recorded_density
from masscal.weights.calculation.job import Job, Weight
from masscal.weights.jobfile.build import build_job
from masscal.weights.jobfile.schema import JobFile

_ERROR_WITHOUT_CLASS = 3e-6  # relative
_NOISE = 0.7  # of the stated repeatability, so that an honest run seldom raises a finding
_DRIFT = 0.2  # of the noise, a loading


def read_job_alone(path: StrPath) -> Job:
    """The job without its table of readings, which need not exist yet."""
    with located(file=os.fspath(path)):
        return build_job(check(JobFile, read_toml(path)), Path(path).parent)


def standards_of(job: Job) -> list[Standard]:
    """The references and check standards of a design, or else the standards of each weight."""
    if job.design:
        return [*job.design.references, *(check.standard for check in job.design.checks)]
    return [standard for weight in job.weights for standard in weight.standards]


def invented_pieces(job: Job, seed: int | None) -> dict[str, Piece]:
    """Standards as certified, and weights with an error that depends on the seed and their id alone."""
    pieces = {standard.id: _certified(standard) for standard in standards_of(job)}
    for weight in job.weights:
        if weight.id in pieces:
            raise InputError(
                msg(
                    "a weight and a standard share the id {weight}, so the simulator cannot tell which is on "
                    "its pan",
                    weight=quoted(weight.id),
                ),
                msg("Give one of them another id"),
                code="duplicate-id",
            )
        nominal = float(weight.nominal.base)
        limit = float(weight.mpe) / 3 if weight.mpe else nominal * _ERROR_WITHOUT_CLASS
        error = random.Random(None if seed is None else f"{seed} {weight.id}").uniform(-limit, limit)
        pieces[weight.id] = Piece(nominal + error, _density(weight))
    return pieces


def behaviour_of(
    comparator: ComparatorData, seed: int | None, air_density: float = CONVENTIONAL_AIR_DENSITY
) -> Behaviour:
    """A simulated comparator that performs a little better than the job states."""
    resolution = Behaviour.resolution
    if comparator.resolution:
        # Downwards, so that the rounding stays inside what the budget allows for.
        resolution = max(Decimal(10) ** Decimal(f"{comparator.resolution:.9g}").adjusted(), FINEST)
    # (B1 + B2 − A1 − A2)/2 scatters as much as one loading does.
    noise = _NOISE * (comparator.repeatability.u if comparator.repeatability else float(resolution))
    return Behaviour(
        resolution=resolution, noise=noise, drift=_DRIFT * noise, air_density=air_density, seed=seed
    )


def comparators_for(job: Job, pieces: list[str]) -> list[ComparatorData]:
    """The comparators on which the job weighs this load. A standard may be used on several."""
    load = set(pieces)
    if job.design:
        return [c.comparator for c in job.design.comparisons if load in map(set, c.loads)]
    return [w.comparator for w in job.weights if w.id in load or load >= {s.id for s in w.standards}]


def air_density_of(job: Job) -> float:
    """The air density that the job itself states, or else 1.2 kg/m3."""
    unrecorded = Cycle(label="", difference=None)
    stated = recorded_density(job.air, unrecorded, FORMULAS[job.procedure.air_formula])
    return CONVENTIONAL_AIR_DENSITY if stated is None else stated


def _certified(standard: Standard) -> Piece:
    value, density = float(standard.nominal.base) + standard.error.value, _density(standard)
    if standard.basis == "mass":
        value += float(conventional_minus_mass(value, 1 / density))
    return Piece(value, density)


def _density(piece: Standard | Weight) -> float:
    stated = known_density(piece)
    return stated.value if stated else CONVENTIONAL_DENSITY
