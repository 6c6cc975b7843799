"""`masscal weigh` at a simulated balance, over a real socket."""

import io
import sys
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path

import pytest
from bench import Technician, rows, weigh
from jobs import job_file
from laboratory import ANNA, Laboratory

from comparators.simulator import Behaviour, Fault, Piece, SimulatedComparator, serve
from masscal.balances.calculation.calibration import calibrate_balance
from masscal.balances.jobfile.build import read_balance_job
from masscal.balances.record import compose
from masscal.cli.weigh import weigh as weigh_command
from masscal.core.errors import InputError, MasscalError
from masscal.inputs.journal import rows_of
from masscal.record.store import Record

SPAN = 5e-5
TRUE = {"A": 50_000.02, "B": 100_000.05, "C": 49_999.97}
HEAD = """
[job]
id = "B1"
[procedure]
temperature_range = "2 K"
[balance]
max = "220 g"
d = "0.1 mg"
unit = "g"
adjusted = true
""" + "".join(
    f'[[standards]]\nid = "{name}"\nnominal = "{round(mass / 1000)} g"\nclass = "E2"\n'
    'drift_limit = "0.05 mg"\n'
    f'error = {{ value = "{mass - round(mass, -3):.2f} mg", U = "0.05 mg", k = 2 }}\n'
    for name, mass in TRUE.items()
)
LOADS = ([], ["A"], ["B"], ["A", "B"], ["A", "B", "C"])
REPEATED = '[[repeatability]]\nweights = ["B"]\n'
MOVED = '[[eccentricity]]\nweights = ["B"]\n'
ERRORS = "".join(f"[[errors]]\nweights = {load}\n" for load in LOADS)
TESTS = REPEATED + MOVED + ERRORS


@contextmanager
def balance(*faults, noise=0.0):
    pieces = {name: Piece(mass * (1 + SPAN)) for name, mass in TRUE.items()}
    device = SimulatedComparator(
        "mt-sics", pieces, Behaviour(Decimal("0.1"), noise=noise, seed=1, faults=faults)
    )
    with serve(device) as served:
        device.keys = {"protocol": "mt-sics", "port": served.url, "settle": 0}
        device.options = [text for key, value in device.keys.items() for text in (f"--{key}", str(value))]
        yield device


@pytest.fixture
def sit(tmp_path, monkeypatch, capsys):
    """Weighs in this process, and gives the prompts."""

    def sit(tests, answers="\n" * 99, changes=None, **options):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(answers.encode()), encoding="utf-8"))
        weigh_command(job_file(tmp_path, changes, tests, text=HEAD), **options)
        shown = capsys.readouterr()
        sit.warnings = shown.err
        return [line.split("   (")[0] for line in shown.out.splitlines() if line.startswith("Place")]

    sit.path = tmp_path / "job.toml"
    return sit


def test_a_kill_loses_nothing_and_the_span_error_comes_back_within_U(tmp_path):
    path = job_file(tmp_path, more=TESTS, text=HEAD)
    with balance(noise=0.08) as device:
        with Technician(path, *device.options) as technician:
            technician.loadings(13)
            assert "B at position 2, front left" in technician.prompt()
        before = rows(path)
        assert len(before) == 13
        done = weigh(path, *device.options)
    assert "1 complete test on file" in done.stdout
    assert done.stdout.count("\nPlace") == 10 + 2 * len(LOADS)
    assert rows(path)[:13] == before
    assert [row["position"] for row in rows(path)[14:23:2]] == list("12345")
    # Identification, reading and the simulator's own line: nothing that zeroes, tares or adjusts.
    assert {c.split()[0] for c in device.commands} <= {b"I2", b"I3", b"I4", b"SI", b"SIM:LOAD"}

    result = calibrate_balance(read_balance_job(path))
    assert "simulated-readings" in [finding.code for finding in result.findings]
    for load, found in zip(LOADS, result.outcome.loads, strict=True):
        assert abs(found.error_mg - SPAN * sum(TRUE[name] for name in load)) <= found.U_mg < 1


def test_with_lab_the_rows_go_into_the_record_and_its_copy(tmp_path):
    lab, text = tmp_path / "lab.db", HEAD[: HEAD.index("[[standards]]")]
    with Record.create(str(lab)) as record:
        Laboratory(record).confirm_the_real_clock()
    path = job_file(tmp_path, more='[[errors]]\n[[errors]]\nweights = ["W100"]', text=text)
    options = ("--lab", lab, "--by", "Anna", "--protocol", "manual")
    assert "stopped before the end" in weigh(path, *options, answers="0\n0.0001\n0\n", status=2).stderr
    assert weigh("B1", *options, answers="0.0001\n100.0004\n").stdout.count("\nPlace") == 2
    assert len(rows(path)) == 3
    with Record(str(lab)) as record:
        stored = rows_of(compose.ready(record, ANNA, "B1").content())
    assert [row["digits"] for row in stored] == ["0", "0.0001", "0", "0.0001", "100.0004"]


@pytest.mark.parametrize("fault", ["restart", "unit", "resolution", "disconnect"])
def test_a_broken_series_stays_on_file_and_is_weighed_again(sit, fault):
    with balance(Fault(fault, 4)) as device:
        assert len(sit(REPEATED + '[[errors]]\nreading = "0 g"', **device.keys)) == 4 + 10
    first = [row for row in rows(sit.path) if row["cycle"] == "1"]
    assert len(first) == 4
    assert first[-1]["excluded"]
    (test,) = read_balance_job(sit.path).tests.repeatability
    assert [float(each) for each in test.indications] == pytest.approx([100_005.05] * 5, abs=0.11)


def test_an_overload_never_becomes_a_mass(sit):
    with balance(Fault("overload", 2, None)) as device, pytest.raises(MasscalError, match="Tried 3 times"):
        sit(REPEATED, **device.keys)
    assert [row["load"] for row in rows(sit.path)] == ["zero 1 of 10"]


def test_typed_readings_with_ballast_and_a_return_to_zero(sit):
    tests = '[[errors]]\nweights = ["B"]\nsubstituted = "100 g"\n[[errors]]\nweights = ["B"]\n'
    answers = "0.0001\n100.0003\n99.5001\n199.5006 g\n0.0003\n"
    assert sit(f"{tests}[[errors]]\nfalling = true", answers, protocol="manual") == [
        "Place nothing on the pan, for the zero",
        "Place B at the centre",
        "Place ballast 1 instead of B, to about the same indication",
        "Place ballast 1 + B at the centre, without clearing the pan",
        "Place nothing on the pan",
    ]
    assert not sit.warnings
    job = read_balance_job(sit.path)
    first, second = job.tests.errors
    assert (first.indications, first.substituted) == ((Decimal("100000.2"),), 99_500)
    assert (second.indications, job.tests.zero_return_mg) == ((Decimal("199500.5"),), Decimal("0.2"))
    assert not job.simulated


def test_as_found_comes_first_and_inline_tests_are_skipped(sit):
    tests = '[[errors]]\nreading = "0 g"\n[[errors]]\nweights = ["A"]\ntare = "20 g"\n'
    tests += '[[errors]]\nweights = ["B"]\nstage = "as-found"'
    prompts = sit(tests, "0\n100.01\n20.0\n70.001\n", protocol="manual")
    assert prompts[1:3] == ["Place B at the centre", "Place preload 20 g alone, for the zero"]
    job = read_balance_job(sit.path)
    assert (job.as_found.errors[0].indications, job.tests.errors[1].indications) == ((100_010,), (50_001,))
    assert sit(tests, "", protocol="manual") == []
    with pytest.raises(InputError, match='the job now has "preload 30 g'):
        read_balance_job(job_file(sit.path.parent, more=tests.replace("20 g", "30 g"), text=HEAD))


def test_a_wrong_weight_is_pointed_out_and_an_edited_test_is_weighed_again(sit):
    sit('[[errors]]\nweights = ["A"]', "0\n100.0001\n", protocol="manual")
    assert "for a load of 50 g" in sit.warnings
    sit('[[errors]]\nweights = ["B"]', "0\n100.0002\n", protocol="manual")
    assert 'was weighed with "A"' in sit.warnings
    assert len(rows(sit.path)) == 4
    assert read_balance_job(sit.path).tests.errors[0].indications == (Decimal("100000.2"),)


def test_the_simulator_follows_several_intervals_and_keeps_to_its_own_file(sit):
    intervals = 'intervals = [{ max = "80 g", d = "0.1 mg" }, { max = "220 g", d = "2 mg" }]'
    tests = '[[eccentricity]]\nload = "120 g"\n' + ERRORS
    assert len(sit(tests, changes={'max = "220 g"\nd = "0.1 mg"': intervals}, simulate=True)) == 20
    job = read_balance_job(sit.path, target := sit.path.with_name("job.simulated.csv"))
    assert job.simulated
    assert job.tests.errors[-1].indications[0] == pytest.approx(Decimal(200_000), abs=12)
    with pytest.raises(MasscalError, match="must not be added"):
        sit(tests + REPEATED, protocol="manual", readings=target)


@pytest.mark.parametrize(
    ("tests", "options", "words"),
    [
        ('[[repeatability]]\nload = "250 g"', {}, "above Max"),
        ('[[errors]]\nweights = ["Z"]', {}, 'no standard "Z"'),
        ("[[eccentricity]]", {}, "the load is missing"),
        (REPEATED, {"weight": ["errors 1"]}, 'no test "errors 1"'),
        (REPEATED, {"cycles": 3}, "--cycles does not apply"),
        (REPEATED, {"protocol": "sbi"}, r"\[balance\]: the port is missing"),
    ],
)
def test_a_bad_job_is_refused_before_the_first_loading(sit, tests, options, words):
    with pytest.raises(InputError, match=words):
        sit(tests, "", **{"protocol": "manual"} | options)


def test_the_example_table():
    job = read_balance_job(Path(__file__).parents[4] / "examples/balances/from-a-table/balance.toml")
    assert job.tests.eccentricity[0].differences == tuple(map(Decimal, ("-0.2", "0.1", "0.1", "-0.1")))
    assert job.tests.errors[3].indications == (Decimal("150000.4"),)
