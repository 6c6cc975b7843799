"""Renders documents and reads their text back, with its place on the page."""

import io
from dataclasses import dataclass, replace
from itertools import combinations

import pytest
from pypdf import PdfReader

from reports.document import Document
from reports.pdf import render
from reports.style import MARGIN, PAGE_HEIGHT, PAGE_WIDTH

BLANK = Document(
    title="Calibration certificate",
    reference="No. 2026-0142",
    issuer="Mass Laboratory",
    issuer_lines=("1 Balance Street", "Accreditation 2-1234"),
    blocks=(),
    page_label="Page {page} of {pages}",
)


@dataclass(frozen=True)
class Run:
    """One string as the file draws it; `edges` holds the x of each character and of the end."""

    text: str
    page: int
    edges: tuple[float, ...]
    y: float
    size: float
    bold: bool


class Printed:
    def __init__(self, *blocks, **changes):
        self.content = render(replace(BLANK, blocks=blocks, **changes))
        self.reader = PdfReader(io.BytesIO(self.content), strict=True)
        self.pages = [page.extract_text() for page in self.reader.pages]
        self.runs = [run for number, page in enumerate(self.reader.pages, 1) for run in _runs(page, number)]

    def all(self, text):
        return [run for run in self.runs if run.text == text]

    def one(self, text):
        (run,) = self.all(text)
        return run

    def box_widths(self):
        operations = self.reader.pages[0].get_contents().operations
        return [float(operands[2]) for operands, operator in operations if operator == b"re"]

    def assert_tidy(self):
        """Nothing lies outside the margins or on top of anything else."""
        for run in self.runs:
            assert MARGIN - 0.1 <= run.edges[0] <= run.edges[-1] <= PAGE_WIDTH - MARGIN + 0.1, run.text
            assert 25 < run.y < PAGE_HEIGHT - 25, run.text
        for page in range(1, len(self.pages) + 1):
            for a, b in combinations([run for run in self.runs if run.page == page], 2):
                if abs(a.y - b.y) < min(a.size, b.size):
                    assert a.edges[-1] < b.edges[0] + 0.1 or b.edges[-1] < a.edges[0] + 0.1, (a.text, b.text)


def _runs(page, number):
    # extract_text joins the cells of a row, so the operators are read one by one.
    fonts = page["/Resources"]["/Font"]
    characters = {name: _characters(fonts[name]) for name in fonts}
    for operands, operator in page.get_contents().operations:
        if operator == b"Tf":
            name, size = operands[0], float(operands[1])
        elif operator == b"Tm":
            x, y = float(operands[4]), float(operands[5])
        elif operator == b"Tj":
            codes, edges = operands[0].original_bytes, [x]
            widths = fonts[name]["/Widths"]
            for code in codes:
                x += size * widths[code] / 1000
                edges.append(x)
            text = "".join(characters[name][code] for code in codes)
            yield Run(text, number, tuple(edges), y, size, "Bold" in fonts[name]["/BaseFont"])


def _characters(font):
    pairs = font["/ToUnicode"].get_data().decode("ascii").split("beginbfchar")[1].split("endbfchar")[0]
    return [chr(int(code.strip("<>"), 16)) for code in pairs.split()[1::2]]


@pytest.fixture
def printed():
    return Printed
