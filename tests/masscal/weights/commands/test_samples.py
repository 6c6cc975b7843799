"""Means of samples, frozen displays and uneven times, from the bench or a table to the result."""

from datetime import datetime, timedelta, timezone

import pytest
from bench import JOB, SECOND, comparator, job, rows, weigh
from jobs import codes, figures, job_file

import masscal
from comparators.simulator import Fault
from masscal.inputs.journal import content_of

SAMPLES = {'id = "C"': 'id = "C"\nsamples = 2', "cycles = 3": "cycles = 1"}
TEN_D = {'"0.02 mg"': '"0.1 mg"'}
CIRCLE = (
    JOB.replace("[procedure]\ncycles = 3\n", "")
    + SECOND
    + '[[comparisons]]\nid = "O"\nloads = ["S", "W", "X"]\ndrift = "{drift}"\n'
)
NOON = datetime(2026, 3, 29, 12)


def table(path, readings):
    """Each is a weight, a cycle, a load, a reading in mg and a time."""
    lines = (",".join(map(str, each)) for each in readings)
    target = path.with_name("table.csv")
    target.write_text("\n".join(["weight,cycle,load,reading [mg],time", *lines]), encoding="utf-8")
    return target


def all_codes(path, readings=None):
    result = masscal.calibrate(path, readings=readings)
    return {f.code for f in (*result.job.findings, *(f for w in result.weights for f in w.findings))}


def resolution_line(weight):
    return next(line.u_mg for line in weight.budget if line.name == "resolution")


def test_means_continue_a_file_of_single_readings_and_keep_their_samples(tmp_path):
    with comparator() as device:
        weigh(job(tmp_path, {"cycles = 3": "cycles = 1"}), *device.options)
        (single,) = masscal.calibrate(tmp_path / "job.toml").weights
        path = job(tmp_path, SAMPLES | {"cycles = 3": "cycles = 2"})
        weigh(path, *device.options)
    assert [row["digits"] for row in rows(path)[3:5]] == ["100.00010", "100.0001000"]
    sample = r"100.00010 <S S  100.00010 g\r\n>"
    assert rows(path)[4]["frame"] == f"mean of 2: {sample}; {sample}"
    (weight,) = masscal.calibrate(path).weights
    assert weight.determinations_mg == (0.25, 0.25)
    assert codes(weight) == codes(single)
    assert resolution_line(weight) == resolution_line(single)


@pytest.mark.parametrize(("frame", "tripped"), [("mean of 100: …", False), ("<frame>", True)])
def test_the_digits_of_a_mean_are_not_taken_for_another_unit(tmp_path, frame, tripped):
    values = iter(["0.0000", "0.0001", "0.0002", "0.0001"] * 3)
    common = {"weight": "W", "frame": frame, "source": "instrument"}
    cells = [common | {"cycle": n, "load": x, "reading [mg]": next(values)} for n in "123" for x in "ABBA"]
    (target := tmp_path / "means.csv").write_bytes(content_of(cells))
    assert ("readings-far-below-d" in all_codes(job(tmp_path), target)) == tripped


def test_a_display_that_freezes_is_found_at_the_bench_and_blocks(tmp_path):
    path = job(tmp_path, TEN_D | {"cycles = 3": "cycles = 5"})
    with comparator(noise=0.1, faults=(Fault("frozen", 9, None),)) as device:
        done = weigh(path, *device.options)
    assert "do not change with the load in cycle 3, 4, 5" in done.stdout + done.stderr
    (found,) = figures("calibrate", path, status=1)["findings"]
    assert (found["code"], found["severity"]) == ("frozen-readings", "blocking")


@pytest.mark.parametrize(("changes", "frozen"), [(TEN_D, True), ({'"0.02 mg"': '"0.004 mg"'}, False)])
def test_twenty_identical_readings(tmp_path, changes, frozen):
    path = job(tmp_path, changes)
    readings = table(path, [("W", n, load, "0.12", "") for n in range(5) for load in "ABBA"])
    assert all_codes(path, readings) & {"frozen-readings", "steady-readings"} == (
        {"frozen-readings"} if frozen else set()
    )


def test_one_weight_of_two_has_determinations_of_zero(tmp_path):
    zeros = 'determinations = ["0.00 mg", "0.00 mg", "0.00 mg", "0.00 mg", "0.00 mg"]\n'
    path = job(tmp_path, TEN_D, f'determinations = ["0.21 mg", "0.34 mg", "0.15 mg"]\n{SECOND}{zeros}')
    (found,) = [f for f in masscal.calibrate(path).job.findings if f.code == "frozen-readings"]
    assert "of X do not change with the load in cycle 1–5" in found.text("en")


def test_a_design_that_is_frozen_across_comparisons_of_one_cycle(tmp_path):
    pairs = [("W", "S"), ("X", "S"), ("X", "W")]
    more = "".join(f'[[comparisons]]\nid = "{b}{a}"\nplus = ["{b}"]\nminus = ["{a}"]\n' for b, a in pairs)
    path = job(tmp_path, TEN_D, SECOND + more)
    readings = table(path, [(b + a, 1, load, "0.12", "") for b, a in pairs for load in "ABBA"])
    assert [f["code"] for f in figures("design", path, "--readings", readings, status=1)["findings"]].count(
        "frozen-readings"
    ) == 3


def circle(tmp_path, gaps, level, drift="linear", clock=lambda time: time, changes=None, status=0):
    path = job_file(tmp_path, changes, text=CIRCLE.replace("{drift}", drift))
    seconds = [sum((gaps * 4)[:n]) for n in range(12)]
    readings = [
        ("O", n // 3 + 1, "ABC"[n % 3], f"{level(n, t):.4f}", clock(NOON + timedelta(seconds=t)))
        for n, t in enumerate(seconds)
    ]
    return figures("design", path, "--readings", table(path, readings), status=status)


def errors(result):
    return [weight["error_mg"] for weight in result["weights"]]


def summer_time(time):
    """The clocks go forward during the weighing."""
    zone = timezone(timedelta(hours=1 + (time.second > 15)))
    return time.replace(tzinfo=timezone(timedelta(hours=1))).astimezone(zone).isoformat()


@pytest.mark.parametrize(
    ("gaps", "level", "options"),
    [
        ([4, 4, 1], lambda _, t: 0.01 * t, {}),
        ([4, 4, 3.4], lambda _, t: 0.01 * t, {}),
        ([4, 4, 1], lambda _, t: 0.01 * t, {"clock": summer_time}),
        ([4, 4, 1], lambda _, t: 0.01 * t + 0.001 * t * t, {"drift": "quadratic"}),
        # Even gaps whose times are rounded, or shared by a round, are still even.
        ([4.4] * 3, lambda n, _: 0.04 * n, {"clock": lambda time: time.replace(microsecond=0)}),
        ([20] * 3, lambda n, _: 0.04 * n, {"clock": lambda time: time.replace(second=0)}),
    ],
)
def test_equal_loads_in_a_drift_come_out_equal(tmp_path, gaps, level, options):
    assert errors(circle(tmp_path, gaps, level, **options)) == pytest.approx([0.10, 0.10], abs=1e-5)


def test_a_frozen_circular_weighing(tmp_path):
    result = circle(tmp_path, [4, 4, 4], lambda *_: 0.12, changes=TEN_D, status=1)
    assert "frozen-readings" in [each["code"] for each in result["findings"]]


@pytest.mark.parametrize(
    ("loads", "offsets", "rate", "bias"),
    [
        ("ABBA", (0, 20, 40, 120), 0.004, -0.12),  # B is read 30 s before A on average
        ("ABA", (0, 80, 100), 0.004, 0.12),
        ("ABBA", (0, 20, 40, 120), 0.0001, None),
        ("ABBA", (0, 20, 100, 120), 0.004, None),  # uneven, but symmetric
        ("ABBA", (0, 27, 61, 92), 0.004, None),  # by hand
    ],
)
def test_a_drift_that_uneven_times_leave_in_a_cycle(tmp_path, loads, offsets, rate, bias):
    path = job(tmp_path)
    timed = [(n, load, 200 * n + t) for n in range(3) for load, t in zip(loads, offsets, strict=True)]
    readings = [("W", n, x, f"{rate * t + (x == 'B'):.2f}", NOON + timedelta(seconds=t)) for n, x, t in timed]
    (weight,) = masscal.calibrate(path, readings=table(path, readings)).weights
    said = [f.text("en") for f in weight.findings if f.code == "uneven-timing"]
    assert len(said) == (bias is not None)
    if bias:
        assert "0.12 mg" in said[0]
        assert weight.determinations_mg == pytest.approx([1 + bias] * 3)
