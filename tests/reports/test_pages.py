"""Where pages end."""

import pytest

from reports.document import Column, Fields, Heading, Notice, PageBreak, Table, Text, Together

LONG_TABLE = Table((Column("Weight"),), [(f"w{n}",) for n in range(60)])


def filler(lines):
    return Text("filler\n" * lines)


def test_heading_goes_with_the_start_of_its_table(printed):
    pages = set()
    for lines in range(38, 52):
        pdf = printed(filler(lines), Heading("Results"), Heading("Set", 2), LONG_TABLE)
        assert pdf.one("Results").page == pdf.one("Set").page == pdf.one("w0").page
        pages.add(pdf.one("Results").page)
    assert pages == {1, 2}


def test_blocks_kept_together_move_to_the_next_page(printed):
    pdf = printed(filler(40), Together((Text("first"), filler(20), Text("last"))))
    assert pdf.one("first").page == pdf.one("last").page == 2


def test_blocks_too_tall_to_keep_together_start_at_once_and_keep_their_inner_groups(printed):
    inner = Together((Text("first"), filler(40), Text("last")))
    pdf = printed(Together((Heading("Results"), LONG_TABLE, filler(20), inner)))
    assert pdf.one("Results").page == pdf.one("w0").page == 1
    assert pdf.one("first").page == pdf.one("last").page == 3


def test_page_breaks_make_no_empty_page(printed):
    pdf = printed(Together((Text("a"), PageBreak(), PageBreak(), Text("b"))), PageBreak())
    assert (pdf.one("a").page, pdf.one("b").page, len(pdf.pages)) == (1, 2, 2)


@pytest.mark.parametrize(
    "block", [Notice("Draft", ("line",) * 150), Fields((("Items", "line\n" * 150),)), Text("line\n" * 150)]
)
def test_block_taller_than_a_page_runs_on(printed, block):
    pdf = printed(block, footer="Reproduce only in full.")
    lines = pdf.all("line")
    assert (len(lines), lines[0].page) == (150, 1)
    assert min(run.y for run in lines) > pdf.all("Reproduce only in full.")[0].y + 15
    pdf.assert_tidy()
