import math

import pytest
from jobs import figures
from laboratory import ANNA, STEEL, Laboratory, calibration
from web import Client, application

from masscal.charts import record as charts
from masscal.core.units import parse_quantity
from masscal.record.certificates import impact, trace
from masscal.record.jobs import approval, jobs
from masscal.record.jobs.composition import compose
from masscal.record.readings import readings, replay
from masscal.record.register import entry_kinds, register
from masscal.record.store import Record
from masscal.weights.jobfile.design import weighed_form
from masscal.weights.record import planning
from masscal.weights.record.reception import receive_standards

TRUE = {
    "R100": 0.02,
    "a": 0.03,
    "b": -0.01,
    "K": 0.05,
    "50 g": 0.02,
    "20 g": 0.01,
    "20 g*": -0.02,
    "10 g": 0.01,
}
PAIR = [
    {"plus": ["a", "b"], "minus": "R100"},
    {"plus": "a", "minus": "b"},
    {"plus": "a", "minus": "K"},
    {"plus": "b", "minus": "K"},
]


def add_standard(lab, name, nominal, **more):
    lab.put(entry_kinds.STANDARD, {"id": name, "nominal": nominal, "density": STEEL, **more})


def weigh_all(lab, job):
    for table in weighed_form(lab.ask(compose, lab.ask(jobs.get, job)).form).weights:
        minus, plus = (sum(TRUE[piece] for piece in group) for group in table.comparison.groups)
        lab.weigh(job, plus - minus, table.id)


@pytest.fixture
def halves(lab):
    """Two standards of 50 g from R100, with a check standard."""
    for name in "ab":
        add_standard(lab, name, "50 g")
    add_standard(lab, "K", "50 g", role="check")
    lab.put(entry_kinds.CALIBRATION, calibration("K", "2024-01-10", 0.05, 0.03))
    with lab.record.write(ANNA, "receive") as writer:
        job = receive_standards(
            writer, ["a", "b"], tables={"comparisons": PAIR, "procedure": {"cycles": 3}}
        ).id
    predicted = lab.do(planning.adopt, job).weights[0].prediction.U_mg
    weigh_all(lab, job)
    issued = lab.finish(job)
    assert lab.figures(issued)["U_mg"] == pytest.approx(predicted)
    return issued


def test_a_design_gives_new_values_and_feeds_the_charts(lab, halves):
    # a = (sum + difference)/2, and the difference, seen also through K, has 2/3 of the variance.
    u = math.sqrt(2 * 0.008**2 / 4 + 0.03**2 / 3 * (1 + 2 / 3) / 4)
    assert (lab.figures(halves)["error_mg"], lab.figures(halves)["u_mg"]) == pytest.approx((0.03, u))
    new = {name: lab.ask(register.dated, entry_kinds.CALIBRATION, name)[-1].form for name in "abK"}
    assert {name: (form.error.value, form.certificate) for name, form in new.items()} == {
        name: (TRUE[name], halves.number) for name in "abK"
    }
    assert [point["dof"] for point in lab.ask(charts.comparator_report, "C").figures()["points"]] == [1]
    assert lab.ask(trace.recompute, halves).same_pdf


def test_standards_of_one_design_may_combine_with_their_true_correlation(lab, halves):
    lab.change(entry_kinds.STANDARD, "W100", retired=True)
    job = lab.on("2024-03-05").weighed(0.2)

    def line():
        budget = lab.do(approval.calculate, job).result.weights[0].budget
        return next(each.u_mg for each in budget if each.name == "standard")

    assert line() == pytest.approx(0.025)  # each is certified with U = 25 µg
    lab.change(entry_kinds.LABORATORY, "laboratory", true_correlation=True)
    common, apart = 2 * 0.008**2 + 0.0003, 0.0003 * 2 / 3
    assert line() == pytest.approx(0.0125 * math.sqrt(2 + 2 * (common - apart) / (common + apart)))

    issued = lab.finish(job)
    assert [link.rests_on[0].standard.id for link in lab.ask(trace.chain, issued)] == ["R100", "R100"]
    (change,) = lab.ask(impact.impact, "R100", error=parse_quantity("0.06 mg")).certificates[-1].changes
    assert change.new_error_mg - change.error_mg == pytest.approx(0.04)


def test_a_decade_from_the_browser(tmp_path):
    with Record.create(tmp_path / "lab.db") as record:
        lab, names = Laboratory(record), ["50 g", "20 g", "20 g*", "10 g"]
        for name in names:
            add_standard(lab, name, name.rstrip("*"))
        add_standard(lab, "K", "10 g", role="check")
        lab.put(entry_kinds.CALIBRATION, calibration("K", "2024-01-10", 0.05, 0.03))
        boris = Client(application(record), "Boris")
        rows = {f"w{n}.{key}": name for n, name in enumerate(names) for key in ("id", "take")}
        assert "another piece of 10 g" in boris.send("/jobs/new?own=1", {**rows, "reference": "R100"}).text
        assert "0 / 12" in boris.send("/jobs/new?own=1", {**rows, "reference": "R100", "check": "K"}).text
        weigh_all(lab, "2024-0001")
        page = boris.get("/job/results?id=2024-0001").text
        assert all(part in page for part in ("50.000 020 g", "Fit and tests", "Check standard K"))
        assert "Raw readings" in boris.get("/budget?id=2024-0001&weight=20+g").text


def test_a_design_file_takes_its_reference_from_the_record(tmp_path):
    with Record.create(tmp_path / "lab.db") as record:
        Laboratory(record).confirm_the_real_clock()
    (tmp_path / "d.toml").write_text(
        '[job]\nid = "D"\ndate = 2024-03-01\n[procedure]\nbuoyancy = "none"\n'
        '[[weights]]\nid = "X"\nnominal = "100 g"\n'
        '[[comparisons]]\nplus = ["X"]\nminus = ["W100"]\ndifference = "0.2 mg"\n',
        encoding="utf-8",
    )
    (weight,) = figures("design", tmp_path / "d.toml", "--lab", tmp_path / "lab.db")["weights"]
    assert (weight["error_mg"], weight["u_mg"]) == pytest.approx((0.25, 0.03 * math.sqrt(3)))


def test_other_seconds_in_a_circular_weighing_are_a_change(lab):
    for name in "ab":
        add_standard(lab, name, "100 g")
    with lab.record.write(ANNA, "receive") as writer:
        circle = {"id": "O", "loads": ["R100", "a", "b"]}
        job = receive_standards(writer, ["a", "b"], tables={"comparisons": [circle]}).id
    rows = (f"O,{n // 3},{'ABC'[n % 3]},0.0{n},2024-03-01 12:00:{5 * n:02}\n" for n in range(9))
    table = "weight,cycle,load,reading [mg],time\n" + "".join(rows)
    for content in (table, table.replace(":00:20", ":00:17")):
        lab.do(readings.take_file, job, "r.csv", content.encode())
    ledger = lab.ask(replay.of_job, lab.ask(readings.raw, job), lab.ask(jobs.get, job).document)
    assert [(change.kind, change.new.label) for change in ledger.changes] == [("corrected", "1")]
