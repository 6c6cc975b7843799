import pytest

from reports.document import Column, Table
from reports.style import MARGIN, PAGE_WIDTH


def test_decimal_cells_line_up_on_their_mark_even_in_bold(printed):
    marks = {"99.999 73 g": 2, "1 000,000 2 g": 5, "−0.27 mg": 2, "58 µg": 2, "8 000 kg/m3": 5, "–": 1}
    pdf = printed(Table((Column("Mass", "decimal"),), [(cell,) for cell in marks], frozenset({1})))
    places = [pdf.one(cell).edges[at] for cell, at in marks.items()]
    assert max(places) - min(places) < 0.05
    assert all(cell in pdf.pages[0] for cell in marks)


def test_columns_are_aligned_and_fill_the_text_width(printed):
    columns = (Column("L"), Column("C", "center"), Column("R", "right"))
    pdf = printed(Table(columns, (("a", "b", "c"), ("aaaa", "bbbb", "cccc"))))
    a, aaaa, b, bbbb, c, cccc = (pdf.one(text).edges for text in ("a", "aaaa", "b", "bbbb", "c", "cccc"))
    assert a[0] == aaaa[0] < MARGIN + 6
    assert (b[0] + b[-1]) / 2 == pytest.approx(bbbb[2], abs=0.05)
    assert c[-1] == pytest.approx(cccc[-1], abs=0.05)
    assert c[-1] > PAGE_WIDTH - MARGIN - 6


def test_emphasised_row_is_bold_and_tinted(printed):
    pdf = printed(Table((Column("Verdict"),), (("pass",), ("fail",)), frozenset({1})))
    assert pdf.one("fail").bold
    assert not pdf.one("pass").bold
    assert len(pdf.box_widths()) == 1


def test_long_table_repeats_its_header_and_loses_no_row(printed):
    pdf = printed(Table((Column("Weight"),), [(f"w{n}",) for n in range(120)]))
    assert [run.page for run in pdf.all("Weight")] == [1, 2, 3]
    assert [run.text for run in pdf.runs if run.text.startswith("w")] == [f"w{n}" for n in range(120)]
    pdf.assert_tidy()


@pytest.mark.parametrize("number", ["0.16 mg", "1 000,000 2 g", "5 000 000,000 000 2 mg"])
def test_nine_columns_fit_without_wrapping_a_number(printed, number):
    columns = (Column("x" * 200), Column("Remark"), *[Column("Incertitude élargie", "decimal")] * 7)
    pdf = printed(Table(columns, [("W" * 200, "does not conform", *[number] * 7)] * 2, frozenset({0})))
    pdf.assert_tidy()
    assert len(pdf.all(number)) == 14
    assert "".join(pdf.pages).count("W") == 400


def test_cell_taller_than_a_page_runs_on_under_the_header(printed):
    pdf = printed(Table((Column("Remark"),), (("line\n" * 150,),)))
    assert len(pdf.all("line")) == 150
    assert len(pdf.all("Remark")) == len(pdf.pages) > 2
    pdf.assert_tidy()


def test_table_without_rows_shows_its_header(printed):
    assert printed(Table((Column("Mass", "decimal"),), ())).one("Mass")


def test_row_with_a_cell_too_many_is_not_cut_silently(printed):
    with pytest.raises(ValueError, match="row 0 has 2 cells for 1 columns"):
        printed(Table((Column("Mass"),), (("a", "b"),)))
