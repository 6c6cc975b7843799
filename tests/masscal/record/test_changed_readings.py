"""All data is invented. The standard is +0.05 mg, so each error is 0.05 mg plus the mean difference."""

import io
import random
from collections import Counter
from decimal import Decimal

import pytest
from databases import new_record
from jobs import run
from laboratory import ANNA, STEEL, Laboratory, error
from pypdf import PdfReader

from masscal import InputError
from masscal.charts import record as charts
from masscal.inputs import journal
from masscal.metrology.weighing import Cycle
from masscal.record.certificates import trace
from masscal.record.jobs import approval, job_files, jobs, reception, uploaded_jobs
from masscal.record.readings import corrections, readings
from masscal.record.readings.changes import Author, CycleKey, Ledger
from masscal.record.register import entry_kinds
from masscal.record.store import AuditContext
from masscal.weights.record import bench
from masscal.weights.weighing import session

WHY = AuditContext("Anna", "door opened")
AIR = {"temperature [°C]": "20.1", "pressure [hPa]": "1010.2", "humidity [%]": "45"}
GOOD = ["0.00,0.20,0.21,0.01", "0.01,0.22,0.22,0.00", "0.02,0.21,0.23,0.01"]  # 0.200, 0.215 and 0.205 mg
OUTLIER = [*GOOD[:2], "0.00,0.95,0.96,0.01", GOOD[2]]
MEAN = (0.200 + 0.215 + 0.205) / 3


@pytest.fixture
def small(tmp_path):
    with new_record(tmp_path / "lab.db") as record:
        yield Laboratory(record)


def table(rows, weight="100 g", stage="", air="20.1,1010.2,45"):
    header = f"weight,adjustment,A1 [mg],B1 [mg],B2 [mg],A2 [mg],{','.join(AIR)}\n"
    return (header + "".join(f"{weight},{stage},{row},{air}\n" for row in rows)).encode()


def given(lab, *tables, **more):
    job = lab.receive(operator="Anna", date=lab.day, **more)
    for content in tables:
        store(lab, job, content)
    return job


def store(lab, job, content, act=ANNA, name="r.csv"):
    lab.do(readings.take_file, job, name, content, act=act)


def written(lab, **tables):
    document = {
        "job": {
            "date": lab.day,
            "operator": "Anna",
            "client": "Acme",
            "place": "Room 4",
            "serial": "5",
            "item": "Invented",
        },
        **tables,
    }
    with lab.record.write(ANNA, "receive") as writer:
        return uploaded_jobs.store(writer, document).id


def calculated(lab, job):
    return lab.do(approval.calculate, job)


def changes(calculation):
    return [(c.kind, c.old.label, *c.texts(), c.why) for c in calculation.review.changes]


def codes(findings):
    return [each.code for each in findings]


def printed(lab, certificate):
    assert lab.ask(trace.recompute, certificate).same_pdf
    pages = PdfReader(io.BytesIO(lab.ask(lambda reader: reader.file(certificate.pdf)))).pages
    return " ".join(" ".join(page.extract_text() for page in pages).split())


def clear(lab):
    lab.put(entry_kinds.ACTION, {"comparator": "C", "date": lab.day, "action": "cleaned"})


@pytest.mark.parametrize("was_calculated", [True, False])
def test_a_deleted_outlier_needs_a_reason_is_listed_and_keeps_its_alarm(lab, was_calculated):
    job = given(lab, table(OUTLIER))
    if was_calculated:
        assert calculated(lab, job).result.blocked
    store(lab, job, table(GOOD))
    found = calculated(lab, job)
    assert not found.result.blocked
    assert changes(found) == [("removed", "3", "0.00 / 0.95 / 0.96 / 0.01 mg", "", "")]
    assert [alarm.id for alarm in lab.ask(charts.alarms)] == ["C"]
    with pytest.raises(InputError, match="out of control"):
        lab.finish(job, override="hurry")
    clear(lab)
    with pytest.raises(InputError, match="no reason given"):
        lab.finish(job)
    store(lab, job, table(GOOD), WHY)
    issued = lab.finish(job)
    assert lab.figures(issued)["error_mg"] == pytest.approx(0.05 + MEAN)
    assert "Cycle 3 is excluded: door opened" in printed(lab, issued)


def test_a_mistyped_reading_raises_no_alarm_and_an_override_is_its_reason(small):
    job = given(small, table([GOOD[0], "0.01,2.20,0.22,0.00", GOOD[2]]))
    calculated(small, job)
    store(small, job, table(GOOD))
    old, new = "0.01 / 2.20 / 0.22 / 0.00 mg", "0.01 / 0.22 / 0.22 / 0.00 mg"
    found = calculated(small, job)
    assert changes(found) == [("corrected", "2", old, new, "")]
    assert f"Old: {old}. New: {new}." in found.result.findings[0].message
    issued = small.finish(job, override="typing error")
    assert f"cycle 2: {old} was corrected to {new}. Reason: typing error" in printed(small, issued)
    shown = small.ask(jobs.get, job).last("approved").details["shown"]["en"]
    assert [each["code"] for each in shown["warnings"]][:2] == ["readings-replaced", "reading-corrected"]
    assert [(each["old"], each["who"], each["why"]) for each in shown["changes"]] == [
        (old, "Anna", "typing error")
    ]


def test_more_cycles_another_order_and_another_unit_are_no_change(small):
    in_micrograms = table(["20,210,230,10", "0,200,210,10", "10,220,220,0"]).replace(b"[mg]", b"[ug]")
    found = calculated(small, given(small, table(GOOD[:2]), table(GOOD), in_micrograms))
    assert (found.review.changes, found.checks) == ((), ())


def test_changed_air_is_a_change(small):
    found = calculated(small, given(small, table(GOOD), table(GOOD, air="20.1,1001.2,45")))
    assert changes(found)[0] == ("corrected", "1", "1010.2 hPa", "1001.2 hPa", "")


def test_a_cycle_newly_marked_excluded_has_its_cause_as_the_reason(small):
    rows = ["100 g,0.2,", "100 g,0.21,", "100 g,0.22,", "100 g,0.24,"]
    first = "\n".join(["weight,difference [mg],excluded", *rows]).encode()
    found = calculated(small, given(small, first, first + b"draught"))
    assert changes(found) == [("excluded", "4", "0.24 mg", "", "draught")]
    assert "change-without-reason" not in codes(found.checks)


def test_cycles_marked_for_the_other_stage_need_a_reason(small):
    def stages(first, second):
        return table(GOOD[:2], stage=first) + table(GOOD[2:], stage=second).partition(b"\n")[2]

    found = calculated(small, given(small, stages("before", "after"), stages("after", "before")))
    assert [change.kind for change in found.review.changes] == ["moved"] * 3
    assert "change-without-reason" in codes(found.checks)

    job = given(small, table(GOOD, stage="before"))
    store(small, job, table(GOOD), name="other.csv")
    assert "change-without-reason" in codes(calculated(small, job).checks)
    store(small, job, table(GOOD), WHY, name="other.csv")
    assert calculated(small, job).result.weights[0].before_adjustment is None


def test_a_job_file_whose_determinations_changed_needs_a_reason_that_another_edit_does_not_give(
    small, tmp_path
):
    def stored(values, act=ANNA):
        head = (
            '[job]\nid = "J"\nclient = "Acme"\noperator = "Anna"\ndate = 2024-03-01\n[[weights]]\nid = "X"\n'
        )
        (tmp_path / "j.toml").write_text(
            f'{head}nominal = "100 g"\nclass = "F1"\ndeterminations = {[f"{v} mg" for v in values]}'
        )
        with small.record.write(act, "store job file") as writer:
            job_files.store_with_readings(writer, tmp_path / "j.toml", None, None)

    stored([0.2, 0.25, 0.2, 0.23])
    stored([0.2, 0.2, 0.23])
    small.do(reception.revise, "J", {"job": {"serial": "78"}}, act=AuditContext("Anna", "serial number"))
    assert changes(calculated(small, "J")) == [("removed", "2", "0.25 mg", "", "")]
    stored([0.2, 0.2, 0.23], WHY)
    edit = {"determinations": ["0.2 mg", "0.2 mg", "0.26 mg"]}
    small.do(reception.revise, "J", edit, ["X"], act=AuditContext("Anna", "misread"))
    found = calculated(small, "J")
    assert changes(found) == [
        ("removed", "2", "0.25 mg", "", "door opened"),
        ("corrected", "4", "0.23 mg", "0.26 mg", "misread"),
    ]
    assert found.result.weights[0].determinations_mg == pytest.approx((0.2, 0.2, 0.26))


def test_cycles_that_the_benchs_file_lacks_count_until_there_is_a_reason(small):
    job = small.receive()
    small.weigh(job, 0.9, adjustment="before", **AIR)
    small.weigh(job, 0.2, cycles=(4, 5, 6, 7), **AIR)  # 0.22 to 0.25 mg
    rows = small.ask(readings.raw, job).rows()
    edited = journal.content_of(row for row in rows if row["cycle"] in "456")
    store(small, job, edited)
    found = calculated(small, job)
    assert found.result.weights[0].error_mg == pytest.approx(0.05 + 0.235)
    assert [(f.before_adjustment, f.details["cycles"]) for _, f in found.history] == [
        (True, "1, 2, 3"),
        (False, "7"),
    ]
    assert codes(found.checks) == ["change-without-reason"]
    store(small, job, edited, WHY)
    (weight,) = calculated(small, job).result.weights
    assert (weight.error_mg, weight.before_adjustment) == (pytest.approx(0.05 + 0.23), None)
    store(
        small,
        job,
        journal.content_of(row for row in rows if row["cycle"] in "4567"),
        AuditContext("Anna", "it was shut"),
    )
    issued = small.finish(job)
    assert small.figures(issued)["error_mg"] == pytest.approx(0.05 + 0.235)
    stated = (
        "100 g (before adjustment), cycle 1 (0.0000 / 0.8900 / 0.8900 / 0.0000 mg) is excluded: door opened"
    )
    assert stated in [each["message"] for each in small.ask(issued.figures)["findings"]]


def test_a_file_with_nothing_of_a_weight_only_warns(small):
    small.put(
        entry_kinds.WEIGHT, {"set": "S1", "id": "100 g*", "nominal": "100 g", "class": "F1", "density": STEEL}
    )
    job = small.receive()
    small.weigh(job, 0.2, **AIR)
    one = journal.content_of(small.ask(readings.raw, job).rows())
    small.weigh(job, 0.1, "100 g*", **AIR)
    store(small, job, one, WHY)
    found = calculated(small, job)
    assert ([(name, f.code) for name, f in found.history], found.checks) == (
        [("100 g*", "cycles-not-in-file")],
        (),
    )


def test_a_voided_cycle_is_weighed_again_at_the_bench(small):
    job = small.weighed(0.2)
    small.do(corrections.void, job, "100 g", "3", act=WHY)
    ready = bench.ready(small.record, ANNA, job)
    (run_,) = session.remaining_runs(
        ready.form, ready.job, session.Choice(), recorded=ready.content(), name="", store=ready.append
    )
    assert run_.tallies["100 g"].count == 2
    small.weigh(job, 0.2, cycles=(4,))
    assert calculated(small, job).result.weights[0].determinations_mg == pytest.approx((0.19, 0.2, 0.22))


def test_a_void_and_a_correction_outlast_the_same_table_and_lapse_an_approval(small):
    job = given(small, table([*GOOD, "0.01,0.23,0.23,0.01"]))
    calculated(small, job)
    small.do(approval.approve, job)
    small.do(corrections.void, job, "100 g", "4", act=WHY)
    assert small.ask(jobs.get, job).state == "weighing"
    small.do(corrections.correct, job, "100 g", "2", {"b1": "0.28 mg"}, act=WHY)
    store(small, job, table([*GOOD, "0.01,0.23,0.23,0.01"]) + b"\n")
    assert calculated(small, job).result.weights[0].determinations_mg == pytest.approx((0.2, 0.245, 0.205))
    small.do(corrections.correct, job, "100 g", "4", {}, act=WHY)
    found = calculated(small, job)
    assert [change.kind for change in found.review.changes] == ["voided", "corrected", "restored"]
    assert len(found.result.weights[0].determinations_mg) == 4


def test_a_void_or_correction_that_is_not_clear_is_refused(small):
    job = given(small, table(GOOD))
    for step, arguments, act, message in (
        (corrections.void, ("100 g", "1"), ANNA, "needs a reason"),
        (corrections.void, ("100g", "1"), WHY, 'no stored cycle of "100g"'),
        (corrections.void, ("100 g", "9"), WHY, "one of 1, 2, 3"),
        (corrections.correct, ("100 g", "1", {"B3": "1 mg"}), WHY, "one of A1, B1, B2, A2"),
        (corrections.correct, ("100 g", "1", {"B1": "0.3"}), WHY, "unit"),
        (corrections.correct, ("100 g", "1", {"B1": "200 µg"}), WHY, "nothing would change"),
    ):
        with pytest.raises(InputError, match=message):
            small.do(step, job, *arguments, act=act)
    assert not small.ask(readings.raw, job).corrections


def test_a_design_keeps_a_removed_comparison_and_a_correction_on_record(small):
    pairs = [{"plus": "X", "minus": "W100", "difference": f"{value} mg"} for value in (0.2, 0.22, 0.3)]
    job = written(small, weights=[{"id": "X", "nominal": "100 g", "density": STEEL}], comparisons=pairs)
    small.do(reception.revise, job, {"comparisons": pairs[:2]})
    assert "change-without-reason" in codes(calculated(small, job).checks)
    small.do(corrections.explain, job, act=WHY)
    small.do(
        corrections.correct,
        job,
        "X vs W100",
        "1",
        {"difference": "0.24 mg"},
        act=AuditContext("Anna", "misread"),
    )
    result = calculated(small, job).result
    assert result.weights[0].error_mg == pytest.approx(0.05 + 0.23)
    assert [f.message for f in result.findings if f.code.startswith("reading-")] == [
        "X vs W100, cycle 1: 0.2 mg was corrected to 0.24 mg. Reason: misread",
        "X vs W100 (3), cycle 1 (0.3 mg) is excluded: door opened",
    ]


def test_a_table_may_name_a_comparison_that_has_left_its_design(small):
    pairs = [{"id": name, "plus": "X", "minus": "W100"} for name in "ab"]
    job = written(small, weights=[{"id": "X", "nominal": "100 g", "density": STEEL}], comparisons=pairs)
    small.do(reception.revise, job, {"comparisons": [{"plus": "X", "minus": "mistyped"}]})
    small.do(reception.revise, job, {"comparisons": pairs})
    store(small, job, b"weight,difference [mg]\na,0.2\nb,0.3\n")
    small.do(reception.revise, job, {"comparisons": pairs[:1]}, act=WHY)
    found = calculated(small, job)
    assert changes(found) == [("removed", "1", "0.3 mg", "", "door opened")]
    assert found.result.weights[0].error_mg == pytest.approx(0.05 + 0.2)


def test_whatever_the_tables_were_the_last_one_counts_and_no_cycle_leaves_unnoted():
    chance = random.Random(1)
    for _ in range(300):
        ledger, last = Ledger(), {}
        for event in range(5):
            sources = {
                key: tuple(
                    Cycle(label=str(n), difference=Decimal(chance.randrange(4)))
                    for n in range(1, chance.randint(2, 6))
                )
                for key in (CycleKey("a"), CycleKey("a", before=True), CycleKey("b"))
            }
            noted = len(ledger.changes)
            ledger.take(sources, Author(event, "Anna"))
            assert ledger.cycles().keys() == sources.keys()
            for key, cycles in ledger.cycles().items():
                assert [c.difference for c in cycles if c.used] == [c.difference for c in sources[key]]
                assert len({c.label for c in cycles}) == len(cycles)
            now = {key: Counter(c.difference for c in own) for key, own in sources.items()}
            lost = sum((own - now[key]).total() for key, own in last.items())
            assert sum(change.kind != "restored" for change in ledger.changes[noted:]) == lost
            last = now


def test_a_balances_indications_are_voided_and_corrected(small):
    small.change(entry_kinds.PERSON, "Anna", balances=True)
    repeats = [f"100.000{n} g" for n in (1, 2, 1, 4, 2, 1, 2)]
    job = written(
        small,
        balance={"max": "120 g", "d": "0.1 mg"},
        repeatability=[{"load": "100 g", "readings": repeats, "zeros": ["0 g"] * 7}],
        eccentricity=[{"load": "50 g", "readings": ["50.0001 g"] * 5}],
        errors=[{"reading": "0 g"}, {"weights": "W100", "reading": "100.0002 g"}],
    )
    small.do(corrections.void, job, "repeatability 100 g", "4", act=WHY)
    small.do(corrections.correct, job, "errors W100", "1", {"reading": "100.0003 g"}, act=WHY)
    with pytest.raises(InputError, match="belong together"):
        small.do(corrections.void, job, "eccentricity 50 g", "2", act=WHY)
    issued = small.finish(job, override="invented")
    result = small.ask(issued.figures)
    assert result["repeatability"][0]["s_mg"] == pytest.approx((6 * 0.05**2 / 5) ** 0.5)
    assert result["loads"][1]["error_mg"] == pytest.approx(0.3 - 0.05)
    assert "repeatability 100 g, cycle 4 (0 / 100.0004 g) is excluded: door opened" in printed(small, issued)


def test_the_table_of_another_job_fails_a_check_in_any_layout_and_under_any_id(lab):
    first = given(lab, table(GOOD))
    lab.finish(first)
    lab.put(entry_kinds.CLIENT, {"id": "Other"})
    lab.put(entry_kinds.SET, {"id": "S2", "client": "Other"})
    lab.put(entry_kinds.WEIGHT, {"set": "S2", "id": "Z", "nominal": "100 g", "class": "F1", "density": STEEL})
    by_reading = "weight;cycle;load;reading [mg]\n" + "".join(
        f"Z;{n};{load};{value}\n"
        for n, row in enumerate(GOOD, 1)
        for load, value in zip("ABBA", row.split(","), strict=True)
    )
    for job in (given(lab, table(GOOD)), given(lab, by_reading.encode(), set_id="S2")):
        assert first in [
            c.details["other"] for c in calculated(lab, job).checks if c.code == "readings-already-used"
        ]
    fresh = given(lab, table(["0.01,0.20,0.21,0.01", "0.01,0.22,0.21,0.00", GOOD[2]]))
    assert calculated(lab, fresh).checks == ()
    with lab.record.write(AuditContext("Boris", "typo"), "amend") as writer:
        approval.amend(writer, jobs.get(writer, first).certificates[0])
    assert calculated(lab, first).checks == ()


def test_a_coarse_display_may_repeat_itself(small):
    small.finish(given(small, table(["0.0,0.2,0.2,0.0"] * 3)))
    assert calculated(small, given(small, table(["0.0,0.2,0.2,0.0"] * 3, air="20.4,1003,45"))).checks == ()


def test_a_result_is_held_against_the_last_calibration(small):
    def warned(job):
        return [f.details["old"] for _, f in calculated(small, job).history]

    past = {"set": "S1", "weight": "100 g", "date": "2023-03-01", "error": error(0.25, 0.1)}
    small.put(entry_kinds.WEIGHT_CALIBRATION, past)
    assert warned(small.weighed(0.05)) == []  # 0.15 mg apart, with U = 0.10 and 0.09 mg
    swapped = small.weighed(-0.2)
    assert warned(swapped) == ["+0.25 mg"]
    small.weigh(swapped, 0.2, adjustment="before", cycles=(4, 5, 6), time="2024-03-01T09:00:00")
    assert warned(swapped) == []
    replaced = small.weighed(-0.2)
    small.do(reception.revise, replaced, {"replaces": "a lost one"}, ["100 g"], act=WHY)
    assert warned(replaced) == []
    assert warned(small.weighed(-0.15, "W100")) == ["+0.050 mg"]
    issued = small.finish(
        given(small, table(["0.20,0.00,0.01,0.21", "0.22,0.01,0.00,0.22", "0.21,0.02,0.01,0.23"]))
    )
    assert "changed-since" not in str(small.ask(issued.figures))


def test_a_job_file_without_a_set_is_known_by_its_client_and_serial_number(small):
    def job(value):
        weight = {"id": "X", "nominal": "100 g", "density": STEEL, "determinations": [f"{value} mg"] * 3}
        return written(small, weights=[weight])

    small.finish(job(0.2), override="invented")
    assert [f.details["new"] for _, f in calculated(small, job(-0.2)).history] == ["-0.150 mg"]


def test_at_the_terminal_an_amendment_shows_what_it_changes(small, tmp_path):
    job = given(small, table([*GOOD, "0.00,0.25,0.25,0.00"]))
    number = small.finish(job).number
    with small.record.write(AuditContext("Boris", "typo"), "amend") as writer:
        approval.amend(writer, number)
    small.change(entry_kinds.COMPARATOR, "C", repeatability="0.06 mg")
    small.confirm_the_real_clock()

    def said(*words):
        done = run("lab", *words, "--lab", tmp_path / "lab.db")
        assert done.returncode == 0, done.stderr
        return " ".join(done.stdout.split())

    by = ("--weight", "100 g", "--by", "Anna", "--why", "draught")
    assert "100 g 4 voided 0.00 / 0.25 / 0.25 / 0.00 mg Anna draught" in said("void", job, "--cycle", 4, *by)
    said("correct", job, "--cycle", 1, "B1=0.21 mg", *by)
    assert "100 g 1 A1 = 0.00 mg, B1 = 0.21 mg, B2 = 0.21 mg" in said("cycles", job)
    # U = 2 √(0.03² + 0.03² + s²/n), with s = 0.03 mg and n = 4, then s = 0.06 mg and n = 3
    for words in (("calculate", job, "--by", "Anna"), ("approve", job, "--by", "Boris"), ("job", job)):
        text = said(*words)
        assert "100 g U 90 µg 0.11 mg" in text
        assert "was corrected to 0.00 / 0.21 / 0.21 / 0.01 mg" in text
