"""Mapping a table in the browser. The reports are invented."""

import io
import re
import tomllib
from html import unescape
from pathlib import Path

import openpyxl
import pytest
from laboratory import ANNA, STEEL, Laboratory
from web import Client, Fields, application, browser, give_passwords, server, sign_in

from masscal.inputs.layouts import read_layout
from masscal.inputs.layouts.locating import sheets_of
from masscal.inputs.tables.sheets import read_sheets
from masscal.record.readings import readings
from masscal.record.register import entry_kinds, register
from masscal.record.store import Record
from masscal.weights.jobfile.readings import read_readings
from masscal.weights.pages import layout_form
from masscal.weights.record import planning
from masscal.weights.record.forms import parse
from masscal.weights.record.reception import receive_standards

EXAMPLES = Path(__file__).parents[4] / "examples" / "layouts"
# P2 is the weight. B − A is (0.21 + 0.23)/2 − (0.01 + 0.03)/2 = 0.20 mg, then 0.25 − 0.04 = 0.21 mg.
ROBOT = """Robot report;<b>run 7</b>
Piece;100 g

No;Pos;Value;Room
0;P1;9.99;20.1
1;P1;0.01;20.1
2;P2;0.21;20.1
3;P2;0.23;20.1
4;P1;0.03;20.1
5;P1;0.03;20.2
6;P2;0.24;20.2
7;P2;0.26;20.2
8;P1;0.05;20.2
"""
COLUMNS = {"meaning.B": "position", "meaning.C": "reading", "unit.C": "mg", "pre_runs": "1"}
COLUMNS |= {"meaning.D": "temperature", "unit.D": "°C", "above.0.meaning": "weight", "above.0.text": "b2"}
LOADS = {"load.0": "A", "load.1": "B"}
WEIGHED = {"weighed.operator": "Anna", "weighed.date": "2024-03-01"}


@pytest.fixture
def lab(tmp_path):
    with Record.create(tmp_path / "lab.db") as record:
        lab = Laboratory(record)
        lab.anna = Client(application(record), "Anna")
        yield lab


def upload(lab, content, name="robot.csv", job=None, **fields):
    if not job:
        lab.do(planning.adopt, job := lab.receive())
    lab.job = job
    return lab.anna.send(f"/job/table?id={job}", WEIGHED | fields, files={"file": (name, content)})


def press(lab, page, step="", typed=None):
    return lab.anna.post(
        f"/job/map?id={lab.job}", data=Fields(page.text).sent | (typed or {}) | {"step": step}
    )


def mapped(lab, content=ROBOT, **options):
    return press(lab, press(lab, upload(lab, content, **options), typed=COLUMNS), typed=LOADS)


def text(page):
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", page.text)).split())


def differences(page):
    return re.findall(r'<td class="figure">([+−-][\d.,]+)\smg', page.text)


def stored(lab):
    saved = [entry.key for entry in lab.ask(register.in_use, entry_kinds.LAYOUT)]
    return len(lab.ask(readings.raw, lab.job).uploads), saved


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def test_a_report_is_mapped_once_and_the_next_needs_no_question(lab):
    page = upload(lab, ROBOT)
    assert (page.status_code, Fields(page.text).sent["header_row"]) == (422, ["4"])
    assert "&lt;b&gt;run 7" in page.text
    page = press(lab, press(lab, page, typed=COLUMNS), typed=LOADS)
    assert differences(page) == ["+0.20", "+0.21"]
    assert all(part in text(page) for part in ("A = P1", "B = P2", "leaves out these rows: 5", "20.20 °C"))
    downloaded = tomllib.loads(press(lab, page, "download", {"layout_name": "Robot"}).text)
    assert {"meaning": "weight", "cell": "B2", "label": "Piece"} in downloaded["fields"]
    assert stored(lab) == (0, [])

    page = press(lab, page, "save", {"layout_name": "Robot"})
    assert "robot.csv was read with the layout “Robot”" in text(page)
    assert stored(lab) == (1, ["Robot"])
    assert tomllib.loads(lab.anna.get("/layout/file?key=Robot").text) == downloaded
    assert "Reading Column C · Value · mg" in text(lab.anna.get("/entry?kind=layout&key=Robot"))
    assert "Robot" in text(lab.anna.get("/register?kind=layout"))

    page = upload(lab, ROBOT.replace("0.26", "0.28"), "next.csv")
    assert "next.csv was read with the layout “Robot”" in text(page)
    # The standard is +0.05 mg, and the mean difference (0.20 + 0.22)/2.
    assert "100.000 260 g" in text(lab.anna.get(f"/job/results?id={lab.job}"))


def test_only_the_cycles_that_were_shown_are_saved(lab):
    page = press(lab, mapped(lab), "save", {"load.0": "B", "load.1": "A", "layout_name": "Robot"})
    assert (page.status_code, stored(lab)) == (422, (0, []))
    assert [each[1:] for each in differences(page) if each[0] != "+"] == ["0.20", "0.21"]
    press(lab, page, "save", {"layout_name": ""})
    assert stored(lab) == (1, [])


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        ({"above.0.text": "B9"}, "above.0.text"),
        ({"above.1.text": "A1"}, "above.1.text"),
        ({"first_row": "five"}, "first_row"),
        ({"unit.C": "hPa"}, None),
        ({"meaning.A": "reading"}, None),
        ({"header_row": "2", "header_rows": "2"}, None),
        ({"layout_name": "x" * 5000}, "layout_name"),
    ],
)
def test_an_error_keeps_the_choices_and_the_file(lab, typed, field):
    good = mapped(lab)
    page, before = press(lab, good, "save", typed), Fields(good.text).sent
    assert (page.status_code, stored(lab)) == (422, (0, []))
    assert page.text.count('role="alert"') == 1
    assert re.findall(r'name="([^"]+)" aria-invalid', page.text) == [field] * bool(field)
    after = Fields(page.text).sent
    assert {key: after[key][0] for key in typed} == typed
    assert differences(press(lab, page, typed={key: before[key] for key in typed})) == ["+0.20", "+0.21"]


def test_a_saved_layout_is_replaced_only_on_purpose_and_with_a_reason(lab):
    press(lab, mapped(lab), "save", {"layout_name": "Robot"})
    page = upload(lab, ROBOT.replace("1;P1;0.01", "0;P1;9.98;20.1\n1;P1;0.01"), map="true")
    page = press(lab, press(lab, page, typed={"pre_runs": "2"}), "save")
    assert 'name="layout_name" aria-invalid' in page.text
    page = press(lab, page, "save", {"replace": "true"})
    assert 'name="why" aria-invalid' in page.text
    assert stored(lab) == (0, ["Robot"])
    press(lab, page, "save", {"why": "two pre-runs"})
    assert lab.ask(register.get, entry_kinds.LAYOUT, "Robot").form.pre_runs == 2


def test_a_layout_from_a_file_is_used_as_it_is_until_it_is_touched(lab):
    # Weighed from right to left, which the page cannot express. B − A is 0.5 − (0.1 + 0.3)/2.
    fields = [
        {"meaning": "reading", "column": c, "load": load, "unit": "mg"} for c, load in ("CA", "BB", "AA")
    ]
    fields.append({"meaning": "weight", "value": "100 g"})
    lab.put(entry_kinds.LAYOUT, {"name": "Own", "header": ["last", "mid", "first"], "fields": fields})
    page = upload(lab, "last;mid;first\n0.3;0.5;0.1\n", map="true")
    assert "A 0.1 mg B 0.5 mg A 0.3 mg +0.3 mg" in text(page)
    assert "with the layout “Own”" in text(press(lab, page, "save"))


def test_the_sheet_is_chosen_and_another_with_its_header_is_named(lab):
    header = ["Piece", "First", "Then", "Last"]
    book = workbook(
        Notes=[["none"]], Monday=[header, ["100 g", 0, 1, 0]], Tuesday=[header, ["100 g", 0, 2, 1]]
    )
    page = press(lab, upload(lab, book, "week.xlsx"), "sheet", {"sheet": "Tuesday"})
    typed = {f"meaning.{c}": f"reading:{load}" for c, load in ("BA", "CB", "DA")}
    typed |= {"meaning.A": "weight", "unit.B": "mg", "unit.C": "mg", "unit.D": "mg"}
    page = press(lab, page, typed=typed)
    assert differences(page) == ["+1.5"]
    assert "are not read: Monday." in text(page)
    assert "A = Column B, Column D" in text(page)
    assert differences(press(lab, page, typed={"every_sheet": "true"})) == ["+1", "+1.5"]


def test_a_circular_weighing_has_one_column_for_each_position(lab):
    for name in "ab":
        lab.put(entry_kinds.STANDARD, {"id": name, "nominal": "100 g", "density": STEEL})
    with lab.record.write(ANNA, "receive") as writer:
        circle = [{"id": "circle", "loads": ["R100", "a", "b"]}]
        job = receive_standards(writer, ["a", "b"], tables={"comparisons": circle}).id
    typed = {"above.0.meaning": "weight", "above.0.text": "B2"}
    for column, load in ("BA", "CB", "DC"):
        typed |= {f"meaning.{column}": f"reading:{load}", f"unit.{column}": "mg"}
    page = press(lab, upload(lab, (EXAMPLES / "circular.csv").read_bytes(), job=job), typed=typed)
    assert "circle 4 A 0.029 mg B 0.179 mg C -0.048 mg Save" in text(page)
    assert differences(page) == []
    assert "are saved" in press(lab, page, "save").text


@pytest.mark.parametrize("name", ["robot.txt", "carousel.csv", "circular.csv"])
def test_the_page_can_express_each_example(name):
    file = EXAMPLES / name
    layout, form = (
        read_layout(file.with_suffix(".layout.toml")),
        parse(tomllib.loads(file.with_suffix(".toml").read_text("utf-8"))),
    )
    (found,) = sheets_of(layout, read_sheets(file.read_bytes(), name))
    again = layout_form.layout_of(layout_form.choices_of(layout, found.header_row), found.sheet)
    assert read_readings(file, form, layout=again).cycles == read_readings(file, form, layout=layout).cycles


def test_a_long_sheet_shows_its_first_rows_and_is_read_whole(lab):
    rows = "".join(f"100 g;0.{n:04};{'x' * 1000}\n" for n in range(1, 501))  # carried in two fields
    page = upload(lab, f"Piece;Result;Note\n{rows}")
    assert (page.text.count('type="radio"'), "x" * 200 in text(page)) == (60, False)
    page = press(lab, page, typed={"meaning.A": "weight", "meaning.B": "difference", "unit.B": "mg"})
    assert "first 60 of 501 rows" in text(page)
    assert "first 300 of 500 cycles" in text(page)


def test_an_ordinary_table_is_stored_at_once_and_a_broken_file_is_refused(lab):
    assert "are saved" in upload(lab, "weight;difference [mg]\n100 g;0.2\n").text
    for content in (b"", b"PK\x03\x04 broken"):
        page = upload(lab, content, job=lab.job)
        assert (page.status_code, 'name="file" aria-invalid' in page.text) == (422, True)
    assert stored(lab) == (1, [])


def test_by_keyboard_on_a_narrow_screen(tmp_path):
    with Record.create(tmp_path / "lab.db") as record, browser(768, 1024) as page:
        lab = Laboratory(record)
        give_passwords(record)
        lab.do(planning.adopt, job := lab.receive())
        lab.job = job
        lab.confirm_the_real_clock()
        (tmp_path / "robot.csv").write_text(ROBOT)

        def enter(name):
            with page.expect_navigation():
                page.press(f'[name="{name}"]', "Enter")

        def type_(*texts):
            for each in texts:
                page.keyboard.type(each)
                page.keyboard.press("Tab")

        with server("--lab", tmp_path / "lab.db") as running:
            sign_in(page, running.address, "Anna")
            page.goto(f"{running.address}/job?id={job}")
            page.press("summary:has-text('Upload a table')", "Enter")
            page.set_input_files("[name=file]", tmp_path / "robot.csv")
            enter("sheet")
            page.focus('[name="meaning.B"]')
            type_("Position", "Reading")
            page.type('[name="unit.C"]', "mg")
            for summary in ("Cells above", "Blocks"):
                page.press(f"summary:has-text('{summary}')", "Enter")
            page.focus('[name="above.0.meaning"]')
            type_("Weight", "", "B2")
            page.fill("[name=pre_runs]", "1")
            enter("pre_runs")
            page.focus('[name="load.0"]')
            type_("A,", "B")
            enter("order")
            page.wait_for_selector("#cycles h2:focus")
            assert page.inner_text("#cycles td.figure").split() == ["+0.20", "mg"]
            assert page.evaluate("document.documentElement.scrollWidth") == 768
            type_("", "Robot")
            enter("layout_name")
            assert stored(lab) == (0, [])
            with page.expect_navigation():
                page.press("[value=save]", "Enter")
            assert stored(lab) == (1, ["Robot"])
