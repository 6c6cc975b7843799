"""Today, the search box, lists that sort and filter, and the links on charts."""

import html
import io
import re

import pytest
from laboratory import STEEL, Laboratory, calibration
from PIL import Image
from pypdf import PdfReader
from served import served

from masscal.charts import flips
from masscal.record import lists
from masscal.record.certificates import impact
from masscal.record.jobs import approval, jobs, reception, sending_back
from masscal.record.register import entry_kinds
from masscal.record.store import AuditContext
from masscal.record.store.memo import RecentValues


@pytest.fixture
def site(tmp_path, monkeypatch):
    monkeypatch.setattr(impact, "_recent", RecentValues(4))
    with served(tmp_path) as lab:
        lab.text = lambda path="/": html.unescape(
            lab.browser("approver").get(path).text.partition("<main")[2]
        )
        yield lab


def card(page, title):
    return page.partition(f"<h2>{title}</h2>")[2].partition("</section>")[0]


def act(site, **fields):
    form = {"kind": "action", "date": site.day, "action": "Done", **fields}
    assert site.browser("approver").send("/entry/new", form).status_code == 200


def comes_back(site, day, error, standard="W100", U=0.06):
    site.on(day).put(entry_kinds.CALIBRATION, calibration(standard, day, error, U))


def test_today_repeats_the_advice_of_a_chart_until_an_action_answers_it(site):
    assert "No chart awaits" in site.text()
    # Steps of 0.02 mg a year reach 0.09 mg; the alert zone starts at 0.16 − 2 × 0.03 = 0.10 mg.
    comes_back(site, "2025-01-10", 0.07)
    comes_back(site, "2026-01-10", 0.0995)
    assert "Recalibrate now" in site.text("/entry?kind=standard&key=W100")
    assert re.search(r"(?s)W100.*Recalibrate now", card(site.text(), "Control charts"))
    act(site, standard="W100", impact="true")
    assert "Recalibrate now" in site.text()
    act(site, standard="W100")
    assert "No chart awaits" in site.text()


def test_a_flipped_verdict_stays_until_its_impact_is_dealt_with(site):
    # 0.05 + 0.35 mg with U = 0.10 mg just meets the 0.5 mg of class F1.
    safe, close = site.certify(0.0).number, site.certify(0.33).number
    assert "Verdicts in doubt" not in site.text()
    comes_back(site, "2024-06-03", 0.15)  # a step of 0.10 mg, beyond √2 × 0.06 mg
    comes_back(site, "2024-09-02", 0.15)  # a later calibration does not bury it
    act(site, standard="W100")  # nor does mending the standard
    listed = card(site.text(), "Verdicts in doubt")
    assert (close in listed, safe in listed) == (True, False)
    assert close in card(site.text(re.search(r'href="(/impact[^"]*)', listed)[1]), "Verdicts that flip")
    act(site, standard="W100", impact="true")
    assert "Verdicts in doubt" not in site.text()


def test_a_corrected_value_flips_a_verdict_through_a_working_standard_until_it_is_amended(site):
    site.change(entry_kinds.STANDARD, "R100", **{"class": "F1"})  # so that neither is in alarm
    site.change(entry_kinds.STANDARD, "W100", **{"class": "F1"})
    own = site.certify(0.03, "W100")
    issued = site.on("2024-03-05").certify(0.33)
    site.change(entry_kinds.CALIBRATION, "R100 2024-01-10", error={"value": "0.14 mg"})
    for certificate in (own, issued):
        assert card(site.text(), "Verdicts in doubt").count(f">{issued.number}<") == 1
        with site.record.write(AuditContext("Boris", "A value was mistyped"), "amend") as writer:
            approval.amend(writer, certificate.number)
        site.finish(certificate.job, override="Known")
    assert "Verdicts in doubt" not in site.text()


def test_too_many_certificates_wait_for_someone_to_ask(site, monkeypatch):
    monkeypatch.setattr(flips, "MOST_RECALCULATED", 0)
    number = site.certify(0.33).number
    comes_back(site, "2024-06-03", 0.15)
    assert "rest on its earlier value: 1." in site.text()
    site.text("/impact?standard=W100")
    assert number in card(site.text(), "Verdicts in doubt")


def test_promised_dates_and_sets_due_again_show_on_today_and_on_no_certificate(site):
    site.change(entry_kinds.SET, "S1", interval_months=7)
    issued = site.certify(0.1, promised="2024-03-29")
    pdf = PdfReader(io.BytesIO(site.ask(lambda reader: reader.file(issued.pdf))))
    assert not re.search("2024-03-29|2024-10-01", "".join(page.extract_text() for page in pdf.pages))
    assert "due again" not in site.on("2024-08-01").text()
    assert "2024-10-01" in card(site.on("2024-08-02").text(), "Clients’ sets due again")
    assert "2024-10-01" in site.text("/entry?kind=set&key=S1")
    unhurried, urgent = site.receive(), "2024-0003"
    anna = site.browser("technician")
    form = {"w0.take": "on", "w0.id": "100 g", "arrived": "2024-08-02 09:00", "promised": "2024-08-30"}
    assert 'value="2024-08-30"' in anna.send("/jobs/new?set=S1", form).text
    anna.send(f"/job/edit?id={urgent}", {"job.promised": "2024-08-09"})
    page = site.on("2024-08-09").text()
    assert "due again" not in page
    assert page.index(urgent) < page.index(unhurried)
    assert "Overdue" not in card(page, "In progress")
    assert "Overdue" in card(site.on("2024-08-10").text(), "In progress")


def test_a_job_that_was_sent_back_shows_its_comment_until_it_is_calculated_again(site):
    site.do(approval.calculate, job := site.weighed(0.1))
    site.do(sending_back.send_back, job, act=AuditContext("Boris", "Clean it & weigh again"))
    assert re.search(rf"(?s){job}.*Clean it & weigh again.*Boris", card(site.text(), "Sent back"))
    site.do(approval.calculate, job)
    assert "Sent back" not in site.text()


def test_lists_sort_and_filter_alike_in_both_databases(lab: Laboratory):
    first, second = lab.certify(0.1, client="beta"), lab.certify(0.1, promised="2024-04-02")
    late = lab.receive(client="Zeta", promised="2024-04-01")
    lab.do(reception.cancel, gone := lab.receive(client="Acme Two"), act=AuditContext("Boris", "no"))

    def ids(**query):
        return [each.id for each in lab.ask(lists.of_jobs, limit=9, **query)]

    assert ids(sort="client") == [second.job, gone, first.job, late]
    assert ids(sort="-promised")[:2] == ids(sort="promised")[1::-1] == [second.job, late]
    assert (ids(state="open"), ids(state="cancelled"), ids(client="Acme")) == ([late], [gone], [second.job])
    assert ids(sort="state")[::3] == [late, gone]
    assert ids(sort="nonsense", state="nonsense") == [each.id for each in lab.ask(jobs.listed)]
    assert lab.ask(lists.of_certificates, sort="-client", year=2024, state="valid", limit=9) == [
        first,
        second,
    ]
    assert lab.ask(lists.of_certificates, state="replaced", limit=9) == []
    for name, nominal in (("w10", "1 kg"), ("w9", "500 mg")):
        lab.put(entry_kinds.WEIGHT, {"set": "S1", "id": name, "nominal": nominal, "density": STEEL})
    lab.change(entry_kinds.WEIGHT, "S1 / w9", retired=True)

    def weights(**query):
        return [each.form.id for each in lab.ask(lists.of_entries, entry_kinds.WEIGHT, limit=9, **query)]

    assert weights(sort="-nominal") == ["w10", "100 g", "w9"]
    assert weights(sort="id", search="w") == ["w9", "w10"]
    assert (weights(state="retired"), weights(state="in-use")) == (["w9"], ["100 g", "w10"])


def test_one_search_finds_any_number_and_a_client_has_its_work(site):
    issued, other = site.certify(0.1), site.receive(client="Acme Two")
    site.change(entry_kinds.COMPARATOR, "C", serial="SN-Ø4711")
    assert "key=C" in card(site.text("/search?q=ø4711"), "Comparators")
    assert "W100" in card(site.text("/search?q=n-w100-2024"), "Calibrations")
    by_serial = site.text("/search?q=77")
    assert all(found in by_serial for found in (issued.number, f"id={issued.job}", "key=S1"))
    assert "Nothing matches" in site.text("/search?q=%25%00")
    client = site.text("/entry?kind=client&key=Acme")
    assert issued.number in card(client, "Certificates")
    assert (f"id={issued.job}" in card(client, "Jobs"), other in client) == (True, False)
    by_date = site.text("/register?kind=standard&sort=-due&state=in-use")
    assert by_date.index("R100") < by_date.index("W100")
    assert re.search(r'aria-sort="descending"><a href="[^"]*sort=due&kind=standard&state=in-use', by_date)


@pytest.mark.parametrize("entry", ["kind=standard&key=W100", "kind=comparator&key=C"])
def test_a_link_lies_on_each_point_of_a_chart(site, entry):
    job = site.certify(0.03, "W100").job
    page = site.text(f"/entry?{entry}")
    links = re.findall(r'(?s)<a href="([^"]*)"[^>]*><title>.*?cx="([\d.]+)" cy="([\d.]+)"', page)
    assert links[-1][0] == f"/job?id={job}"
    picture = site.browser("approver").get(re.search(r'<image href="([^"]*)', page)[1])
    image = Image.open(io.BytesIO(picture.content)).convert("RGB")
    for _, x, y in links:  # beside the error bar and any line, but inside the marker
        assert image.getpixel((float(x) + 3, float(y) + 3)) == (0x17, 0x3D, 0x66)
