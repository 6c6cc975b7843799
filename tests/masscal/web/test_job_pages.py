import re

import pytest
from databases import new_record
from laboratory import Laboratory
from web import Client, application

from masscal import InputError
from masscal.record.certificates import certificates
from masscal.record.jobs import jobs
from masscal.record.register import entry_kinds, register
from masscal.record.register.sets import usual_pieces

TABLE = {
    "file": (
        "r.csv",
        "masse;écart [mg];p [hPa]\n100 g;0,19;1010\n100 g;0,20;1010\n100 g;0,21;1010\n".encode(),
    )
}
NEW_SET = {
    "set.id": "N/1",
    "material": "stainless steel",
    "arrived": "2024-02-28 09:00",
    "w0.take": "on",
    "w0.id": "100 g",
    "w0.nominal": "100,0 g",
    "w0.class": "F1",
    "w0.surface": "scratched",
}
NEW = "/jobs/new?client=%3Cb%3ENew&describe=100+g,+F1"


@pytest.fixture
def lab(tmp_path):
    with new_record(tmp_path / "lab.db") as record:
        lab = Laboratory(record)
        lab.app = application(record)
        yield lab


def seen(client, job):
    return re.search(r'name="seen" value="(\w+)"', client.get(f"/job/results?id={job}").text)[1]


@pytest.mark.parametrize(
    "text", ["1 mg to 1 kg, F1", "de 1 mg à 1 kg classe f1", "1kg-1mg F1", "0,001 g – 1 kg; F1"]
)
def test_the_usual_set_has_25_pieces(text):
    pieces = usual_pieces(text)
    assert [piece["id"] for piece in pieces[:5]] == ["1 mg", "2 mg", "2 mg*", "5 mg", "10 mg"]
    assert (len(pieces), pieces[-1]) == (6 * 4 + 1, {"id": "1 kg", "nominal": "1 kg", "class": "F1"})


@pytest.mark.parametrize("text", ["", "F1", "1 to 5 kg", "1 g to 2 g to 5 g", "1 g, E3"])
def test_an_unclear_set_is_refused(text):
    with pytest.raises(InputError):
        usual_pieces(text)


def test_a_bad_piece_is_marked_with_all_else_kept_and_nothing_stored(lab):
    page = Client(lab.app, "Anna").send(NEW, {**NEW_SET, "w0.nominal": "100"})
    assert page.status_code == 422
    assert re.search(r'name="w0.nominal" aria-invalid="true"[^>]*value="100"', page.text)
    assert all(
        part in page.text for part in ('value="N/1"', 'value="scratched"', "has no unit", "&lt;b&gt;New")
    )
    assert lab.ask(register.find, entry_kinds.SET, "N/1") is None


def test_a_new_set_goes_through_upload_approval_issue_and_amendment(lab):
    anna, boris = Client(lab.app, "Anna"), Client(lab.app, "Boris")
    assert "Meets MPE/3" in anna.send(NEW, NEW_SET).text
    job = lab.ask(jobs.get, "2024-0001")
    assert (job.state, job.form.weights[0].inspection.surface) == ("planned", "scratched")
    assert "there are no readings" in anna.get("/job/results?id=2024-0001").text
    said = {"weighed.operator": "Anna", "weighed.date": "2024-03-01"}
    assert "are saved" in anna.send("/job/upload?id=2024-0001", said, files=TABLE).text
    assert "100.000 250 g" in anna.send("/job/calculate?id=2024-0001").text
    assert "N-W100-2024" in anna.get("/budget?id=2024-0001&weight=100+g").text
    assert anna.get("/job/draft?id=2024-0001").content.startswith(b"%PDF")
    boris.send("/job/approve?id=2024-0001", {"seen": seen(boris, job.id)})
    assert "C-2024-0001" in boris.send("/job/issue?id=2024-0001").text
    assert "is reproduced" in anna.get("/certificate?number=C-2024-0001&recompute=1").text

    boris.send("/certificate/amend?number=C-2024-0001", {"why": "wrong serial"})
    edit = {"job.serial": "9", "job.operator": "Anna", "job.date": "2024-03-01"}
    assert "needs a reason" in boris.send("/job/edit?id=2024-0001", edit).text
    boris.send("/job/edit?id=2024-0001", {**edit, "why": "mistyped"})
    boris.send("/job/approve?id=2024-0001", {"seen": seen(boris, job.id)})
    boris.send("/job/issue?id=2024-0001")
    assert lab.ask(certificates.get, "C-2024-0002").replaces == "C-2024-0001"


def test_an_approver_approves_only_what_the_page_showed(lab):
    boris, job = Client(lab.app, "Boris"), lab.weighed(0.2)
    shown = seen(boris, job)
    lab.weigh(job, 0.19, cycles=[4])
    assert "has changed since" in boris.send(f"/job/approve?id={job}", {"seen": shown}).text
    assert lab.ask(jobs.get, job).state == "weighing"


def test_an_unknown_standard_is_refused_and_french_has_decimal_commas(lab):
    anna, job = Client(lab.app, "Anna"), lab.weighed(0.2)
    page = anna.send(f"/job/weight?id={job}&weight=100+g", {"standard": "W10", "why": "a slip"})
    assert (page.status_code, lab.ask(jobs.get, job).form.weights[0].standard) == (422, ("W100",))
    assert (
        "100,000 250 g" in anna.get("/language", params={"to": "fr", "next": f"/job/results?id={job}"}).text
    )


def test_a_common_error_is_in_french_too(lab):
    anna = Client(lab.app, "Anna")
    anna.get("/language?to=fr")
    page = anna.send(NEW, {**NEW_SET, "w0.nominal": "100"}).text
    assert "n’a pas d’unité. Ajoutez l’unité, par exemple &#34;100 mg&#34;" in page
