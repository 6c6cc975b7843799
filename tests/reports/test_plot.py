import io
from datetime import date
from xml.etree import ElementTree

import pytest
from PIL import Image

from reports.plot import Curve, Event, Level, Plot, Points, picture

DAYS = [date(2025, 1, 1), date(2026, 1, 1)]
FULL = Plot(
    [
        Level(1, "zone", up_to=2),
        Event(DAYS[0], "event"),
        Curve(DAYS, [0.5, 1], band=[0.1, 0.2]),
        Points(DAYS, [0.5, 1], "out", "out", [0.1, 0.1]),
    ],
    title=r"$\frac{ <script> & --> ",
    decimal_comma=True,
)


def test_svg_is_repeatable_and_text_stays_text():
    svg = picture(FULL, "svg")
    assert svg == picture(FULL, "svg")
    assert not [e for e in ElementTree.fromstring(svg).iter() if e.tag.endswith("script")]
    assert b"<!-- 1,0" in svg


@pytest.mark.parametrize(
    "plot",
    [
        Plot([Points(DAYS[:1], [1], tone="out")]),
        Plot([Points([0, 1], [1, 1], tone="out")], names=["A", "B" * 60]),
    ],
)
def test_points_are_drawn(plot):
    image = Image.open(io.BytesIO(picture(plot, "png"))).convert("RGB")
    assert image.size == (1400, 720)
    assert (0xB3, 0x20, 0x2C) in {colour for _, colour in image.getcolors(1 << 20)}
