"""What the two reports share."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

from masscal.core.findings import Finding, Severity
from masscal.core.rounding import exact, fitting_unit, in_unit, round_to, significant
from masscal.core.translation import Language
from masscal.core.units import METRIC_MASS
from masscal.documents.letterhead import on_letterhead
from masscal.documents.wording import Wording
from masscal.metrology.weighing import Particulars
from reports.document import Block, Document, Fields, Heading, Notice, Table, Text
from reports.plot import Plot

CATALOGUE = "interlab.toml"


def wording(language: Language) -> Wording:
    """The texts of these reports in one language."""
    return Wording(language, CATALOGUE)


@dataclass(frozen=True)
class Remark:
    """A finding, worded in the section of the catalogue that its severity names."""

    severity: Severity
    code: str
    details: Mapping[str, str] = field(default_factory=dict)

    def text(self, language: Language) -> str:
        """The sentence, with its details filled in."""
        return wording(language)(f"{self.severity}.{self.code}", **self.details)


def remark_figures(remarks: Sequence[Remark | Finding], language: Language) -> list[dict[str, str]]:
    """Remarks as JSON: code, severity and message."""
    return [{"code": r.code, "severity": r.severity, "message": r.text(language)} for r in remarks]


@dataclass(frozen=True)
class Scale:
    """One unit and one last decimal place for a table, such that `least_mg` keeps two digits."""

    say: Wording
    least_mg: float

    @property
    def unit(self) -> str:
        """mg, unless `least_mg` is under 0.001 mg, or is 100 mg or more."""
        return (
            "mg" if 0.001 <= self.least_mg < 100 else fitting_unit(significant(self.least_mg, 2), below=100)
        )

    def number(self, mass_mg: float | None) -> str:
        """A rounded mass without its unit; "" for None."""
        if mass_mg is None:
            return ""
        rounded = round_to(exact(mass_mg), significant(self.least_mg, 2).adjusted() - 1)
        return self.say.number(in_unit(rounded, self.unit).number)

    def mass(self, mass_mg: float) -> str:
        """A rounded mass with its unit."""
        return f"{self.number(mass_mg)}\u00a0{self.unit}"

    def titled(self, key: str) -> str:
        """The text of a key, followed by the unit in parentheses."""
        return f"{self.say(key)} ({self.unit})"

    def plotted(self, mass_mg: float) -> float:
        """A mass in the table's unit, unrounded."""
        return mass_mg / float(METRIC_MASS[self.unit])


def score_text(say: Wording, score: float | None, limits: Sequence[int] = (), place: int = -2) -> str:
    """With more digits where rounding would put a score on a limit that it is not on."""
    if score is None:
        return ""
    value = exact(score)
    while place > -7 and abs(round_to(value, place)) in limits and round_to(value, -7) % Decimal(1):
        place -= 1
    return say.number(round_to(value, place))


@dataclass(frozen=True)
class Section:
    """One weight of a comparison, or a whole study, worded and rounded."""

    title: str
    summary: Sequence[tuple[str, str]]
    tables: Sequence[tuple[str, Table]]
    plot: Plot
    remarks: Sequence[Remark]
    method: Sequence[str]
    annexes: Sequence[tuple[str, Table]] = ()


@dataclass(frozen=True, kw_only=True)
class Report(ABC):
    """What the terminal, pages and PDF show. `about` has facts by their key in the catalogue's [about]."""

    about: Mapping[str, str] = field(default_factory=dict)
    particulars: Particulars = field(default_factory=Particulars)
    remarks: tuple[Remark | Finding, ...] = ()

    @abstractmethod
    def title(self, language: Language = "en") -> str:
        """The heading, without the report's id."""

    @abstractmethod
    def figures(self, language: Language = "en") -> dict[str, Any]:
        """The JSON object, with unrounded values in mg."""

    @abstractmethod
    def sections(self, language: Language = "en") -> list[Section]:
        """The content, translated and rounded."""

    def facts(self, language: Language = "en") -> list[tuple[str, str]]:
        """The entries of `about` that are not empty, with translated labels."""
        return [(wording(language)(f"about.{key}"), text) for key, text in self.about.items() if text]

    def summary(self, language: Language = "en") -> list[tuple[str, str]]:
        """The summary rows of all sections, each label prefixed with its section's title."""
        return [(_of(s, label), text) for s in self.sections(language) for label, text in s.summary]

    def tables(self, language: Language = "en") -> list[tuple[str, Table]]:
        """The tables of all sections, without the annexes."""
        return [(_of(s, title), table) for s in self.sections(language) for title, table in s.tables]

    def plots(self, language: Language = "en") -> list[Plot]:
        """One titled plot for each section."""
        return [replace(section.plot, title=section.title) for section in self.sections(language)]

    def document(self, language: Language = "en") -> Document:
        """The whole report on the letterhead, with its methods and annexes."""
        say = wording(language)
        blocks: list[Block] = [Fields(facts)] if (facts := self.facts(language)) else []
        blocks += _remarks(self.remarks, say)
        for section in self.sections(language):
            level = 2 if section.title else 1
            blocks += [Heading(section.title)] if section.title else []
            blocks += [Fields(section.summary), *_remarks(section.remarks, say), section.plot]
            for title, table in section.tables:
                blocks += [Heading(title, level), table]
            blocks += [Heading(say("heading.method"), level), *map(Text, section.method)]
            for title, table in section.annexes:
                blocks += [Heading(title, level), table]
        return on_letterhead(self.particulars, say, title=self.title(language), blocks=blocks, draft=())


def _of(section: Section, label: str) -> str:
    return f"{section.title} — {label}" if section.title else label


def _remarks(remarks: Sequence[Remark | Finding], say: Wording) -> list[Block]:
    warnings = [r.text(say.language) for r in remarks if r.severity == "warning"]
    notice = [Notice(say("heading.warnings"), warnings)] if warnings else []
    return [*notice, *(Text(r.text(say.language), "small") for r in remarks if r.severity == "note")]
