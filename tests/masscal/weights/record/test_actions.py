"""Adjust, clean, weigh again, replace and withdraw. The standard's error is +0.05 mg, and the MPE 0.5 mg."""

import io

import pytest
from laboratory import ANNA, STEEL, Laboratory
from pypdf import PdfReader
from typer.testing import CliRunner

from masscal import InputError
from masscal.cli import app
from masscal.record.jobs import approval, jobs, reception, review, sending_back
from masscal.record.readings import corrections, readings
from masscal.record.register import entry_kinds
from masscal.record.store import AuditContext, Record
from masscal.weights.pages.sessions.workplace import WeighingOptions, workplaces
from masscal.weights.record import actions, bench, planning

WHY = AuditContext("Anna", "the old piece was dented")
FOUND, LEFT = (0.89, 0.90, 0.91), (0.09, 0.10, 0.11)


@pytest.fixture
def lab(tmp_path):
    with Record.create(tmp_path / "lab.db") as record:
        yield Laboratory(record)


def act(lab, job, name, by=ANNA, weight="100 g"):
    lab.do(actions.take, job, name, weight, act=by)


def planned(lab):
    job = lab.receive(operator="Anna", date="2024-03-01")
    lab.do(planning.adopt, job)
    return job


def upload(lab, job, *plain, before=(), after=()):
    rows = [(x, stage) for stage, own in (("", plain), ("before", before), ("after", after)) for x in own]
    text = "".join(f"100 g,{x},{stage},1013\n" for x, stage in rows)
    lab.do(
        readings.take_file,
        job,
        "r.csv",
        f"weight,difference [mg],adjustment,p [hPa]\n{text}".encode(),
        act=ANNA,
    )


def preview(lab, job):
    return lab.ask(approval.preview, lab.ask(jobs.get, job))


def errors(lab, job):
    """As found and as left, of a job about which the record has nothing to say."""
    found = preview(lab, job)
    assert not [c for c in found.review.changes if c.kind != "superseded" or c.pending]
    assert not {f.code for _, f in found.review.warnings} & {"readings-replaced", "cycles-not-in-file"}
    each = found.result.weights[0]
    return [stage and round(stage.error_mg, 3) for stage in (each.before_adjustment, each)]


def at_the_bench(lab, job):
    runs = workplaces(bench.ready(lab.record, ANNA, job))["C"].runs(WeighingOptions(source="typed"))
    return {weight: tally.count for run in runs for weight, tally in run.tallies.items()}


def printed(lab, certificate):
    pages = PdfReader(io.BytesIO(lab.ask(lambda reader: reader.file(certificate.pdf)))).pages
    return " ".join(" ".join(page.extract_text() for page in pages).split())


def test_an_approved_weight_is_adjusted_twice_and_issued_as_first_found_and_last_left(lab):
    job = lab.weighed(0.9)
    lab.do(approval.calculate, job)
    lab.do(approval.approve, job)
    stored = lab.ask(readings.raw, job).bench
    act(lab, job, "adjust")
    assert (lab.ask(jobs.get, job).state, at_the_bench(lab, job)) == ("weighing", {"100 g": 0})
    with pytest.raises(InputError, match="no readings as left"):
        lab.do(approval.calculate, job)
    with pytest.raises(InputError, match="since it was adjusted"):
        act(lab, job, "adjust")
    lab.weigh(job, 0.6, cycles=(4, 5, 6))  # their mean is 0.03 mg higher
    assert (errors(lab, job), at_the_bench(lab, job)) == ([0.95, 0.68], {"100 g": 3})
    act(lab, job, "adjust")
    lab.weigh(job, 0.1, cycles=(7, 8, 9))  # 0.06 mg higher
    assert errors(lab, job) == [0.95, 0.21]
    assert [c.old.label for c in preview(lab, job).review.changes] == ["4", "5", "6"]
    certificate = lab.finish(job)
    assert lab.ask(readings.raw, job).bench[:12] == stored
    assert "Adjusted." in printed(lab, certificate)
    assert not lab.ask(lambda reader: [*certificate.changes(reader, evaluated(reader, certificate))])
    with pytest.raises(InputError, match="is closed"):
        act(lab, job, "adjust")


def evaluated(reader, certificate):
    return certificate.frozen_inputs(reader).kind.record().evaluate(reader, certificate.frozen_inputs(reader))


@pytest.mark.parametrize("first", ["bench", "table", "job"])
@pytest.mark.parametrize(
    ("plain", "marked"),
    [(LEFT, {}), (FOUND + LEFT, {}), ((), {"before": FOUND, "after": LEFT}), ((), {"after": LEFT})],
)
def test_a_later_table_is_as_left_whatever_it_repeats(lab, first, plain, marked):
    job = planned(lab)
    if first == "bench":
        lab.weigh(job, 0.9)
    elif first == "table":
        upload(lab, job, *FOUND)
    else:
        lab.do(reception.revise, job, {"determinations": [f"{x} mg" for x in FOUND]}, ["100 g"])
    act(lab, job, "adjust")
    assert at_the_bench(lab, job) == {"100 g": 0}
    upload(lab, job, *plain, **marked)
    if first == "bench" and "before" in marked:  # differences in place of stored readings are a change
        assert preview(lab, job).result.weights[0].before_adjustment.error_mg == pytest.approx(0.95)
    else:
        assert errors(lab, job) == [0.95, 0.15]


def test_the_state_as_found_cannot_come_back_as_left(lab):
    job = planned(lab)
    upload(lab, job, *FOUND)
    act(lab, job, "adjust")
    with pytest.raises(InputError, match="only some"):
        upload(lab, job, *FOUND[:2], *LEFT)
    with pytest.raises(InputError, match="swapped"):
        upload(lab, job, before=LEFT, after=FOUND)
    upload(lab, job, *reversed(FOUND))
    with pytest.raises(InputError, match="no readings as left"):
        preview(lab, job)


def test_a_job_cannot_state_its_old_determinations_again(lab):
    job, stated = planned(lab), {"determinations": [f"{x} mg" for x in FOUND]}
    lab.do(reception.revise, job, stated, ["100 g"])
    act(lab, job, "adjust")
    lab.do(reception.revise, job, {"determinations": [f"{x} mg" for x in LEFT]}, ["100 g"], act=WHY)
    assert errors(lab, job) == [0.95, 0.15]
    lab.do(reception.revise, job, stated, ["100 g"], act=WHY)
    with pytest.raises(InputError, match="from before it was adjusted"):
        preview(lab, job)


def test_a_correction_follows_its_cycle_and_an_interrupted_cycle_counts_nowhere(lab):
    job = lab.weighed(0.9)
    lab.do(corrections.void, job, "100 g", "3", act=WHY)
    row = {"weight": "100 g", "cycle": "4", "source": "manual"}
    rows = [{**row, "load": load, "reading [mg]": "0.1" if load == "B" else "0"} for load in "ABBA"]
    lab.do(readings.append, job, rows[:1], "Anna")
    act(lab, job, "adjust")
    lab.do(readings.append, job, rows[1:], "Anna")
    lab.weigh(job, 0.1, cycles=(5, 6, 7))
    each = preview(lab, job).result.weights[0]
    assert each.before_adjustment.determinations_mg == pytest.approx((0.89, 0.90))
    assert each.determinations_mg == pytest.approx((0.13, 0.14, 0.15))


def test_in_a_series_only_the_adjusted_weight_changes_its_stage(lab):
    second = {"set": "S1", "id": "100 g*", "nominal": "100 g", "class": "F1", "density": STEEL}
    lab.put(entry_kinds.WEIGHT, second)
    job = lab.receive(operator="Anna", date="2024-03-01")
    lab.do(reception.revise, job, {"procedure": {"method": "r111", "scheme": "AB1..BnA"}})
    lab.do(planning.adopt, job)

    def series(cycles, differences):
        for n in cycles:
            loads = [(name, "B", x + n % 3 / 100) for name, x in differences.items()][:: (-1) ** n]
            rows = [
                {
                    "weight": name,
                    "cycle": str(n),
                    "load": load,
                    "reading [mg]": f"{x:.2f}",
                    "source": "manual",
                }
                for name, load, x in (("100 g", "A", 0), *loads, ("100 g", "A", 0))
            ]
            lab.do(readings.append, job, rows, "Anna")

    series((1, 2, 3), {"100 g": 0.89, "100 g*": 0.19})
    act(lab, job, "adjust")
    assert at_the_bench(lab, job) == {"100 g": 0, "100 g*": 3}
    series((4, 5, 6), {"100 g": 0.09})
    other = preview(lab, job).result.weights[1]
    assert (errors(lab, job), other.before_adjustment) == ([0.95, 0.15], None)
    assert other.error_mg == pytest.approx(0.25)
    act(lab, job, "withdraw", WHY)
    assert [each.id for each in preview(lab, job).result.weights] == ["100 g*"]


def test_a_cleaned_weight_is_not_said_to_be_adjusted(lab):
    job = lab.weighed(0.9)
    act(lab, job, "clean")
    lab.weigh(job, 0.1, cycles=(4, 5, 6))
    assert errors(lab, job) == [0.95, 0.18]
    text = printed(lab, lab.finish(job))
    assert "before and after cleaning" in text and "Adjusted" not in text


@pytest.mark.parametrize(
    ("after", "steps", "cleaned"),
    [
        ((), ["clean"], True),
        ((), ["clean", "clean"], True),
        ((), ["clean", "adjust"], False),
        ((), ["adjust", "clean"], False),
        ((0.49, 0.50, 0.51), ["clean"], False),
        ((0.49, 0.50, 0.51), ["weigh-again", "clean"], False),
    ],
)
def test_cycles_marked_as_found_do_not_make_a_cleaning_an_adjustment(lab, after, steps, cleaned):
    job = planned(lab)
    upload(lab, job, before=FOUND, after=after)
    for step in steps:
        act(lab, job, step, WHY)
    upload(lab, job, *LEFT)
    (result,) = preview(lab, job).result.weights
    assert [round(each.error_mg, 3) for each in (result.before_adjustment, result)] == [0.95, 0.15]
    assert (result.weight.cleaned, bool(result.weight.restoration)) == (cleaned, not cleaned)


def test_an_adjustment_overrules_a_job_that_says_only_cleaned(lab):
    job = lab.weighed(0.9)
    lab.do(reception.revise, job, {"cleaned": True}, ["100 g"], act=WHY)
    act(lab, job, "adjust")
    lab.weigh(job, 0.1, cycles=(4, 5, 6))
    assert not preview(lab, job).result.weights[0].weight.cleaned


@pytest.mark.parametrize(("action", "work"), [("adjust", "adjustment"), ("clean", "cleaning")])
def test_the_work_is_stated_though_the_cycles_as_found_are_voided(lab, action, work):
    job = lab.weighed(0.9)
    act(lab, job, action)
    lab.weigh(job, 0.1, cycles=(4, 5, 6))
    lab.do(lambda writer, stored: corrections.void(writer, stored, "100 g", None, before=True), job, act=WHY)
    assert f"Restoration: {work}" in printed(lab, lab.finish(job))


def test_a_replaced_weight_keeps_nothing_of_the_old_piece(lab):
    job = lab.weighed(0.9)
    act(lab, job, "clean")
    with pytest.raises(InputError, match="needs a reason"):
        act(lab, job, "replace")
    act(lab, job, "replace", WHY)
    lab.weigh(job, 0.1, cycles=(4, 5, 6))
    assert errors(lab, job) == [None, 0.18]
    text = printed(lab, lab.finish(job))
    assert "Replaces: the old piece was dented" in text and "clean" not in text.casefold()


def test_an_uploaded_weight_is_weighed_again_at_the_bench(lab):
    job = planned(lab)
    upload(lab, job, *FOUND)
    act(lab, job, "weigh-again", WHY)
    lab.weigh(job, 0.1, cycles=[1])
    assert at_the_bench(lab, job) == {"100 g": 1}
    lab.weigh(job, 0.1, cycles=[2, 3])
    assert preview(lab, job).result.weights[0].determinations_mg == pytest.approx(LEFT)
    assert [c.kind for c in lab.ask(review.ledger_of, lab.ask(jobs.get, job)).changes] == ["voided"] * 3


def test_an_unweighed_weight_and_a_design_are_refused(lab):
    job = lab.receive()
    with pytest.raises(InputError, match="as found is not known"):
        act(lab, job, "adjust")
    lab.do(reception.revise, job, {"comparisons": [{"plus": "100 g", "minus": "W100"}]})
    with pytest.raises(InputError, match="in a design"):
        act(lab, job, "clean")


def test_a_job_stays_sent_back_until_it_is_calculated_again(lab):
    job = lab.weighed(0.9)
    lab.do(approval.calculate, job)
    for author, refusal in ((WHY, "not an approver"), (AuditContext("Boris"), "needs a reason")):
        with pytest.raises(InputError, match=refusal):
            lab.do(sending_back.send_back, job, act=author)
    lab.confirm_the_real_clock()
    common = [job, "--lab", lab.record.address.name, "--by", "Boris"]
    for words in (["send-back", "--why", "Adjust it"], ["adjust", "--weight", "100 g"]):
        done = CliRunner().invoke(app, ["lab", *words, *common])
        assert done.exit_code == 0, done.output
    lab.weigh(job, 0.1, cycles=(4, 5, 6))
    assert lab.ask(jobs.get, job).sent_back.details == {"sent_back": "Adjust it"}
    lab.do(approval.calculate, job)
    assert lab.ask(jobs.get, job).sent_back is None
