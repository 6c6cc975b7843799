"""Ways in which the record could give too small a U, or fail to block."""

from datetime import date, timedelta

import pytest
from laboratory import ANNA, STEEL, calibration

from masscal import InputError
from masscal.charts import record as charts
from masscal.record.jobs import approval
from masscal.record.register import entry_kinds
from masscal.weights.record.reception import receive_set


def line(lab, name):
    budget = lab.do(approval.calculate, lab.weighed(0.2)).result.weights[0].budget
    return next(each for each in budget if each.name == name)


def repeatability_test(lab, s):
    lab.put(
        entry_kinds.REPEATABILITY,
        {"comparator": "C", "date": lab.day, "load": "100 g", "s": f"{s} mg", "n": 10},
    )


def test_a_drift_that_is_not_corrected_counts_up_to_the_day_of_use(lab):
    # 0.01 mg every 30 days up to 2024-01-10, so 0.1 mg more after 300 days, and no step above 0.01 mg.
    for n in range(4):
        day = date(2024, 1, 10) - timedelta(30 * n)
        lab.put(entry_kinds.CALIBRATION, calibration("W100", str(day), round(0.05 - 0.01 * n, 2), 0.01))
    found = line(lab.on("2024-11-05"), "instability")
    assert found.u_mg == pytest.approx(0.1)
    assert "not corrected" in found.source


def test_a_study_with_no_between_group_term_leaves_the_stated_figure(lab):
    lab.change(entry_kinds.COMPARATOR, "C", reproducibility="0.06 mg")
    study = {"id": "S", "date": "2024-02-01", "comparator": "C", "load": "100 g"}
    lab.put(entry_kinds.STUDY, {**study, "groups": {"a": ["1.0 mg", "1.2 mg"], "b": ["1.0 mg", "1.2 mg"]}})
    assert line(lab, "reproducibility").u_mg == pytest.approx(0.06)
    # Means 0.4 mg apart, each of two values with a variance of 0.02: SE² = 0.4²/2 − 0.02/2.
    lab.put(entry_kinds.STUDY, {**study, "groups": {"a": ["1.0 mg", "1.2 mg"], "b": ["1.4 mg", "1.6 mg"]}})
    assert line(lab, "reproducibility").u_mg == pytest.approx(0.07**0.5)


def test_retiring_a_standard_does_not_release_the_jobs_weighed_with_it(lab):
    job = lab.weighed(0.2)
    lab.on("2024-03-04").put(entry_kinds.CALIBRATION, calibration("W100", lab.day, 0.5, 0.06))  # E2: 0.16 mg
    lab.change(entry_kinds.STANDARD, "W100", retired=True)
    with pytest.raises(InputError, match="Standard W100 is out of control"):
        lab.finish(job)
    lab.put(entry_kinds.ACTION, {"standard": "W100", "date": lab.day, "action": "dropped on 2024-03-03"})
    assert lab.finish(job).number == "C-2024-0001"


def test_an_adjusted_check_standard_gets_a_new_baseline(lab):
    check = {"id": "K", "nominal": "100 g", "role": "check", "density": STEEL}
    lab.put(entry_kinds.STANDARD, {**check, "baseline_until": "2023-12-31"})
    for day in range(1, 11):
        value = 0.25 + 0.01 * (-1) ** day
        lab.put(
            entry_kinds.CALIBRATION, calibration("K", f"2024-02-{day:02}", value, 0.09, adjusted=day == 1)
        )
    lab.put(entry_kinds.CALIBRATION, calibration("K", "2024-02-20", 0.35, 0.09))  # 9.5 s, against 4.3 s
    assert [(alarm.kind, alarm.id) for alarm in lab.ask(charts.alarms)] == [("check", "K")]


def test_every_quantity_of_the_air_needs_a_sensor_of_the_record(lab):
    lab.put(entry_kinds.SENSOR, {"id": "T"})
    dates = {"date": "2024-01-10", "due": "2025-01-10", "certificate": "T-1", "laboratory": "Outside"}
    lab.put(entry_kinds.SENSOR_CALIBRATION, {"sensor": "T", **dates, "temperature": {"u": "0.1 K"}})
    air = {"pressure": {"value": "1000 hPa", "u": "1 hPa"}, "humidity": {"value": "50 %", "u": "2 %"}}
    with lab.record.write(ANNA, "receive") as writer:
        job = receive_set(writer, "S1", tables={"job": {"sensors": ["T"]}, "air": air}).id
    lab.weigh(job, 0.2, **{"temperature [°C]": "20"})
    assert [check.code for check in lab.do(approval.calculate, job).checks] == ["sensor-not-in-record"]


def test_the_chart_says_why_a_job_that_is_out_blocks_nothing(lab):
    def notes():
        return [note["code"] for note in lab.ask(charts.comparator_report, "C").figures()["notes"]]

    lab.change(entry_kinds.COMPARATOR, "C", repeatability="0.009 mg")
    repeatability_test(lab, 0.005)
    assert notes() == []
    lab.certify(0.2)  # s = 0.01 mg on 2 degrees of freedom: P = exp(−(10/9)²) = 0.29
    assert notes() == ["out-by-chance"]
    assert "0,1 %" in lab.ask(charts.comparator_report, "C").notes("fr")[0].replace("\u00a0", " ")
