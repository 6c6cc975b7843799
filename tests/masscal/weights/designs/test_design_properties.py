"""Invented designs, against the physics written out here and against a substitution."""

import math
from dataclasses import replace

import built
import numpy as np
import pytest
from built_designs import compared, design, from_signs, reference, three_one, unknown

from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import Air, SensitivityWeight
from masscal.weights.calculation.calibration import calibrate_job
from masscal.weights.calculation.estimate import Sampling
from masscal.weights.calculation.job import Design, Series
from masscal.weights.designs.prediction import predict
from masscal.weights.designs.solution import solve

DECADE = [(-1, 1, 1, 1, 1, 0), (-1, 1, 1, 1, 0, 1), (0, -1, 1, 1, 1, 0), (0, -1, 1, 1, 0, 1),
          (0, 0, 1, -1, 1, -1), (0, 0, 1, -1, -1, 1), (0, 0, -1, 0, 1, 1), (0, 0, 0, -1, 1, 1)]  # fmt: skip


class World:
    """Decades below 1 kg, whose true masses, densities, heights and air are known."""

    def __init__(self, seed, decades):
        self.random = random = np.random.default_rng(seed)
        self.nominal = np.array(
            [10**6] + [n * 10 ** (5 - d) for d in range(decades) for n in (5, 2, 2, 1, 1)]
        )
        k = len(self.nominal)
        self.names = [f"w{j}" for j in range(k)]
        self.signs = np.zeros((8 * decades, k))
        for d in range(decades):
            self.signs[8 * d : 8 * d + 8, 5 * d : 5 * d + 6] = DECADE
        self.errors = random.normal(0, 1e-6 * self.nominal + 0.002)
        self.density, self.height = random.uniform(7000, 9000, k), random.uniform(0, 0.04, k)
        self.air, self.warming = random.uniform(1.1, 1.25, 8 * decades), random.uniform(-2, 3, 8 * decades)
        self.u = 1e-8 * np.abs(self.signs) @ self.nominal / 2 + 2e-4

    def forces(self, density, air):
        volume = (1 + 5e-5 * self.warming[:, None]) / density
        return self.signs * (1 - air[:, None] * volume - 3e-7 * self.height)

    def differences(self):
        return self.forces(self.density, self.air) @ (self.nominal + self.errors)

    def job(self, held, differences, **settings):
        own = [
            {"density": UncertainValue(rho, 2), "expansion": 5e-5, "centre_height": UncertainValue(h, 0)}
            for rho, h in zip(self.density, self.height, strict=True)
        ]
        airs = [{"density": a, "temperature": 20 + t} for a, t in zip(self.air, self.warming, strict=True)]
        rows = zip(self.signs, differences, airs, self.u, strict=True)
        return design(
            [
                reference(self.names[j], self.nominal[j], self.errors[j], 0.02, basis="mass", **own[j])
                for j in held
            ],
            [unknown(name, self.nominal[j], **own[j]) for j, name in enumerate(self.names) if j not in held],
            [from_signs(self.names, s, cycles=built.cycles(d, air=[a]), u=u) for s, d, a, u in rows],
            air=Air(density=UncertainValue(math.nan, 0.002)),
            **{"measurand": "mass", "indication": "apparent"} | settings,
        )


@pytest.mark.parametrize("references", ["fixed", "weighted"])
@pytest.mark.parametrize("seed", range(6))
def test_known_masses_come_back_from_references_anywhere_in_the_chain(seed, references):
    world = World(seed, decades=seed + 1)
    held = sorted(world.random.choice(len(world.names), 1 + seed % 3, replace=False))
    result = solve(world.job(held, world.differences(), references=references))
    assert [w.error_mg for w in result.weights] == pytest.approx(np.delete(world.errors, held), abs=2e-5)
    assert max(abs(o.residual_mg) for o in result.observations) < 1e-5


def test_the_covariance_is_that_of_repeating_the_whole_experiment():
    world = World(11, decades=2)
    job, random, solved = world.job([0], world.differences()), world.random, []
    for _ in range(4000):
        forces = world.forces(random.normal(world.density, 2), world.air + random.normal(0, 0.002))
        known = forces @ world.nominal + forces[:, 0] * random.normal(world.errors[0], 0.02)
        rest = (random.normal(world.differences(), world.u) - known) / world.u
        solved.append(np.linalg.lstsq(forces[:, 1:] / world.u[:, None], rest)[0])
    result = solve(job, Sampling(draws=50_000))
    u = np.array([w.gum_u_mg for w in result.weights])
    assert np.cov(np.transpose(solved)) / np.outer(u, u) == pytest.approx(
        np.array(result.covariance_mg2) / np.outer(u, u), abs=0.07
    )
    assert [w.monte_carlo.u_mg for w in result.weights] == pytest.approx(u, rel=0.015)


def test_good_designs_are_seldom_flagged_and_a_wrong_comparison_is_named():
    world = World(3, decades=2)
    noisy = [world.random.normal(world.differences(), world.u) for _ in range(60)]
    assert sum(any(o.suspect for o in solve(world.job([0], d)).observations) for d in noisy) <= 1
    noisy[0][12] += 15 * world.u[12]
    result = solve(world.job([0], noisy[0]))
    assert result.observations[12].suspect
    assert result.blocked


@pytest.mark.parametrize("method", ["gta22", "r111"])
@pytest.mark.parametrize(
    "settings",
    [
        {"buoyancy": "none"},
        {"buoyancy": "bound"},
        {"air": built.sensors(pressure=(950, 0.5))},
        {"air": built.sensors(pressure=(950, 0.5)), "measurand": "mass"},
        {"air": Air(density=UncertainValue(1.2, 0.06))},
    ],
)
def test_two_pieces_give_what_a_substitution_gives(method, settings):
    added = SensitivityWeight(UncertainValue(5, 0.01), UncertainValue(5.02, 0.02))
    comparator = built.comparator(sensitivity_weight=added, eccentricity=UncertainValue(0, 0.02))
    standard = built.standard(calibration_air_density=1.19)
    weight = built.weight(
        density=UncertainValue.within(7900, 900),
        comparator=comparator,
        standards=(standard,),
        extra={"magnetism": UncertainValue(0, 0.03)},
    )
    job = built.job(weight, method=method, scope={"100 g": 0.3}, **settings)
    comparison = replace(compared(["100 g"], "W100", cycles=weight.cycles, comparator=comparator), id="1")
    two = Design(references=(standard,), comparisons=(comparison,))
    (ours,) = solve(replace(job, weights=(replace(weight, cycles=()),), design=two)).weights
    (theirs,) = calibrate_job(job).weights
    assert built.lines(ours) == pytest.approx(built.lines(theirs), rel=1e-3, abs=1e-6)
    for name in ("error_mg", "U_mg", "buoyancy_correction_mg"):
        assert getattr(ours, name) == pytest.approx(getattr(theirs, name), rel=1e-4, abs=1e-8)
    assert (ours.reported, ours.conformity.reason) == (theirs.reported, theirs.conformity.reason)
    assert built.codes(ours) == built.codes(theirs)


def test_a_prediction_is_the_uncertainty_of_the_planned_cycles():
    job = three_one(9, -4, 77, comparator=built.plain_comparator(0.02), cycles=4)
    assert predict(job).weights[0].u_mg == pytest.approx(math.sqrt(2 / 3) * 0.02 / 2)
    assert not predict(job).blocked


def test_days_that_differ_are_no_residual():
    days = [Series(id=day, within=UncertainValue(0, 0.001), between=UncertainValue(0, 0.1)) for day in "ab"]
    rows = [
        compared("X", "S", d, series=day) for day, d in zip("aabb", (0.1, 0.101, 0.3, 0.301), strict=True)
    ]
    result = solve(design([reference("S", 1e5)], [unknown("X", 1e5)], rows, series=days))
    assert (result.weights[0].error_mg, result.weights[0].u_mg) == pytest.approx((0.2005, 0.1), rel=1e-4)
    assert not result.findings


def test_references_add_linearly_unless_their_correlation_is_known_or_they_are_weighted():
    pair = [reference("A", 5e4, 0.1, 0.03), reference("B", 5e4, 0.2, 0.04)]
    job = design(pair, [unknown("X", 1e5)], [compared("X", "A B", 0.5, u=1e-6)])
    known = replace(job, correlations={frozenset("AB"): 0.5})
    weighted = replace(job, procedure=replace(job.procedure, references="weighted"))
    found = [solve(each).weights[0] for each in (job, known, weighted)]
    assert [w.error_mg for w in found] == pytest.approx([0.8] * 3)
    assert [w.u_mg for w in found] == pytest.approx([0.07, math.sqrt(0.0025 + 0.0012), 0.05])
