import math
import shlex
import shutil
from datetime import date, datetime, timedelta
from statistics import fmean

import pytest
from sealed import command
from typer.testing import CliRunner

from masscal import demo as package
from masscal.charts import concerns, flips
from masscal.cli import app
from masscal.core.errors import InputError
from masscal.demo import build
from masscal.demo.staff import Staff
from masscal.interlab.record import kept_comparison
from masscal.record.certificates import certificates, history, trace
from masscal.record.certificates.impact import impact
from masscal.record.integrity.verifying import verify
from masscal.record.jobs import jobs
from masscal.record.register import due, recalls
from masscal.record.store import Record, formats, tables
from masscal.record.store.connection import address_of
from masscal.weights.record import planning

TODAY = date.today()


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return str(tmp_path_factory.mktemp("demo") / "demo.db")


@pytest.fixture(scope="module")
def demo(path):
    return build(path, TODAY)


@pytest.fixture
def reader(demo, path):
    with Record(path) as record, record.read() as opened:
        yield opened


def test_it_verifies_and_is_the_same_on_both_databases(demo, path, database):
    if "://" in database:
        assert build(database, TODAY) == demo
    found = verify(database if "://" in database else path)
    assert (found.intact, found.digest) == (True, verify(path).digest)


def test_a_record_is_never_built_over(demo, path, tmp_path):
    digest = verify(path).digest
    with pytest.raises(InputError, match="a record here already"):
        build(path)
    assert verify(path).digest == digest
    (notes := tmp_path / "notes.txt").write_text("mine", encoding="utf-8")
    with pytest.raises(InputError, match="not a masscal record"):
        build(notes)
    assert notes.read_text(encoding="utf-8") == "mine"
    with pytest.raises(InputError, match="folder does not exist"):
        build(tmp_path / "nowhere/demo.db")


def test_an_interrupted_build_leaves_nothing(database, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Staff, "plan", interrupt)
    with pytest.raises(KeyboardInterrupt):
        build(database)
    address = address_of(database)
    assert not formats.stored_format(address)
    assert not (address.path and address.path.exists())


def test_five_years_pass_in_order(reader):
    times = [datetime.fromisoformat(row.at) for row in reader.rows(tables.audit.select().order_by("id"))]
    assert times == sorted(times)
    assert times[-1].date() < TODAY
    assert abs(TODAY - times[0].date() - timedelta(5 * 365)) < timedelta(14)


def test_every_certificate_recomputes_and_traces_to_the_outside(reader):
    def ends(links):
        return [end for link in links for end in ends(link.rests_on) or [link.standard.laboratory]]

    issued = certificates.listed(reader)
    assert len(issued) > 20
    for certificate in issued:
        again = trace.recompute(reader, certificate)
        assert (again.differences, again.same_pdf) == ((), True)
        assert set(ends(trace.chain(reader, certificate))) == {"Example Metrology Institute (invented)"}


def test_the_true_masses_come_back_within_U(demo, reader):
    affected = impact(reader, demo.changed_standard).certificates
    misled = {(a.certificate.job, c.weight): c for a in affected for c in a.changes}
    deviations = [
        (weight["error_mg"] - demo.true_errors_mg[key]) / weight["U_mg"]
        for certificate in certificates.listed(reader)
        for weight in certificate.figures(reader).get("weights", ())
        if (key := (certificate.job, weight["id"])) not in misled and not certificate.replaced_by
    ]
    # 95 % and a root mean square of U/2 are due; less of the latter, as the stated instability is cautious.
    assert len(deviations) > 60
    assert fmean(abs(each) <= 1 for each in deviations) >= 0.92
    assert 0.2 < math.sqrt(fmean(each**2 for each in deviations)) < 0.6
    for key, change in misled.items():
        true = demo.true_errors_mg[key]
        assert abs(change.new_error_mg - true) < min(change.U_mg, abs(change.error_mg - true))


def test_the_changed_reference_flips_a_verdict_through_a_working_standard(demo, reader):
    affected = impact(reader, demo.changed_standard).certificates
    flips = [
        (jobs.get(reader, a.certificate.job).form.job.set, c.weight, a.through, c.verdict)
        for a in affected
        for c in a.changes
        if c.flips
    ]
    assert flips == [(*demo.flipped, ("E2-100g",), "conforms")]


def test_the_rest_of_the_story(demo, reader):
    verdicts = [past.verdict for past in history.of_weight(reader, *demo.worn)]
    assert verdicts == [*["conforms"] * 4, "out-of-tolerance"]
    (adjusted,) = (past for past in history.of_weight(reader, *demo.adjusted) if past.changed)
    assert abs(adjusted.error_mg) < 25 < abs(adjusted.as_found_mg)  # the MPE of 500 g in class M1
    amendment = certificates.get(reader, demo.amendment)
    assert amendment.replaces
    assert [each["code"] for each in amendment.frozen_inputs(reader).overrides] == ["sensor-overdue"]
    assert certificates.get(reader, demo.on_site).frozen_inputs(reader).form.job.site == "dairy"
    states = {job.state: job.id for job in jobs.under_way(reader)}
    assert states == {"received": demo.received, "planned": demo.planned, "calculated": demo.calculated}
    soon = due.falling_due(reader)
    assert soon
    assert not any(each.overdue(TODAY) for each in soon)


def test_it_has_a_design_a_balance_and_a_comparison(demo, reader):
    assert [each["id"] for each in certificates.get(reader, demo.design).figures(reader)["check_standards"]]
    last = certificates.get(reader, demo.balance).figures(reader)["loads"][-1]
    assert last["error_mg"] == pytest.approx(220_000 * 1.5e-6, abs=last["U_mg"])
    assert kept_comparison(reader, demo.comparison).about["name"].endswith("(invented)")


def test_today_has_the_changed_reference_its_flipped_verdict_and_a_set_that_is_due(demo, reader):
    assert ("E2-100g", "text.now") in [(c.id, c.advice) for c in concerns.concerns(reader, [])]
    change = flips.changed_standards(reader)[0]
    assert (change.standard, [c.weight for _, c in change.flips]) == (
        demo.changed_standard,
        [demo.flipped[1]],
    )
    assert [each.set for each in recalls.due_again(reader)] == ["DA-1"]


def test_a_whole_f1_set_can_be_calibrated_today(demo, reader):
    plan = planning.draw_up(reader, jobs.get(reader, demo.received))
    assert plan.checks == ()
    assert [line.prediction.reached for line in plan.weights] == [True] * 25


def test_the_suggested_commands_work(demo, path, tmp_path, monkeypatch):
    copy = shutil.copy(path, str(tmp_path / "copy.db"))
    monkeypatch.setattr(package, "build", lambda _: demo)  # it is built already
    lines = [line for line in command(copy, "demo").stdout.splitlines() if line.startswith("masscal ")]
    assert len(lines) == 7
    for line in lines:
        words = shlex.split(line.split("  ")[0])[1:]
        done = CliRunner().invoke(app, [*words, "--lab", copy], input="\n" * 100)
        assert done.exit_code == 0, (line, done.output, done.exception)
