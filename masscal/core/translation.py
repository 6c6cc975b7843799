"""Translation by gettext. The source is in English, and each other language is one file in locale/."""

import io
import zlib
from collections.abc import Iterable
from functools import cache
from gettext import GNUTranslations, NullTranslations
from pathlib import Path

from reports.messages import Message, msg

__all__ = ["Language", "Message", "decimal_mark", "gettext", "joined", "languages", "msg", "translate"]

Language = str  # one of `languages()`

FOLDER = Path(__file__).parents[1] / "locale"


@cache
def languages() -> tuple[Language, ...]:
    """English, and each language that has a .po file."""
    return "en", *sorted(path.stem for path in FOLDER.glob("*.po"))


def compiled_name(source: Path) -> Path:
    """The .mo file of a .po file. Its name holds a checksum, so that a stale one is never used."""
    return source.with_suffix(f".{zlib.crc32(source.read_bytes()):08x}.mo")


def compiled(source: Path) -> bytes:
    """The content of the .mo file. Fuzzy and empty translations are left out, and so fall back to English."""
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    content = io.BytesIO()
    with source.open("rb") as file:
        write_mo(content, read_po(file))
    return content.getvalue()


@cache
def _catalogue(language: Language) -> NullTranslations:
    if language not in languages()[1:]:
        return NullTranslations()
    source = FOLDER / f"{language}.po"
    built = compiled_name(source)
    return GNUTranslations(io.BytesIO(built.read_bytes() if built.is_file() else compiled(source)))


def gettext(language: Language, english: str, context: str = "") -> str:
    """The translation of a template, or the template itself if there is none."""
    if not english:
        return ""  # gettext keeps a catalogue's header under the empty text
    catalogue = _catalogue(language)
    return catalogue.pgettext(context, english) if context else catalogue.gettext(english)


def translate(text: str, language: Language) -> str:
    """A message in a language, with the messages among its parameters. Any other text stays as it is."""
    if (template := getattr(text, "template", None)) is None:
        return text
    parameters = {
        name: translate(value, language) if isinstance(value, str) else value
        for name, value in vars(text)["parameters"].items()
    }
    translated = gettext(language, template)
    return translated.format_map(parameters) if parameters else translated


def joined(separator: str, parts: Iterable[str]) -> str:
    """As `str.join` of the parts that are not empty, but each stays translatable."""
    named = {f"part{index}": part for index, part in enumerate(parts) if part}
    return msg(separator.join(f"{{{name}}}" for name in named), **named)


def decimal_mark(language: Language) -> str:
    """A point or a comma."""
    return gettext(language, ".", "decimal mark")
