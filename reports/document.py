"""What a document is made of. Every string is plain text, already worded and rounded."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from reports.plot import Plot

Align: TypeAlias = Literal["left", "center", "right", "decimal"]
TextStyle: TypeAlias = Literal["body", "small", "strong"]


class ReportError(ValueError):
    """A document that cannot be printed faithfully: the `problem`, and how to correct it (`mend`)."""

    def __init__(self, problem: str, mend: str) -> None:
        super().__init__(problem, mend)
        self.problem = problem
        self.mend = mend

    def __str__(self) -> str:
        return f"{self.problem}. {self.mend}."


@dataclass(frozen=True)
class Heading:
    """A title of level 1 or 2. It stays on the page where the next block starts."""

    text: str
    level: int = 1


@dataclass(frozen=True)
class Text:
    """A paragraph. Newlines are kept."""

    text: str
    style: TextStyle = "body"


@dataclass(frozen=True)
class Notice:
    """A boxed warning, which may run over pages."""

    title: str
    lines: Sequence[str]


@dataclass(frozen=True)
class Fields:
    """Pairs of a label and its value. Both wrap, and newlines are kept."""

    rows: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Column:
    """A table's column. Titles and "left" or "center" cells wrap; "right" and "decimal" cells never do."""

    title: str
    align: Align = "left"


@dataclass(frozen=True)
class Table:
    """Rows of one cell a column. The rows whose indices are in `emphasised` are bold and tinted."""

    columns: Sequence[Column]
    rows: Sequence[Sequence[str]]
    emphasised: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Bar:
    """A bar in proportion to abs(length), with its label at the left and its text at the end."""

    label: str
    length: float
    text: str


@dataclass(frozen=True)
class Bars:
    """A horizontal bar chart."""

    bars: Sequence[Bar]


@dataclass(frozen=True)
class Sketch:
    """The points and curves of a plot on numeric axes, drawn as lines. It has no bands, levels or title."""

    plot: Plot


@dataclass(frozen=True)
class Signatory:
    """The role is printed above the space for a signature, and the name below it."""

    role: str
    name: str


@dataclass(frozen=True)
class Signatures:
    """Signatories side by side, each with room to sign."""

    signatories: Sequence[Signatory]


@dataclass(frozen=True)
class Together:
    """Blocks kept on one page, if they fit on one."""

    blocks: Sequence[Block]


@dataclass(frozen=True)
class PageBreak:
    """Starts the next block on a new page. It never makes an empty page."""


Block: TypeAlias = (
    Heading | Text | Notice | Fields | Table | Bars | Plot | Sketch | Signatures | Together | PageBreak
)


@dataclass(frozen=True)
class Attachment:
    """A file that travels inside the PDF."""

    name: str
    media_type: str
    content: bytes


@dataclass(frozen=True)
class Document:
    """A whole document.

    `page_label` holds the placeholders {page} and {pages}; `logo` is the content of a PNG or JPEG file.
    """

    title: str
    reference: str
    issuer: str
    issuer_lines: Sequence[str]
    blocks: Sequence[Block]
    page_label: str
    footer: str = ""
    logo: bytes | None = None
    watermark: str = ""
    language: str = "en"
    attachments: Sequence[Attachment] = ()
