import math

import pytest
from jobs import figures, run
from laboratory import STEEL, Laboratory, calibration

from comparators.simulator import Behaviour, SimulatedComparator, serve
from masscal import InputError
from masscal.charts import record as charts
from masscal.record.certificates import issuing, trace
from masscal.record.jobs import approval
from masscal.record.register import entry_kinds
from masscal.record.store import Record
from masscal.weights.record import planning

# LAB GTA 22 annex 2, whose between-operator SE is 0.0344 mg.
OPERATORS = (
    "6.682 6.607 6.641 6.660 6.633",
    "6.730 6.652 6.539 6.597 6.615",
    "6.781 6.723 6.714 6.617 6.702",
)


def line(lab, name, job=None):
    result = lab.do(approval.calculate, job or lab.weighed(0.2)).result.weights[0]
    return next(each for each in result.budget if each.name == name)


def repeatability_test(lab, s, n=10):
    lab.put(
        entry_kinds.REPEATABILITY,
        {"comparator": "C", "date": lab.day, "load": "100 g", "s": f"{s} mg", "n": n},
    )


@pytest.mark.parametrize(
    ("earlier", "u", "source"), [(0.04, 0.03, "no change"), (-0.02, 0.07, "largest change")]
)
def test_instability_is_the_largest_step_and_never_below_the_calibration(lab, earlier, u, source):
    lab.put(entry_kinds.CALIBRATION, calibration("W100", "2023-01-10", earlier, 0.06))
    found = line(lab, "instability")
    assert found.u_mg == pytest.approx(u)
    assert source in found.source


def test_drift_is_corrected_to_the_day_of_use_only_on_request(lab):
    # Exactly 0.04 mg every 400 days, up to +0.05 mg on 2024-01-10.
    for day, value in (("2021-11-01", -0.03), ("2022-12-06", 0.01), ("2024-01-10", 0.05)):
        lab.put(entry_kinds.CALIBRATION, calibration("W100", day, value, 0.01))
    job = lab.on("2024-07-28").weighed(0.2)
    assert line(lab, "instability", job).u_mg == pytest.approx(0.04)
    lab.change(entry_kinds.STANDARD, "W100", correct_drift=True)
    assert line(lab, "instability", job).u_mg == pytest.approx(0.005)
    assert "corrected by +0.020 mg" in line(lab, "standard", job).source
    assert lab.figures(lab.finish(job))["error_mg"] == pytest.approx(0.05 + 0.02 + 0.2)


def test_repeatability_is_the_limit_or_the_pooled_value_of_the_chart(lab):
    repeatability_test(lab, 0.02)
    assert (line(lab, "repeatability").u_mg, "control limit" in line(lab, "repeatability").source) == (
        pytest.approx(0.03 / math.sqrt(3)),
        True,
    )
    lab.change(entry_kinds.COMPARATOR, "C", use_pooled=True)
    # The test, and the two jobs above with s = 0.01 mg on 2 degrees of freedom each.
    pooled = math.sqrt((9 * 0.02**2 + 4 * 0.01**2) / 13)
    predicted = lab.do(planning.adopt, lab.receive()).weights[0].prediction.budget[0]
    assert predicted.u_mg == line(lab, "repeatability").u_mg == pytest.approx(pooled / math.sqrt(3))
    assert len(lab.ask(charts.comparator_report, "C").figures()["points"]) == 4


def test_jobs_that_are_approved_together_can_be_issued_together(lab):
    lab.change(entry_kinds.COMPARATOR, "C", use_pooled=True)
    repeatability_test(lab, 0.02)
    waiting = [lab.weighed(0.2) for _ in range(3)]
    for job in waiting:
        lab.do(approval.calculate, job)
        lab.do(approval.approve, job)
    assert [lab.do(issuing.issue, job).number[-1] for job in waiting] == ["1", "2", "3"]


def test_reproducibility_is_the_between_group_term_of_the_study_in_that_range(lab):
    lab.change(entry_kinds.COMPARATOR, "C", ranges=[{"up_to": "10 g"}, {"up_to": "200 g"}])
    groups = {str(n): [f"{x} mg" for x in row.split()] for n, row in enumerate(OPERATORS)}
    study = {"id": "A2", "date": "2024-02-01", "comparator": "C", "groups": groups}
    lab.put(entry_kinds.STUDY, {**study, "load": "1 kg"})
    assert line(lab, "reproducibility").u_mg == 0
    lab.put(entry_kinds.STUDY, {**study, "load": "200 g"})
    found = line(lab, "reproducibility")
    assert (round(found.u_mg, 4), found.source) == (0.0344, "between-group term of study A2 of 2024-02-01")


@pytest.mark.parametrize("kind", ["comparator", "standard"])
def test_out_of_control_blocks_until_an_action_and_leaves_issued_ones_alone(lab, kind):
    issued = lab.certify(0.2)
    lab.on("2024-04-01")
    if kind == "comparator":
        repeatability_test(lab, 0.031)
    else:
        lab.put(entry_kinds.CALIBRATION, calibration("W100", lab.day, 0.17, 0.06))  # E2 allows 0.16 mg
    job, name = lab.weighed(0.0), {"comparator": "C", "standard": "W100"}[kind]
    assert [(alarm.kind, alarm.id) for alarm in lab.ask(charts.alarms)] == [(kind, name)]
    lab.put(entry_kinds.ACTION, {kind: name, "date": "2024-03-31", "action": "too early"})
    with pytest.raises(InputError, match="out of control since 2024-04-01"):
        lab.finish(job, override="hurry")
    lab.put(entry_kinds.ACTION, {kind: name, "date": "2024-04-01", "action": "cleaned and checked"})
    assert lab.finish(job).number == "C-2024-0002"
    assert lab.ask(trace.recompute, issued).same_pdf


@pytest.mark.parametrize(("limit", "alarms"), [(0.004, 0), (0.0037, 1)])
def test_a_job_raises_an_alarm_only_beyond_chance(lab, limit, alarms):
    # With s = 0.01 mg on 2 degrees of freedom, P = exp(−(s/limit)²): 0.0019 and 0.0007.
    lab.change(entry_kinds.COMPARATOR, "C", repeatability=f"{limit} mg")
    lab.do(approval.calculate, lab.weighed(0.2))
    assert len(lab.ask(charts.alarms)) == alarms


def test_a_check_standard_that_signals_blocks_what_it_was_weighed_with(lab):
    lab.put(entry_kinds.STANDARD, {"id": "K", "nominal": "100 g", "role": "check", "density": STEEL})
    for day in range(1, 13):
        lab.put(
            entry_kinds.CALIBRATION, calibration("K", f"2024-02-{day:02}", 0.25 + 0.01 * (-1) ** day, 0.09)
        )
    lab.certify(0.2, "K")
    assert lab.ask(charts.alarms) == []
    lab.on("2024-03-08").certify(0.35, "K")
    with pytest.raises(InputError, match="Check standard K is out of control"):
        lab.certify(0.2)


def test_a_repeatability_test_at_the_bench_lands_on_the_chart(tmp_path):
    with Record.create(tmp_path / "lab.db") as record:
        job = (lab := Laboratory(record)).receive()
        lab.confirm_the_real_clock()
    typed = "".join(f"{b * (load == 'B')} mg\n" for b in (0.1, 0.12, 0.14, 0.12, 0.12) for load in "ABBA")
    options = ["--lab", "lab.db", "--repeatability", "--cycles", 5, "--protocol", "manual"]
    assert run("weigh", job, *options, input=typed, cwd=tmp_path).returncode == 0
    (point,) = figures("chart", "comparator", "C", "--lab", tmp_path / "lab.db")["points"]
    assert (point["s_mg"], point["zone"]) == (pytest.approx(0.02 / math.sqrt(2), rel=1e-5), "ok")


def test_a_simulator_at_a_port_stays_off_a_real_chart(tmp_path):
    with Record.create(tmp_path / "lab.db") as record:
        job = (lab := Laboratory(record)).receive()
        lab.confirm_the_real_clock()
    options = ["--repeatability", "--cycles", 3, "--protocol", "mt-sics", "--settle", 0]
    with serve(SimulatedComparator("mt-sics", {}, Behaviour())) as served:
        options += ["--lab", "lab.db", "--port", served.url]
        done = run("weigh", job, *options, input="\n" * 12, cwd=tmp_path)
    assert (done.returncode, "real chart" in done.stderr) == (2, True), done.stdout + done.stderr
    assert "Place" not in done.stdout
