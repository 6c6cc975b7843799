import pytest
from laboratory import STEEL

from masscal import InputError
from masscal.inputs import journal
from masscal.record.certificates import trace
from masscal.record.jobs import approval, reception
from masscal.record.readings import readings
from masscal.record.register import entry_kinds
from masscal.record.store import AuditContext
from schemes.cycles import SERIES

WHY = AuditContext("Boris", "scratched")


@pytest.fixture
def pair(lab):
    lab.put(
        entry_kinds.WEIGHT, {"set": "S1", "id": "100 g*", "nominal": "100 g", "class": "F1", "density": STEEL}
    )
    return lab.receive(operator="Anna", date="2024-03-01")


def result(lab, job):
    (only,) = lab.do(approval.calculate, job).result.weights
    return only


def test_a_weight_can_be_withdrawn_after_its_table_was_stored(lab, pair):
    table = b"weight,difference [mg],pressure [hPa]\n" + b"100 g,0.2,1010\n100 g*,0.3,1010\n" * 3
    lab.do(readings.take_file, pair, "r.csv", table)
    lab.do(reception.withdraw, pair, ["100 g*"], act=WHY)
    lab.do(readings.take_file, pair, "r.csv", table)
    issued = lab.finish(pair)
    assert lab.figures(issued)["error_mg"] == pytest.approx(0.05 + 0.2)
    assert lab.ask(trace.recompute, issued).differences == ()


def test_a_series_keeps_the_readings_of_its_standard_when_a_weight_is_withdrawn(lab, pair):
    lab.do(reception.revise, pair, {"procedure": {"method": "r111", "scheme": SERIES}})
    run = [("100 g*", "A", "0"), ("100 g*", "B", "0.3"), ("100 g", "B", "0.2"), ("100 g*", "A", "0")]
    rows = [
        {"weight": weight, "cycle": cycle, "load": load, "reading [mg]": value, "source": "manual"}
        for cycle in "123"
        for weight, load, value in run
    ]
    lab.do(readings.append, pair, rows, "Anna")
    lab.do(reception.withdraw, pair, ["100 g*"], act=WHY)
    assert result(lab, pair).error_mg == pytest.approx(0.05 + 0.2)


def test_a_renumbered_cycle_counts_once(lab):
    job = lab.weighed(0.2)
    rows = [row | {"cycle": row["cycle"].replace("3", "4")} for row in lab.ask(readings.raw, job).rows()]
    lab.do(readings.take_file, job, "r.csv", journal.content_of(rows))
    found = result(lab, job)
    assert (len(found.weight.cycles), found.error_mg) == (3, pytest.approx(0.05 + 0.2))


def test_a_corrected_state_as_found_outlasts_the_weighing_after_adjustment(lab):
    job = lab.receive(operator="Anna", date="2024-03-01")
    lab.weigh(job, 0.9, adjustment="before")
    lab.do(
        readings.take_file, job, "r.csv", b"weight,adjustment,difference [mg]\n" + b"100 g,before,0.7\n" * 3
    )
    lab.weigh(job, 0.1)
    found = result(lab, job)
    assert (found.before_adjustment.error_mg, found.error_mg) == pytest.approx((0.75, 0.15))


def test_a_job_cannot_be_moved_to_an_unknown_set(lab):
    with pytest.raises(InputError, match="S9"):
        lab.do(reception.revise, lab.receive(), {"job": {"set": "S9"}})


def test_a_mean_keeps_a_hundred_samples(lab):
    job = lab.receive(operator="Anna", date="2024-03-01")
    frame = journal.samples_cell([("-0.20", r"<S S  -0.20 mg\r\n>")] * 100)
    rows = [
        {
            "weight": "100 g",
            "cycle": cycle,
            "load": load,
            "reading [mg]": value,
            "frame": frame,
            "source": "manual",
        }
        for cycle in "123"
        for load, value in zip("ABBA", ("-0.2000", "0.0025", "0.0025", "-0.2000"), strict=True)
    ]
    lab.do(readings.append, job, rows, "Anna")
    assert {row["frame"] for row in lab.ask(readings.raw, job).rows()} == {frame}
    assert result(lab, job).error_mg == pytest.approx(0.05 + 0.2025)
