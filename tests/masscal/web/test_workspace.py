"""A weight fails, and goes through the job's page to a certificate. The standard's error is +0.05 mg."""

import html
import re

import pytest
from laboratory import Laboratory
from web import Client, application

from masscal.record.jobs import jobs, reception
from masscal.record.store import Record


@pytest.fixture
def lab(tmp_path):
    with Record.create(tmp_path / "lab.db") as record:
        lab = Laboratory(record)
        lab.app = application(record)
        yield lab


def words(page):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", page.text)).split())


def stage(page):
    return re.search(r'aria-current="step">.*?<a [^>]+>(\w+)', page.text, re.DOTALL)[1]


def test_a_failing_weight_is_sent_back_adjusted_and_reviewed_against_its_history(lab):
    lab.certify(0.2)
    job = lab.on("2024-09-01").weighed(0.9)
    anna, boris = Client(lab.app, "Anna"), Client(lab.app, "Boris")
    page = anna.get(f"/job?id={job}")
    assert "Not conforming: 100 g." in words(page) and 'aria-label="Adjust 100 g"' in page.text
    assert "+0.250 2024-03-01 +0.950 0.092 0.5 Fails: out of tolerance" in words(page)

    anna.send(f"/job/calculate?id={job}")
    assert stage(anna.get(f"/job?id={job}")) == "Review"
    assert "needs a reason" in boris.send(f"/job/send-back?id={job}").text
    page = boris.send(f"/job/send-back?id={job}", {"why": "<Adjust> it"})
    assert "Sent back by Boris" in page.text and "&lt;Adjust&gt; it" in page.text

    assert "cannot be undone" in anna.get(f"/job?id={job}&weight=100+g&action=adjust").text
    page = anna.send(f"/job/action?id={job}&weight=100+g&action=adjust")
    assert (stage(page), "To weigh: 100 g." in words(page)) == ("Weigh", True)
    assert "no readings as left" in boris.get(f"/job/results?id={job}").text
    lab.weigh(job, 0.08, cycles=[4])
    assert "1 of 3 cycles" in words(anna.get(f"/job?id={job}"))
    lab.weigh(job, 0.06, cycles=[5, 6])  # with the first, 0.10, 0.09 and 0.10 mg
    page = anna.get(f"/job?id={job}")
    assert stage(page) == "Review" and "as left – +0.147 0.092 0.5 Conforms" in words(page)

    page = boris.get(f"/job/results?id={job}")
    assert "2024-03-01 +0.250 +0.950 Large change +0.700 0.18" in words(page)
    heights = [float(y) for y in re.findall(r'<circle cx="[\d.]+" cy="([\d.]+)"', page.text)]
    assert heights == pytest.approx([40 - 34 * e / (0.95 + 0.092) for e in (0.25, 0.95, 0.147)], abs=0.1)


@pytest.mark.parametrize(
    ("query", "refusal"),
    [
        ("weight=100+g&action=melt", "not an action"),
        ("weight=100+g&action=", "not an action"),
        ("weight=1+g&action=adjust", "no weight"),
        ("weight=100+g&action=weigh-again", "needs a reason"),
    ],
)
def test_a_refused_action_changes_nothing(lab, query, refusal):
    job = lab.weighed(0.9)
    before = lab.ask(jobs.get, job)
    page = Client(lab.app, "Anna").send(f"/job/action?id={job}&{query}")
    assert (page.status_code, refusal in page.text, lab.ask(jobs.get, job)) == (422, True, before)


def test_a_design_has_its_rows_and_no_actions(lab):
    job, weighed = lab.receive(operator="Anna"), {"determinations": ["0.19 mg", "0.20 mg", "0.21 mg"]}
    lab.do(reception.revise, job, {"comparisons": [{"plus": "100 g", "minus": "W100", **weighed}]})
    page = Client(lab.app, "Anna").get(f"/job?id={job}")
    assert "+0.250" in words(page) and "action=clean" not in page.text
