import shutil
from dataclasses import replace
from decimal import Decimal

import pytest
from jobs import AIR, EXAMPLES, job_file

from masscal.core.errors import InputError
from masscal.metrology.stated import UncertainValue
from masscal.weights.jobfile.simulated import air_density_of, behaviour_of, invented_pieces, read_job_alone

SET = EXAMPLES / "weight-set"
JOB = read_job_alone(SET / "job.toml")
KILOGRAM = JOB.weights[-1]


def alone(**changes):
    return replace(JOB, weights=(replace(KILOGRAM, **changes),))


def test_the_readings_need_not_exist(tmp_path):
    for name in ("job.toml", "logo.png"):
        shutil.copy(SET / name, tmp_path)
    assert len(read_job_alone(tmp_path / "job.toml").weights) == 25


def test_invented_errors():
    pieces = invented_pieces(JOB, 1)
    assert pieces["E2-1kg"].conventional_mass == pytest.approx(999_999.88, abs=1e-6)
    for weight in JOB.weights:
        assert 0 < abs(pieces[weight.id].conventional_mass - float(weight.nominal.base)) < weight.mpe / 3
    assert invented_pieces(alone(), 1)["1 kg"] == pieces["1 kg"] != invented_pieces(JOB, 2)["1 kg"]
    assert invented_pieces(alone(tolerance=None), 1)["1 kg"].conventional_mass == pytest.approx(1e6, abs=3)


def test_a_standard_certified_in_mass():
    standard = replace(
        KILOGRAM.standards[0], basis="mass", error=UncertainValue(0, 0.1), density=UncertainValue(8400, 10)
    )
    # 1 kg × (1 − 1.2/8400) / (1 − 1.2/8000) = 1 kg + 7.144 mg
    piece = invented_pieces(alone(standards=(standard,)), 1)["E2-1kg"]
    assert (piece.conventional_mass, piece.density) == pytest.approx((1_000_007.144, 8400), abs=1e-3)


def test_a_shared_id():
    with pytest.raises(InputError, match='share the id "E2-1kg"'):
        invented_pieces(alone(id="E2-1kg"), 1)


@pytest.mark.parametrize(
    ("stated", "simulated"), [(0.01, "0.01"), (0.05, "0.01"), (100, "100"), (0, "0.001")]
)
def test_behaviour(stated, simulated):
    behaviour = behaviour_of(replace(KILOGRAM.comparator, resolution=stated), 1)
    assert (behaviour.resolution, behaviour.noise) == (Decimal(simulated), pytest.approx(0.7 * 0.025))


def test_air(tmp_path):
    assert air_density_of(JOB) == 1.2
    assert air_density_of(read_job_alone(job_file(tmp_path, more=AIR))) == pytest.approx(1.1993, abs=1e-4)
