"""The pages of a set of standards, and the templates of imports. All data is invented."""

import io
import re
from datetime import UTC, datetime

import openpyxl
import pytest
from served import served
from web import browser, server, sign_in

from masscal.record.register import register
from masscal.record.register.entry_kinds import CALIBRATION, STANDARD
from masscal.record.register.imports import import_table
from masscal.record.store import AuditContext
from masscal.web.register.set_certificate import GRID

FORM = "/standard-set/certificate"
ABOVE = {"set": "E2-1", "date": "2020-06-15", "due": "2021-06-15", "certificate": "K-20", "k": "2"}
ABOVE |= {"class": "E2", "density": "8000", "values": "conventional mass [g]", "uncertainties": "U [mg]"}
ROWS = ["200 g||200,000 08|0,10", "", "200 g|*|200 g - 0,05 mg|± 0,10", "500 mg||0,500 002|0,008|7950"]
PASTE = """(input, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  input.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
}"""


@pytest.fixture
def lab(tmp_path):
    with served(tmp_path) as lab:
        yield lab


def send(client, rows, **more):
    cells = [[*row.split("|"), *[""] * len(GRID)] for row in rows]
    grid = {f"row.{name}": [row[index] for row in cells] for index, name in enumerate(GRID)}
    return client.send(FORM, ABOVE | grid | more)


def save(client, rows, **more):
    checked = re.search(r'name="checked" value="(\w+)"', send(client, rows, **more).text)[1]
    return send(client, rows, save="true", checked=checked, **more)


def form(lab, kind, key):
    entry = lab.ask(register.find, kind, key)
    return entry and entry.form


def test_a_set_is_checked_then_saved_and_listed(lab):
    boris = lab.browser("approver")
    checked = send(boris, ROWS).text
    assert "limits of class E2" in checked
    digest = re.search(r'name="checked" value="(\w+)"', checked)[1]
    send(boris, [*ROWS, "1 g||1,000 004|0,010"], save="true", checked=digest)  # changed since the check
    assert form(lab, STANDARD, "E2-1 200 g") is None
    assert save(boris, ROWS).url.path == "/standard-set"
    errors = [form(lab, CALIBRATION, f"E2-1 {w} 2020-06-15").error for w in ("200 g", "200 g*", "500 mg")]
    assert [(each.value, each.u) for each in errors] == [(0.08, 0.05), (-0.05, 0.05), (0.002, 0.004)]
    assert [form(lab, STANDARD, f"E2-1 {w}").density.value for w in ("200 g", "500 mg")] == [8000, 7950]
    listed = lab.browser("technician").get("/standard-sets").text
    assert re.search(r'E2-1</a>.*K-20.*2021-06-15 <span class="tag bad">Overdue', listed, re.S)
    assert "W100" not in listed
    assert "there is a set" in send(boris, ROWS, set="e2-1").text.casefold()


@pytest.mark.parametrize(
    ("rows", "more", "wrong"),
    [
        ([*ROWS, "1 g||1,000 004|abc", "200 g||200,0001|0,10"], {}, ["4.U", "5.marking"]),
        (["200 g|200,000 08|0,10"], {}, ["0.marking", "0.U"]),
        ([*ROWS, "Total||400,5|0,2"], {}, ["4.nominal"]),
        (ROWS, {"due": "2019-01-01"}, ["due"]),
        (ROWS, {"density": "8"}, ["density"]),
    ],
)
def test_an_error_is_beside_its_cell_and_the_entries_stay(lab, rows, more, wrong):
    boris = lab.browser("approver")
    answer = send(boris, rows, **more)
    assert answer.status_code == 422
    assert re.findall(r'aria-invalid="true" aria-describedby="e-([^"]+)"', answer.text) == wrong
    assert all(f'value="{cell}"' in answer.text for row in rows for cell in row.split("|"))
    assert form(lab, STANDARD, "E2-1 200 g") is None


def test_twins_with_ids_of_their_own_get_their_next_certificate(lab):
    table = b"id,nominal,error [mg],U [mg]\nA,2 g,0.001,0.010\nB,2 g,0.009,0.010\n"
    act, each = AuditContext("Boris"), [("date", "2019-01-07")]
    import_table(lab.record, act, "standards", "t.csv", content=table, set_id="E2-1", each=each)
    boris = lab.browser("approver")
    assert re.findall(r'"row.marking" value="(\w*)"', boris.get(f"{FORM}?set=E2-1").text) == ["A", "B"]
    save(boris, ["2 g|B|2,000 008|0,010", "2 g|A"], next="true", density="", **{"class": ""})
    assert form(lab, CALIBRATION, "B 2020-06-15").error.value == 0.008
    assert form(lab, CALIBRATION, "A 2020-06-15") is None


def test_a_form_notes_the_uncertainty_that_a_density_took(lab):
    typed = {"kind": "standard", "id": "D", "nominal": "1 kg", "material": "brass"}
    answer = lab.browser("approver").send("/entry/new", typed | {"density.value": "8390 kg/m3"})
    assert "takes that of its material, brass" in answer.text
    assert form(lab, STANDARD, "D").density.u == 170 / 2  # R111 table B7


@pytest.mark.parametrize(("what", "added"), [("standards", 2), ("calibrations", 1), ("weights", 4)])
def test_a_template_imports_when_filled(lab, what, added):
    book = openpyxl.load_workbook(
        io.BytesIO(lab.browser("technician").get(f"/import/template?what={what}").content)
    )
    cells = {"client": "New", "set": "N1", "id": "N", "standard": "W100", "nominal": "100 g", "k": "2"}
    cells |= {"date": "2019-01-07", "error [mg]": "0.10", "U [mg]": "0.05"}
    book.active.append([cells.get(header.value) for header in book.active[1]])
    book.save(filled := io.BytesIO())
    report = import_table(lab.record, AuditContext("Boris"), what, "t.xlsx", content=filled.getvalue())
    assert (report.count("added"), report.ignored) == (added, ())


def test_pasting_the_next_certificate_in_a_browser(lab, tmp_path):
    save(lab.browser("approver"), ROWS)
    lab.record.clock = lambda: datetime.now(UTC)  # the server has the real one
    lab.record.confirm_clock(AuditContext("Boris"))
    with server("--lab", tmp_path / "lab.db") as running, browser() as page:
        sign_in(page, running.address, "Boris")
        page.goto(f"{running.address}{FORM}?set=E2-1")
        page.fill("[name=date]", "2021-06-14")
        first = page.locator('[name="row.nominal"]').first
        first.evaluate(PASTE, "1 g\t\t1\t2\t3\t4\t5\n")
        assert page.is_visible("#too-wide")
        assert first.input_value() == "500 mg"
        text = (
            "200 g\t*\t0,15\t0,10\r\n200 g\t\t0,09\t0,10\r\n0,5 g\t\t0,003\t0,008\r\n1 g\t\t0,004\t0,010\r\n"
        )
        first.evaluate(PASTE, f"Nominal\tMark\tError (mg)\tU, k=2\r\n{text}")
        assert "Error (mg)" in page.inner_text("#heading")
        with page.expect_navigation():
            first.press("Enter")
        twin = page.locator("table.paste tbody").first.inner_text()
        assert re.search(r"[-−]0.05\smg.*\+0.20\smg.*exceeds both uncertainties", twin, re.S)
        assert page.inner_text("main").count("exceeds both") == 1
        assert form(lab, STANDARD, "E2-1 1 g") is None
        with page.expect_navigation():
            page.get_by_role("button", name="Save").click()
    names = ("200 g*", "200 g", "500 mg", "1 g")
    assert [form(lab, CALIBRATION, f"E2-1 {w} 2021-06-14").error.value for w in names] == [
        0.15,
        0.09,
        0.003,
        0.004,
    ]
