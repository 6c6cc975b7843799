"""The file as a whole, and what every page carries."""

import subprocess
import sys

import pytest

from reports.document import PageBreak, ReportError, Text

THREE_PAGES = (Text("one"), PageBreak(), Text("two"), PageBreak(), Text("three"))


def test_first_page_has_the_letterhead_and_later_pages_a_running_header(printed):
    pdf = printed(*THREE_PAGES, footer="Reproduce only in full.")
    for number, page in enumerate(pdf.pages, start=1):
        for text in (
            "Mass Laboratory",
            "Calibration certificate",
            "No. 2026-0142",
            "Reproduce only in full.",
        ):
            assert text in page
        assert f"Page {number} of 3" in page
        assert ("1 Balance Street" in page) == (number == 1)
    pdf.assert_tidy()


def test_watermark_is_on_every_page_both_large_and_plain(printed):
    marks = printed(*THREE_PAGES, watermark="DRAFT").all("DRAFT")
    assert {(run.page, run.size > 50) for run in marks} == {
        (n, big) for n in (1, 2, 3) for big in (True, False)
    }


def test_long_stationery_stays_in_its_place(printed):
    long = "Laboratoire national de métrologie " * 8
    pdf = printed(Text("line\n" * 90), issuer=long, issuer_lines=(long,) * 4, title=long, footer=long * 3)
    pdf.assert_tidy()
    assert "No. 2026-0142" in pdf.pages[1]


def test_footer_that_would_fill_the_page_is_refused(printed):
    with pytest.raises(ReportError, match="footer takes 80 lines"):
        printed(footer="line\n" * 80)


def test_file_is_a4_and_names_its_title_author_and_language(printed):
    reader = printed(issuer="Łódź", language="fr").reader
    assert [round(side) for side in reader.pages[0].mediabox] == [0, 0, 595, 842]
    assert reader.metadata.title == "Calibration certificate No. 2026-0142"
    assert reader.metadata.author == "Łódź"
    assert reader.root_object["/Lang"] == "fr"


def test_every_font_is_embedded(printed):
    for page in printed(*THREE_PAGES, watermark="DRAFT").reader.pages:
        fonts = page["/Resources"]["/Font"]
        assert all("/FontFile2" in fonts[name]["/FontDescriptor"] for name in fonts)


def test_same_document_gives_the_same_bytes_whatever_came_between(printed):
    first = printed(Text("Ørsted")).content
    printed(Text("Иванов"))
    assert printed(Text("Ørsted")).content == first


def test_rendering_imports_nothing_heavy():
    script = (
        "import sys; from reports.document import Document; assert 'reportlab' not in sys.modules;"
        "from reports.pdf import render; render(Document('a', 'b', 'c', (), (), ''));"
        "assert not {'matplotlib', 'masscal', 'reportlab.platypus'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
