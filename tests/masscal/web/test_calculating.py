"""Monte Carlo runs with the write lock free, and its outcome serves only the inputs that gave it."""

import html
import re
import threading
import time
from functools import partial

import pytest
import sqlalchemy as sa
from laboratory import ANNA, BORIS, STEEL
from served import served
from typer.testing import CliRunner
from web import Fields

from masscal.core.errors import InputError
from masscal.record.certificates import certificates, issuing, trace
from masscal.record.jobs import approval, jobs, reception, simulations
from masscal.record.readings import corrections
from masscal.record.register import entry_kinds
from masscal.record.store import AuditContext, Record
from masscal.record.store.cache import ResultCache
from masscal.weights.calculation import estimate
from masscal.weights.record import evaluation, planning
from masscal.weights.record.reception import receive_standards

WHY = AuditContext("Boris", "a test")
CHANGES = {
    "reading": lambda lab, job: lab.do(corrections.correct, job, "100 g", "1", {"B1": "0.21 mg"}, act=WHY),
    "standard": lambda lab, job: lab.change(
        entry_kinds.CALIBRATION, "W100 2024-01-10", error={"value": "0.07 mg", "U": "0.06 mg", "k": 2}
    ),
    "job key": lambda lab, job: lab.do(reception.revise, job, {"procedure": {"method": "r111"}}, act=WHY),
}


@pytest.fixture(autouse=True)
def runs(monkeypatch):
    """Counts the real simulations, of few draws, and calls `during` in each."""

    def counted(model, **options):
        runs.count += 1
        runs.during()
        return real(model, **options)

    real, runs = estimate.monte_carlo, counted
    runs.count, runs.during = 0, lambda: None
    monkeypatch.setattr(estimate, "monte_carlo", counted)
    monkeypatch.setattr(evaluation, "Sampling", partial(estimate.Sampling, draws=2000))
    forget(monkeypatch)
    return runs


@pytest.fixture
def site(tmp_path):
    with served(tmp_path) as lab:
        yield lab


def forget(monkeypatch):
    """As in a new process."""
    monkeypatch.setattr(simulations, "_outcomes", ResultCache(simulations.KEPT_JOBS))


def take(lab, step, job, *arguments, **options):
    def in_write(writer):
        return step(writer, jobs.get(writer, job), *arguments, **options)

    return simulations.write(lab.record, BORIS, step.__name__, job, in_write)


def lock_is_free(record):
    """Asked of the database by another connection, without waiting."""
    with Record(record.address.path or record.address.url.render_as_string(False)) as other:
        link = other.engine.connect()
        try:
            if record.address.url:
                return link.scalar(sa.select(sa.func.pg_try_advisory_xact_lock(0x6D617373)))
            link.exec_driver_sql("PRAGMA busy_timeout = 0")
            return bool(link.exec_driver_sql("BEGIN IMMEDIATE"))
        except sa.exc.OperationalError:
            return False
        finally:
            link.close()


def simulated(lab, certificate):
    return lab.figures(certificate)["monte_carlo"]


def test_each_command_simulates_once_with_the_lock_free(lab, database, runs, monkeypatch):
    from masscal.cli import app

    job, free = lab.weighed(0.2), []
    lab.confirm_the_real_clock()
    with lab.record.write(BORIS, "weigh"):
        assert not lock_is_free(lab.record)
    runs.during = lambda: free.append(lock_is_free(lab.record))
    for command in (["calculate", "--monte-carlo"], ["approve"], ["issue"]):
        forget(monkeypatch)
        done = CliRunner().invoke(app, ["lab", *command, job, "--lab", database, "--by", "Boris"])
        assert done.exit_code == 0, (done.output, done.exception)
    assert free == [True] * 3

    (issued,) = lab.ask(certificates.listed)
    assert lab.ask(trace.recompute, issued).same_pdf
    assert runs.count == 4  # a recomputation draws afresh


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("refused", [approval.approve, issuing.issue])
def test_a_changed_input_is_refused_and_then_simulated_again(site, runs, change, refused):
    job = site.weighed(0.2)
    before = take(site, approval.calculate, job, 1)
    if refused is issuing.issue:
        take(site, approval.approve, job)
    CHANGES[change](site, job)
    with pytest.raises(InputError) as error:
        take(site, refused, job)
    assert error.value.code in ("job-entry-rests", "job-no-result", "job-not-approved")
    assert runs.count == 1
    with pytest.raises(InputError, match="has changed since"):  # as from a page that was left open
        take(site, approval.approve, job, seen=approval.fingerprint(before), seed=1)

    take(site, approval.calculate, job, 1)
    take(site, approval.approve, job)
    issued = take(site, issuing.issue, job)
    assert runs.count == 2
    old = before.figures()["weights"][0]["monte_carlo"]
    assert simulated(site, issued) != old
    again = site.ask(trace.recompute, issued)
    assert again.same_pdf
    assert again.result.weights[0].conventional.monte_carlo.error_mg == simulated(site, issued)["error_mg"]


def test_a_change_during_the_simulation_stops_the_issue(site, runs, monkeypatch):
    job = site.weighed(0.2)
    take(site, approval.calculate, job, 1)
    take(site, approval.approve, job)
    forget(monkeypatch)
    runs.during = partial(CHANGES["standard"], site, job)
    with pytest.raises(InputError, match="has changed since it was approved"):
        take(site, issuing.issue, job)
    assert site.ask(certificates.listed) == []


def test_a_job_that_keeps_changing_is_given_up(site, runs):
    job = site.weighed(0.2)
    runs.during = lambda: site.weigh(job, 0.2, cycles=[3 + runs.count])
    with pytest.raises(InputError, match="kept changing"):
        take(site, approval.calculate, job, 1)
    assert (runs.count, site.ask(jobs.get, job).state) == (3, "weighing")


def test_the_seed_counts_and_memory_is_bounded(site, runs, monkeypatch):
    monkeypatch.setattr(simulations, "_outcomes", ResultCache(2))
    job, counts = site.weighed(0.2), []
    for seed in (1, 2, 1, 3, 1, 2):
        assert (
            take(site, approval.calculate, job, seed).figures()["weights"][0]["monte_carlo"]["seed"] == seed
        )
        counts.append(runs.count)
    assert counts == [1, 2, 2, 3, 3, 4]


def test_a_design_and_an_adjusted_weight_get_the_outcomes_of_a_direct_run(site):
    adjusted = site.receive()
    site.do(planning.adopt, adjusted)
    site.weigh(adjusted, 0.9, adjustment="before")
    site.weigh(adjusted, 0.1, adjustment="after")
    for name in "ab":
        site.put(entry_kinds.STANDARD, {"id": name, "nominal": "50 g", "density": STEEL})
    pair = [{"id": "sum", "plus": ["a", "b"], "minus": "R100"}, {"id": "gap", "plus": "a", "minus": "b"}]
    with site.record.write(ANNA, "receive") as writer:
        design = receive_standards(writer, ["a", "b"], tables={"comparisons": pair}).id
    site.do(planning.adopt, design)
    site.weigh(design, 0.01, "sum")
    site.weigh(design, 0.04, "gap")
    for job in (adjusted, design):
        kept = take(site, approval.calculate, job, 7)
        assert all(each.conventional.monte_carlo.seed == 7 for each in kept.result.weights)
        figures = kept.inputs.kind.documents().figures
        assert figures(kept.result) == figures(site.ask(evaluation.evaluate, kept.inputs))


def finished(client, page):
    address = html.unescape(re.search(r'data-state="([^"]+)"', page.text)[1])
    for _ in range(3000):
        if not client.get(address).json()["running"]:
            return
        time.sleep(0.01)
    raise AssertionError("the simulation does not end")


def test_a_page_shows_progress_while_a_colleague_weighs(site, runs, monkeypatch):
    job, other, boris = site.weighed(0.2), site.weighed(0.1), site.browser("approver")
    waiting = boris.get("/job/results", params={"id": job, "monte_carlo": "yes"})
    assert (waiting.status_code, "<progress" in waiting.text) == (202, True)
    finished(boris, waiting)
    seen = re.search(r'name="seen" value="(\w+)"', boris.get(waiting.url).text)[1]
    assert "is approved" in boris.send(f"/job/approve?id={job}&monte_carlo=yes", {"seen": seen}).text
    assert runs.count == 1

    forget(monkeypatch)
    started, release = threading.Event(), threading.Event()
    runs.during = lambda: (started.set(), release.wait(60))
    try:
        waiting = boris.send(f"/job/issue?id={job}")
        assert (waiting.status_code, started.wait(60), lock_is_free(site.record)) == (202, True, True)
        site.weigh(other, 0.1, cycles=[4])
        assert boris.send(f"/job/issue?id={job}").status_code == 202
        assert site.ask(certificates.listed) == []
    finally:
        release.set()
    finished(boris, waiting)
    action = re.search(r'<form class="buttons" method="post" action="([^"]+)"', waiting.text)[1]
    assert "The certificate is issued" in boris.post(action, data=Fields(waiting.text).sent).text
    assert runs.count == 2


def test_a_simulation_that_fails_says_so(site, runs):
    boris, runs.during = site.browser("approver"), lambda: 1 / 0
    waiting = boris.get("/job/results", params={"id": site.weighed(0.2), "monte_carlo": "yes"})
    finished(boris, waiting)
    assert "ZeroDivisionError" in boris.get(waiting.url).text


def test_a_page_is_calculated_again_after_any_write_and_on_another_day(site):
    def asked():
        return site.ask(lambda reader: reader.cached("answer", object))

    first = asked()
    assert asked() is first
    with site.record.write(BORIS, "look") as writer:
        assert writer.cached("answer", object) is not first
    site.receive()
    assert (second := asked()) is not first
    site.on("2024-03-02")
    assert asked() is not second
