import pytest
from served import served
from web import browser, server, sign_in

from masscal.record.jobs import jobs
from masscal.record.register import entry_kinds
from masscal.web.api import shapes

HEADER = "weight,difference [mg],temperature [°C],pressure [hPa],humidity [%]\n"


def table(*differences):
    return HEADER + "".join(f"100 g,{each},20.1,1010.2,45\n" for each in differences)


@pytest.fixture
def lab(tmp_path):
    with served(tmp_path) as found:
        yield found


def test_by_the_api(lab):
    api, place = lab.program("technician"), f"/api/jobs/{lab.receive(operator='Anna', date=lab.day)}"

    def answer(shape, step, **body):
        found = api.post(f"{place}/{step}", json=body) if body else api.get(f"{place}/{step}")
        assert shape.model_validate_json(found.text, strict=True).model_dump(by_alias=True) == found.json()
        return found.json()

    answer(shapes.JobWithChanges, "readings", readings=table(0.2, 0.21, 0.22, 0.24))
    second = table(0.2, 0.23, 0.22, 0.24)
    (change,) = answer(shapes.JobWithChanges, "readings", readings=second)["changes"]
    assert (change["old"], change["new"], change["awaits_reason"]) == ("0.21 mg", "0.23 mg", True)
    assert [check["code"] for check in answer(shapes.JobResult, "result")["checks"]] == [
        "change-without-reason"
    ]
    answer(shapes.JobWithChanges, "readings", readings=second, why="misread")
    for body in ({"cycle": 4, "why": " "}, {"why": "which?"}, {"cycle": 5, "why": "none such"}):
        assert api.post(f"{place}/void", json={"weight": "100 g", **body}).status_code == 422
    answer(shapes.Cycles, "void", weight="100 g", cycle=4, why="draught")
    answer(shapes.Cycles, "correct", weight="100 g", cycle=1, values={"difference": "0.21 mg"}, why="typo")
    assert [each["excluded"] for each in answer(shapes.Cycles, "cycles")["cycles"]] == ["", "", "", "draught"]
    result = answer(shapes.JobResult, "result")
    assert (result["weights"][0]["error_mg"], result["checks"]) == (pytest.approx(0.05 + 0.22), [])
    assert [each["why"] for each in result["review"]["changes"]] == ["misread", "draught", "typo"]


def test_in_a_browser(lab, tmp_path):
    job = lab.receive(operator="Anna", date=lab.day)
    lab.confirm_the_real_clock()
    with server("--lab", tmp_path / "lab.db") as process, browser() as page:
        sign_in(page, process.address, "Boris")
        page.goto(f"{process.address}/job?id={job}")
        for content in (table(0.2, 0.21, 0.25, 0.22, 0.24), table(0.2, 0.21, 0.22, 0.24)):
            page.click("text=Upload a table of readings")
            page.set_input_files(
                "[name=file]", {"name": "r.csv", "mimeType": "text/csv", "buffer": content.encode()}
            )
            with page.expect_navigation():
                page.click("button:text-is('Upload')")
        assert "3 Removed 0.25 mg Boris No reason yet" in " ".join(page.inner_text("main").split())
        page.fill("[name=reason]", "door <b>opened")
        with page.expect_navigation():
            page.click("text=Give the reason")
        page.click("a:text-is('Stored readings')")
        for cycle, button in ((5, "Void this cycle"), (1, "Correct the values")):
            page.click(f"[aria-label='Void or correct 100 g {cycle}']")
            page.fill("[name=difference]", "0.23 mg")
            page.fill("[name=why]", "misread")
            with page.expect_navigation():
                page.click(f"button:text-is('{button}')")
        page.click("a:text-is('Results')")
        page.wait_for_selector("button:text-is('Approve')")
        assert "+270 µg" in " ".join(page.inner_text("main").split())  # 0.05 + (0.23 + 0.21 + 0.22)/3
        with page.expect_navigation():
            page.click("button:text-is('Approve')")
        page.goto(f"{process.address}/job?id={job}")
        shown = page.inner_text("details:has-text('Shown to Boris')")
        assert "door <b>opened" in shown
        assert "replace earlier ones" in shown
    assert lab.ask(jobs.get, job).state == "approved"


def test_the_results_of_an_amendment_show_each_figure_that_differs(lab):
    issued, boris = lab.certify(0.35), lab.browser("approver")
    boris.send(f"/certificate/amend?number={issued.number}", {"why": "typo"})
    assert "No figure or verdict differs" in boris.get(f"/job/results?id={issued.job}").text
    lab.change(entry_kinds.COMPARATOR, "C", repeatability="0.06 mg")
    boris.cookies.set("masscal-language", "fr")
    page = boris.get(f"/job/results?id={issued.job}").text
    # U = 2 √(0.03² + 0.03² + s²/3), so 0.40 mg + U goes beyond the MPE of 0.5 mg
    assert "<td>U</td><td>92 µg</td><td>0,11 mg</td>" in page
    assert "<td>100 g</td><td>Verdict</td>" in page
