"""Saved layouts, on invented sheets. A difference is B − A: (−A1 + B1 + B2 − A2)/2, or B − (A1 + A2)/2."""

import io
import json
import tomllib

import openpyxl
import pytest
from jobs import ROOT
from typer.testing import CliRunner

import masscal
from masscal import InputError
from masscal.balances.jobfile.readings import read_into
from masscal.cli import app
from masscal.inputs.forms import check, read_toml
from masscal.inputs.layouts import Layout, read_layout
from masscal.weights.jobfile.readings import read_readings
from masscal.weights.jobfile.schema import JobFile

EXAMPLES = ROOT / "examples" / "layouts"
FILES = {"robot": "robot.txt", "carousel": "carousel.csv", "circular": "circular.csv"}


def read(example, edit=lambda text: text, job=None, **keys):
    layout = check(Layout, read_toml(EXAMPLES / f"{example}.layout.toml") | keys)
    form = check(JobFile, read_toml(EXAMPLES / f"{example}.toml") | (job or {}))
    text = edit((EXAMPLES / FILES[example]).read_text(encoding="utf-8"))
    return read_readings("report", form, content=text.encode(), layout=layout)


def own(content, *fields, job=None, **keys):
    layout = check(Layout, {"fields": [*fields], **keys})
    form = check(JobFile, read_toml(EXAMPLES / "robot.toml") | (job or {}))
    content = content.encode() if isinstance(content, str) else content
    return read_readings("report", form, content=content, layout=layout)


def micrograms(found):
    return {w: [c.difference and c.difference * 1000 for c in cycles] for w, cycles in found.cycles.items()}


def noted(found, code):
    return [next(iter(each.details.values())) for each in found.findings if each.code == code]


def swap(old, new):
    return lambda text: text.replace(old, new, 1)


def field(meaning, column, **more):
    return {"meaning": meaning, "column": column, **more}


def test_a_robots_report():
    # The first cycle: (−0 + 121 + 122 − 3)/2 = 120 µg. With equal densities, buoyancy is nil.
    found = read("robot")
    assert micrograms(found) == {"100 g": [120, 124, 119], "50 g": [-61, -58, -64]}
    assert noted(found, "layout-rows-left-out") == ["6–7, 20, 24–25, 38, 40"]
    first = found.cycles["100 g"][0]
    assert (str(first.time), first.duration) == ("2026-03-12 08:02:15", 135)
    assert first.air["temperature"] == pytest.approx(20.1)
    result = masscal.calibrate(EXAMPLES / "robot.toml")
    assert [w.error_mg for w in result.weights] == pytest.approx([0.05 + 0.121, 0.02 - 0.061], abs=1e-6)


def test_a_carousels_report():
    # The first cycle: 814 − (0 + 4)/2 = 812 µg.
    assert micrograms(read("carousel")) == {"1 kg": [812, 806, 809], "1 kg*": [-455, -449, -458]}
    result = masscal.calibrate(EXAMPLES / "carousel.toml")
    assert [w.error_mg for w in result.weights] == pytest.approx([0.31 + 0.809, 0.31 - 0.454], abs=1e-6)
    assert not result.blocked


def test_a_circular_weighing_with_one_column_a_position():
    # The means are 19, 171 and −57 µg, and the drift is 2 µg a reading: 171 − 19 − 2, and −57 − 19 − 4.
    result = masscal.design(EXAMPLES / "circular.toml")
    assert [w.error_mg for w in result.weights] == pytest.approx([0.05 + 0.150, 0.05 - 0.080], abs=1e-6)
    assert noted(read("circular"), "summary-rows-skipped") == ["10"]


def test_the_pieces_of_a_block_choose_the_comparison_and_its_sign():
    comparisons = [
        {"id": "x", "plus": "R1000", "minus": "1 kg"},
        {"id": "y", "plus": "1 kg*", "minus": "R1000"},
    ]
    found = read("carousel", job={"comparisons": comparisons})
    assert micrograms(found) == {"x": [-812, -806, -809], "y": [-455, -449, -458]}


def test_a_report_that_names_another_standard_blocks_the_result(tmp_path):
    text = (EXAMPLES / "carousel.csv").read_text(encoding="utf-8")
    for name, blocked in (("R1000*", True), ("r 1000", False)):
        (tmp_path / "r.csv").write_text(text.replace("R1000", name), encoding="utf-8")
        assert masscal.calibrate(EXAMPLES / "carousel.toml", readings=tmp_path / "r.csv").blocked == blocked


@pytest.mark.parametrize(
    ("example", "edit", "code", "place"),
    [
        ("robot", lambda t: t.replace("T [°C];p [hPa]", "p [hPa];T [°C]"), "layout-columns-moved", "row 5"),
        ("robot", swap("Value [g]", "Value [mg]"), "layout-columns-moved", "row 5"),
        ("robot", swap("Test weight: 50", "Test piece: 50"), "layout-row-unknown", "row 22"),
        ("robot", swap("Test weight: 50 g", "Test weight: 5 g"), "row-not-in-job", "row 22"),
        ("robot", swap("P2;100.000121", "P3;100.000121"), "layout-position-unknown", 'row 9, column "C"'),
        ("robot", swap("100.000121", "overload"), "not-a-number", 'row 9, column "D"'),
        ("robot", swap("100.000121", "100;000121"), "row-too-long", "row 9"),
        ("robot", swap("2;08:03:00;P2;100.000121;20.1;1008.2;46\n", ""), "load-order-not-scheme", "row 11"),
        ("robot", lambda text: "a;b\n1;2\n", "layout-header-not-found", ""),
        ("carousel", swap("0,814;mg", "0,814;g"), "layout-unit-differs", 'row 14, column "E"'),
        ("carousel", swap("Place 3 : 1 kg*\n", ""), "layout-position-unknown", "row 23"),
        ("carousel", swap("Comparaison 2\n", ""), "layout-pieces-unknown", "row 13"),
        ("carousel", swap("Comparaison 1", "Mesures"), "layout-row-unknown", "row 12"),
        ("circular", swap("Weighing,", "Operator,"), "layout-rows-moved", 'row 2, column "B"'),
        ("circular", swap("Date,", "\nDate,"), "layout-rows-moved", "row 6"),
        ("circular", swap("2026-03-12", "soon"), "not-a-date-or-time", 'row 3, column "B"'),
    ],
)
def test_a_changed_report_is_refused_at_its_own_row(example, edit, code, place):
    with pytest.raises(InputError) as raised:
        read(example, edit)
    assert (raised.value.code, raised.value.file) == (code, "report")
    assert str(raised.value.place).startswith(place)


@pytest.mark.parametrize("example", FILES)
def test_no_lost_line_gives_other_differences_in_silence(example):
    whole = read(example)
    lines = (EXAMPLES / FILES[example]).read_text(encoding="utf-8").splitlines()
    for lost in range(len(lines)):
        try:
            found = read(example, lambda _, lost=lost: "\n".join(lines[:lost] + lines[lost + 1 :]))
        except InputError:
            continue
        if noted(found, "layout-block-without-heading") or noted(found, "layout-rows-not-read"):
            assert lines[lost].startswith(("Test weight: 50", "Step"))
            continue
        # Without its heading, the first comparison is noted as a part of the warm-up.
        assert found.cycles.keys() == whole.cycles.keys() or lines[lost] == "Comparaison 1"
        for weight, differences in micrograms(found).items():
            assert {*differences} <= {None, *micrograms(whole)[weight]}, lines[lost]


def test_an_empty_reading_leaves_its_cycle_incomplete():
    assert micrograms(read("robot", swap("100.000121", "")))["100 g"] == [None, 124, 119]


def test_readings_past_the_last_row_get_a_warning():
    assert noted(read("circular", last_row=8), "layout-rows-not-read") == ["9"]


def test_loads_by_their_order_alone():
    keys = {"header": ["No", "mg"], "order": "ABBA", "pre_runs": 1}
    fields = ({"meaning": "weight", "value": "100 g"}, field("reading", "B"))
    text = "No;mg\n" + "".join(f"{n};{v}\n" for n, v in enumerate((9, 1, 4, 4, 1, 1, 6, 6, 3)))
    assert micrograms(own(text, *fields, **keys)) == {"100 g": [3000, 4000]}
    with pytest.raises(InputError) as raised:
        own(text.replace("2;4\n", ""), *fields, **keys)
    assert raised.value.code == "layout-cycles-not-whole"


def test_a_series_of_several_weights_between_two_readings_of_the_standard():
    text = "Piece;mg\nR;0.0\n100 g;0.3\n50 g;0.5\nR;0.2\nR;0.2\n50 g;0.7\n100 g;0.4\nR;0.2\n"
    job = {"procedure": {"method": "r111", "scheme": "AB1..BnA"}}
    found = own(text, field("pieces", "A"), field("reading", "B"), header=["Piece", "mg"], job=job)
    assert micrograms(found) == {"100 g": [200, 200], "50 g": [400, 500]}


def test_every_sheet_with_merged_cells_and_cells_above():
    book = openpyxl.Workbook()
    book.active.append(["Result", 0.17])
    for name, step in (("100 g", 1.013), ("50 g", 0.5)):
        sheet = book.create_sheet(name)
        for row in (["RH", 0.47], ["Stage", "Ref", "Test", "Ref"], ["before", 0, 2, 0], [None, 0, 3, 0]):
            sheet.append(row)
        sheet.append(["after", 0, step, 0])
        sheet.merge_cells("A3:A4")
        sheet["B1"].number_format = "0%"
    book.save(content := io.BytesIO())
    found = own(
        content.getvalue(),
        {"meaning": "weight", "sheet_name": True},
        {"meaning": "humidity", "cell": "B1", "label": "RH"},
        field("adjustment", "Stage"),
        *(field("reading", column, load=load, unit="mg") for column, load in zip("BCD", "ABA", strict=True)),
        header=["Stage", "Ref", "Test", "Ref"],
        header_row=2,
        every_sheet=True,
    )
    assert micrograms(found) == {"100 g": [1013], "50 g": [500]}
    assert [cycle.difference for cycle in found.before_adjustment["50 g"]] == [2, 3]
    assert found.cycles["50 g"][0].air == {"humidity": pytest.approx(47)}
    assert noted(found, "layout-sheets-not-read") == ['"Sheet"']


def test_a_balances_tests_under_headings():
    document = {"repeatability": [{"id": "R", "weights": ["100 g"]}], "balance": {}}
    keys = {
        "header": ["n", "Display"],
        "headings": "Test {test}",
        "fields": [field("reading", "B", unit="g")],
    }
    content = b"Test R\nn;Display\n1;100.0002\n2;99.9999\n"
    filled, _ = read_into(document, "sheet", content, layout=check(Layout, keys))
    assert filled["repeatability"][0]["readings"] == ["100.0002 g", "99.9999 g"]


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ([field("reading", "B"), field("reading", "A")], "layout-invalid"),
        ([field("reading", "B"), field("weight", "B")], "layout-invalid"),
        ([field("reading", "Mass")], "layout-invalid"),
        ([field("raeding", "B")], "layout-invalid"),
        ([{"meaning": "weight", "cell": "B1"}], "layout-invalid"),
        ([{"meaning": "weight"}], "layout-invalid"),
        ([field("difference", "B")], "layout-incomplete"),
        ([field("weight", "A"), field("difference", "B", unit="g")], "layout-unit-differs"),
    ],
)
def test_a_faulty_layout_is_refused(fields, code):
    with pytest.raises(InputError) as raised:
        own("Item;Result (mg)\n100 g;0.1\n", *fields, header=["Item", "Result (mg)"])
    assert raised.value.code == code


@pytest.mark.parametrize("example", FILES)
def test_a_layout_is_written_as_it_is_read(example):
    layout = read_layout(EXAMPLES / f"{example}.layout.toml")
    assert check(Layout, tomllib.loads(layout.toml())) == layout


def test_the_option_goes_before_the_jobs_own_layout(tmp_path):
    robot = (EXAMPLES / "robot.layout.toml").read_text(encoding="utf-8")
    (file := tmp_path / "l.toml").write_text(
        robot.replace('P1 = "A", P2 = "B"', 'P1 = "B", P2 = "A"'), "utf-8"
    )
    done = CliRunner().invoke(
        app, ["calibrate", str(EXAMPLES / "robot.toml"), "--layout", str(file), "--json"]
    )
    assert json.loads(done.stdout)["weights"][0]["error_mg"] == pytest.approx(0.05 - 0.121, abs=1e-6)


@pytest.mark.parametrize(
    ("tail", "warned"),
    [
        ("Weight;Difference\nW1;0.005\n", []),
        ("Mean;0.005\n", []),
        ("A;0.005\n", ["7"]),
        ("Weight;Difference\nW1;0.005\nLoad;Value [mg]\nA;0.005\n", ["10"]),
    ],
)
def test_a_summary_after_the_end_is_not_taken_for_lost_readings(tail, warned):
    found = own(
        f"Load;Value [mg]\nA;0\nB;5\nB;7\nA;2\nResults\n{tail}",
        {"meaning": "weight", "value": "100 g"},
        field("load", "A"),
        field("reading", "B"),
        header=["Load", "Value [mg]"],
        end="Results",
    )
    assert micrograms(found) == {"100 g": [5000]}
    assert noted(found, "layout-rows-not-read") == warned
