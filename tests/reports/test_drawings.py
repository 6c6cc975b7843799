"""Bar charts, signatures and the logo."""

import io

import pytest
from PIL import Image

from reports.document import Bar, Bars, ReportError, Signatory, Signatures


def picture(mode="RGB", size=(60, 30), colour="navy", kind="PNG", **options):
    file = io.BytesIO()
    Image.new(mode, size, colour).save(file, kind, **options)
    return file.getvalue()


def logo_of(pdf):
    (logo,) = pdf.reader.pages[0].images
    return logo.image


def test_bars_are_in_proportion_to_the_absolute_length(printed):
    pdf = printed(Bars((Bar("a", 2, "2 mg"), Bar("b", -4, "−4 mg"), Bar("c", 0, "0 mg"))))
    short, long = pdf.box_widths()
    assert long == pytest.approx(2 * short, abs=0.01)
    assert pdf.one("2 mg").edges[0] - pdf.one("0 mg").edges[0] == pytest.approx(short, abs=0.01)
    pdf.assert_tidy()


@pytest.mark.parametrize("length", [0.0, float("nan"), float("inf")])
def test_chart_without_a_length_to_show_keeps_its_text(printed, length):
    pdf = printed(Bars((Bar("Drift", length, "none"),)), Bars(()))
    assert pdf.one("Drift").y == pdf.one("none").y
    assert not pdf.box_widths()


def test_signatories_stand_side_by_side_with_room_to_sign(printed):
    pdf = printed(Signatures([Signatory(f"role {n}", f"name {n}") for n in range(5)]))
    assert pdf.one("name 0").y == pdf.one("name 1").y < pdf.one("role 0").y - 40
    pdf.assert_tidy()


@pytest.mark.parametrize(
    ("mode", "kind", "colour", "shown"),
    [
        ("RGB", "JPEG", (0, 0, 128), (0, 0, 128)),
        ("CMYK", "JPEG", (0, 255, 255, 0), (255, 0, 0)),
        ("RGBA", "PNG", (0, 0, 0, 0), (255, 255, 255)),
        ("P", "PNG", (0, 0, 128), (0, 0, 128)),
        ("I;16", "PNG", 0x8080, (128, 128, 128)),
    ],
)
def test_logo_keeps_its_colour_on_white_paper(printed, mode, kind, colour, shown):
    logo = logo_of(printed(logo=picture(mode, colour=colour, kind=kind)))
    assert logo.getpixel((5, 5)) == pytest.approx(shown, abs=3)


def test_photographed_logo_is_set_upright(printed):
    exif = Image.Exif()
    exif[0x0112] = 6
    assert logo_of(printed(logo=picture(kind="JPEG", exif=exif))).size == (30, 60)


def test_fine_logo_is_reduced_to_print_size(printed):
    assert logo_of(printed(logo=picture(size=(2000, 500)))).width < 1000


@pytest.mark.parametrize(
    "content",
    [b"", b"<svg/>", picture()[:60], picture(kind="JPEG")[:-20], picture(kind="GIF")],
    ids=["empty", "svg", "cut png", "cut jpeg", "gif"],
)
def test_unreadable_logo_is_refused(printed, content):
    with pytest.raises(ReportError, match="not a readable PNG or JPEG"):
        printed(logo=content)


def test_absurdly_large_logo_is_refused(printed):
    with pytest.raises(ReportError, match="6000 × 5000 pixels"):
        printed(logo=picture("1", (6000, 5000), 0))
    with pytest.raises(ReportError, match="larger than 20 MB"):
        printed(logo=bytes(21_000_000))
