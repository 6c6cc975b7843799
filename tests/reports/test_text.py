"""Users' text prints as it was written, or is refused by name."""

import pytest

from reports.document import (
    Bar,
    Bars,
    Column,
    Fields,
    Heading,
    Notice,
    ReportError,
    Signatory,
    Signatures,
    Table,
    Text,
)


def everywhere(text):
    return (
        Heading(text),
        Text(text),
        Notice(text, (text,)),
        Fields(((text, text),)),
        Table((Column(text), Column("", "decimal")), ((text, text),)),
        Bars((Bar(text, 1, text),)),
        Signatures((Signatory(text, text),)),
    )


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        *((text, text) for text in ("<b>A & B</b>", "<img src='x'/>", "{page} {0} {", "a) \\ (b &amp;")),
        *((text, text) for text in ("Dvořák Łęcki Țiriac", "Þórður Őz Ħal İğ", "Παπαδόπουλος", "Їжак Ђорђе")),
        ("Ame\u0301lie", "Amélie"),
        ("a\x00b\tc\x1bd", "a b c d"),
        ("\ufeffsoft\u00adware\u200b", "software"),
    ],
)
def test_text_stays_text_in_every_block(printed, written, shown):
    assert len(printed(*everywhere(written)).all(shown)) == 13


def test_other_braces_in_the_page_label_are_kept(printed):
    assert printed(page_label="{page}/{pages} {x} {").one("1/1 {x} {")


@pytest.mark.parametrize("character", ["山", "א", "😀", "\udc80"], ids=ascii)
def test_character_that_would_not_print_is_named_with_its_text(printed, character):
    text = f"Mr {character} Smith"
    for block in everywhere(text):
        with pytest.raises(ReportError, match=f"U\\+{ord(character):04X}.*Mr .* Smith"):
            printed(block)
    for part in ("title", "reference", "issuer", "footer", "watermark", "page_label"):
        with pytest.raises(ReportError) as refusal:
            printed(**{part: text})
        assert refusal.value.problem.startswith("the font cannot print")
        assert not refusal.value.mend.endswith(".")


def test_newlines_are_kept(printed):
    pdf = printed(Text("a\r\nb\n\nc"), Fields((("Client", "d\ne"),)))
    a, b, c, d, e = (pdf.one(text).y for text in "abcde")
    assert b - c == pytest.approx(2 * (a - b), abs=0.01)
    assert pdf.one("Client").y == d > e


def test_no_break_space_holds_a_quantity_on_one_line(printed):
    assert printed(Text("99.999\u00a073\u00a0g " * 60)).pages[0].count("99.999 73 g") == 60


@pytest.mark.parametrize("text", ["W" * 200, "several short words " * 30, ""], ids=["word", "prose", "empty"])
def test_text_of_any_length_stays_in_its_place(printed, text):
    printed(*everywhere(text)).assert_tidy()
