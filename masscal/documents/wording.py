"""The sentences of a catalogue in data/, and numbers as each language writes them."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cache

from masscal.core import resources
from masscal.core.findings import Finding
from masscal.core.rounding import exact, format_number, format_quantity, round_to
from masscal.core.translation import Language, gettext
from masscal.core.units import Quantity

_NO_BREAK = "\u00a0"
_UNBREAKABLE_SPACE = re.compile(
    r" (?=[:;%=≤+])|(?<=[=≤±+]) |(?<=\d) (?=\d|(?:[µmk]?g|lb|oz)\b|°C|hPa)|(?<=LAB|GTA) |(?<=OIML|JCGM) "
)


def unbroken(text: str) -> str:
    """A line must not end inside a quantity, a formula or a guide's name, or before French punctuation."""
    return _UNBREAKABLE_SPACE.sub(_NO_BREAK, text)


def listed(names: Iterable[str]) -> str:
    """Names separated by commas, with no line break inside a quantity."""
    return ", ".join(map(unbroken, names))


@cache
def _template(key: str, language: Language, file: str) -> str:
    section, name = key.split(".")
    # Every document may use the certificate's sections, such as the letterhead.
    file = file if section in resources.catalogue(file) else "certificate.toml"
    return unbroken(
        gettext(language, resources.catalogue(file)[section][name], f"{file.removesuffix('.toml')}.{key}")
    )


@dataclass(frozen=True)
class Wording:
    """One language's sentences from one catalogue, and its number formats with no-break spaces."""

    language: Language
    file: str = "certificate.toml"

    def __call__(self, key: str, /, **details: object) -> str:
        """The entry "section.name". Details go in as they are, so braces in users' text stay text."""
        return _template(key, self.language, self.file).format_map(details)

    def term(self, section: str, name: str) -> str:
        """The translation of a name, or the name itself if it is the user's own."""
        known = name in (
            resources.catalogue(self.file).get(section) or resources.catalogue("certificate.toml")[section]
        )
        return self(f"{section}.{name}") if known else name

    def finding(self, finding: Finding) -> str:
        """The finding's sentence, ready to typeset."""
        return unbroken(finding.text(self.language))

    def number(self, number: Decimal) -> str:
        """With exactly its own digits, grouped in threes."""
        return unbroken(format_number(number, self.language))

    def quantity(self, quantity: Quantity, *, signed: bool = False) -> str:
        """The number and its unit; `signed` adds a plus sign to a positive one."""
        return unbroken(format_quantity(quantity, self.language, signed=signed))

    def figure(self, number: float, place: int | None = None) -> str:
        """Without trailing zeros, which a float cannot vouch for; no finer than 10**place."""
        return self.number((exact(number) if place is None else round_to(exact(number), place)).normalize())

    def percent(self, fraction: float) -> str:
        """A fraction as a percentage with one decimal."""
        return f"{self.number(round_to(exact(100 * fraction), -1))}{_NO_BREAK}%"

    def span(self, low: str, high: str) -> str:
        """Such as "20 °C to 21 °C", or one value if both ends are the same."""
        return low if low == high else self("common.span", low=low, high=high)

    def by_subject(self, remarks: Iterable[tuple[str, str]]) -> list[str]:
        """Each distinct sentence once, after all the subjects that it is about."""
        subjects: dict[str, dict[str, None]] = defaultdict(dict)
        for subject, sentence in remarks:
            subjects[sentence][subject] = None
        return [self("common.about", subject=listed(names), text=text) for text, names in subjects.items()]
