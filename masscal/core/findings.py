"""What a calculation noticed. The severity and wording of each code are in data/findings/."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cache
from typing import Any, Literal, cast

from masscal.core import resources
from masscal.core.rounding import format_number, format_quantity
from masscal.core.translation import Language, Message, deferred, gettext, msg, translate, translate_stored
from masscal.core.units import Quantity

Severity = Literal["note", "warning", "blocking"]
Detail = str | int | Decimal | Quantity


@cache
def catalogue() -> dict[str, Any]:
    """Severity and wording by code. Programs rely on the codes."""
    return {
        code: entry
        for name in resources.names_in("findings")
        for code, entry in resources.catalogue(name).items()
    }


@dataclass(frozen=True)
class Finding:
    """A code from the catalogue, with the details that fill its sentence."""

    code: str
    details: Mapping[str, Detail] = field(default_factory=dict)
    before_adjustment: bool = False
    overridden: tuple[str, str] | None = None  # by whom, and why

    @property
    def severity(self) -> Severity:
        """That of its code, except that an overridden finding is only a warning."""
        if self.overridden:
            return "warning"
        return cast(Severity, catalogue()[self.code]["severity"])

    @property
    def overridable(self) -> bool:
        """Whether an approver may accept it with a reason, which the certificate then prints."""
        return bool(catalogue()[self.code].get("overridable"))

    @property
    def identity(self) -> tuple[str, ...]:
        """The same before and after the record has stored its details as text."""
        return self.code, *(f"{name}={detail}" for name, detail in sorted(self.details.items()))

    @property
    def message(self) -> str:
        """Its text in English."""
        return self.text("en")

    @property
    def clause(self) -> str:
        """Its text as a `msg()` without the final full stop, for use inside another message."""
        return deferred(lambda language: self.text(language).removesuffix("."))

    def text(self, language: Language) -> str:
        """The full sentence, with its stage and any override."""
        details = {name: _written(name, detail, language) for name, detail in self.details.items()}
        sentence = gettext(language, catalogue()[self.code]["text"], f"finding.{self.code}").format_map(
            details
        )
        if self.overridden:
            who, why = self.overridden
            sentence = msg("{finding} Accepted by {who}: {why}", finding=sentence, who=who, why=why)
        if self.before_adjustment:
            sentence = msg("Before adjustment: {finding}", finding=sentence)
        return translate(sentence, language)


def finding(code: str, **details: Detail) -> Finding:
    """A finding whose details are the placeholders of its code's text."""
    return Finding(code, details)


def distinct(findings: Iterable[Finding]) -> list[Finding]:
    """Each once, though several weights or stages share it."""
    return list({each.identity: replace(each, before_adjustment=False) for each in findings}.values())


def _written(name: str, detail: Detail, language: Language) -> str:
    if isinstance(detail, Quantity):
        return format_quantity(detail, language)
    if isinstance(detail, Decimal):
        return format_number(detail, language)
    if isinstance(detail, Message):
        return translate(detail, language)
    return translate_stored(str(detail), language, f"finding-{name}")
