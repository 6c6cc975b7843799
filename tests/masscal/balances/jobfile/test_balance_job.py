from decimal import Decimal

import pytest

import masscal
from masscal.balances.jobfile.build import read_balance_job
from tests.support.balance_jobs import INVENTED, calibrated, changed
from tests.support.jobs import EXAMPLES, codes, refusal

REPEATS = 'readings = ["100.0001 g", "100.0000 g", "100.0001 g", "100.0002 g", "100.0001 g", "100.0000 g"]'
MOVED = 'readings = ["100.0001 g", "100.0002 g", "100.0000 g", "99.9999 g", "100.0001 g"]'
LAST = 'reading = "220.0001 g"'
SINGLE = 'max = "220 g"\nd = "0.1 mg"'


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({'max = "220 g"': 'max = "210 g"'}, "[[errors]] entry 10: the load of 220 g is above Max, 210 g"),
        ({LAST: f'{LAST}\ntare = "1 g"'}, "on a tare of 1 g is above Max"),
        ({LAST: 'reading = "220.0001 mg"'}, '"220.0001 g" would fit'),
        ({LAST: 'reading = "200.0001 g"'}, "200.0001 g is far from the load of 220 g"),
        ({LAST: "reading = 220.0001"}, "has no unit"),
        ({LAST: 'id = "top"'}, '[[errors]] "top": this test has no readings'),
        ({LAST: f'{LAST}\nreadings = ["220 g"]'}, "both reading and readings"),
        ({LAST: f"{LAST}\nrange = 2"}, "range is for a balance with several ranges"),
        ({LAST: f'{LAST}\nsubstituted = "22 g"'}, "substituted = 22 g is far from"),
        ({'["E2-50"]': '["E2-5O"]'}, 'no weight "E2-5O" among the standards. Write "E2-50"'),
        ({'["E2-100", "E2-50"]': '["E2-50", "E2-50"]'}, '"E2-50" is named twice'),
        ({'id = "E2-20"': 'id = "E2-50"'}, "is used twice"),
        ({REPEATS: 'readings = ["100 g"]'}, "cannot be estimated from one reading"),
        ({REPEATS: f'{REPEATS}\nzeros = ["0 g", "0 g"]'}, "2 zeros for 6 readings"),
        ({REPEATS: f'{REPEATS}\nload = "50 g"'}, "its weights add up to 100 g"),
        ({MOVED: f'{MOVED}\ncentres = ["100 g"]'}, "1 centres for 4 positions"),
        ({'d = "0.1 mg"': ""}, '[balance]: "d" is missing'),
        ({'d = "0.1 mg"': 'd = "0.1 kg"'}, "does not suit Max"),
        ({'d = "0.1 mg"': 'd = "0 mg"'}, "not above zero"),
        ({SINGLE: f'{SINGLE}\nservice_d = "1 mg"'}, "coarser than d"),
        ({SINGLE: 'ranges = [{ max = "220 g", d = "1 mg" }, { max = "80 g", d = "1 mg" }]'}, "do not rise"),
        ({'{ mpe = "1 mg" }': '{ up_to = "200 g", mpe = "1 mg" }'}, "ends below Max"),
        ({'"1.5 ppm/K"': '"1.5 /K"'}, "not a plausible temperature coefficient"),
        ({'"84.3172 g"': '"843.172 g"'}, '[[bodies]] "Glass sinker": the reading 843.172 g is above Max'),
        ({"safety_factor": "safety_facter"}, 'Write "safety_factor"'),
    ],
)
def test_a_slip_is_refused_by_name(tmp_path, changes, said):
    with pytest.raises(masscal.InputError) as caught:
        calibrated(tmp_path, changes)
    assert said in str(caught.value)
    assert caught.value.file.endswith("job.toml")


def test_each_kind_of_job_names_its_command():
    assert "`masscal balance`" in refusal(INVENTED)
    with pytest.raises(masscal.InputError, match="`masscal balance`"):
        masscal.design(INVENTED)
    with pytest.raises(masscal.InputError, match="`masscal calibrate`"):
        masscal.balance(EXAMPLES / "gta22-annex-3.toml")
    with pytest.raises(masscal.InputError, match='Write "cg18"'):
        masscal.balance(INVENTED, method="cg-18")


def test_zeros_before_and_after_are_averaged(tmp_path):
    job = read_balance_job(changed(tmp_path, {LAST: f'{LAST}\nzero = ["0.1 mg", "0.4 mg"]'}))
    assert job.tests.errors[-1].indications == (Decimal("220000.1") - Decimal("0.25"),)


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (MOVED, "0.1 -0.1 -0.2 0"),
        ('readings = ["0 mg", "0.1 mg", "-0.1 mg", "-0.2 mg", "0 mg"]', "0.1 -0.1 -0.2 0"),
        (f'{MOVED}\nzeros = ["0.1 mg", "0.1 mg", "0 mg", "-0.1 mg"]', "0 -0.2 -0.2 0.1"),
        (f'{MOVED}\ncentres = ["100 g", "100 g", "100.0001 g", "100.0002 g"]', "0.2 0 -0.2 -0.1"),
    ],
)
def test_the_four_ways_of_testing_eccentricity(tmp_path, written, expected):
    (test,) = read_balance_job(changed(tmp_path, {MOVED: written})).tests.eccentricity
    assert test.differences == tuple(map(Decimal, expected.split()))


def test_a_last_falling_zero_is_the_return_to_zero(tmp_path):
    job = read_balance_job(changed(tmp_path, more='[[errors]]\nfalling = true\nreading = "0.2 mg"'))
    assert job.tests.zero_return_mg == Decimal("0.2")
    assert job.as_found.zero_return_mg is None
    assert (job.tests.adjusted, job.as_found.adjusted) == (True, False)


def test_a_reading_finer_than_d_is_a_warning(tmp_path):
    assert "reading-finer-than-d" not in codes(masscal.balance(INVENTED))
    coarse = calibrated(tmp_path, {'d = "0.1 mg"': 'd = "1 mg"'})
    assert codes(coarse).count("reading-finer-than-d") == 1
    served = calibrated(tmp_path, {'d = "0.1 mg"': 'd = "1 mg"\nservice_d = "0.1 mg"'})
    assert "reading-finer-than-d" not in codes(served)
