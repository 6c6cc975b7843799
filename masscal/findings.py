"""What a calculation noticed. The severity and wording of each code stand in data/findings.toml."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, cast

from masscal import resources
from masscal.rounding import Language, format_number, format_quantity
from masscal.units import Quantity

Severity = Literal["note", "warning", "blocking"]
Detail = str | int | Decimal | Quantity


@dataclass(frozen=True)
class Finding:
    code: str
    details: Mapping[str, Detail] = field(default_factory=dict)
    before_adjustment: bool = False
    overridden: tuple[str, str] | None = None  # by whom, and why

    @property
    def severity(self) -> Severity:
        if self.overridden:
            return "warning"
        return cast(Severity, resources.catalogue("findings.toml")[self.code]["severity"])

    @property
    def message(self) -> str:
        return self.text("en")

    def text(self, language: Language) -> str:
        details = {name: _written(detail, language) for name, detail in self.details.items()}
        sentence: str = resources.catalogue("findings.toml")[self.code][language].format_map(details)
        if self.overridden:
            accepted = {"en": " Accepted by {}: {}", "fr": " Accepté par {} : {}"}[language]
            sentence += accepted.format(*self.overridden)
        prefix = {"en": "Before adjustment: ", "fr": "Avant ajustage : "}[language]
        return prefix + sentence if self.before_adjustment else sentence


def finding(code: str, **details: Detail) -> Finding:
    return Finding(code, details)


def _written(detail: Detail, language: Language) -> str:
    if isinstance(detail, Quantity):
        return format_quantity(detail, language)
    return format_number(detail, language) if isinstance(detail, Decimal) else str(detail)
