"""Translation by gettext. The source is in English, and each other language is one file in locale/."""

import io
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from gettext import GNUTranslations, NullTranslations
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from masscal.core import resources
from reports.messages import Message, msg

__all__ = ["Language", "Message", "decimal_mark", "gettext", "joined", "languages", "msg", "translate"]

FOLDER = Path(__file__).parents[1] / "locale"

_PLACEHOLDER = re.compile(r"\{\w+(?:[!:][^{}]*)?\}")
# A template points to the command line in brackets, after a semicolon, or in a sentence of its own.
_COMMAND_HINT = re.compile(
    r"\s\((?:masscal |--)[^()]*\)"
    r"|\s?;[^.;]*`masscal [^`]*`[^.]*"
    r"|(?:^|(?<=\.)\s)[^.;]*`masscal [^`]*`[^.]*\.?"
)
_hints_wanted = ContextVar("hints_wanted", default=True)


@cache
def languages() -> tuple[str, ...]:
    """English, and each language that has a .po file."""
    return "en", *sorted(path.stem for path in FOLDER.glob("*.po"))


# One of `languages()`. pydantic and FastAPI check values against the annotation, and publish its choices.
if TYPE_CHECKING:
    Language = str
else:
    Language = Literal[languages()]


def language_name(language: Language) -> str:
    """What the language calls itself, such as "Français"."""
    return gettext(language, "English", "name of this language")


def decimal_mark(language: Language) -> str:
    """A point or a comma."""
    return gettext(language, ".", "decimal mark")


def gettext(language: Language, english: str, context: str = "") -> str:
    """The translation of a template, or the template itself if there is none."""
    if not english:
        return ""  # gettext keeps a catalogue's header under the empty text
    catalogue = _catalogue(language)
    return catalogue.pgettext(context, english) if context else catalogue.gettext(english)


def translate(text: str, language: Language) -> str:
    """A `msg()` in a language, with the messages and errors among its parameters. Other text is unchanged."""
    if (template := getattr(text, "template", None)) is None:
        return text
    parameters = {name: _parameter(value, language) for name, value in vars(text)["parameters"].items()}
    translated = gettext(language, template)
    if not _hints_wanted.get():
        translated = _COMMAND_HINT.sub("", translated)
    return translated.format_map(parameters) if parameters else translated


@dataclass(frozen=True)
class _Deferred:
    write: Callable[[Language], str]

    def __str__(self) -> str:
        return self.write("en")


def deferred(write: Callable[[Language], str]) -> str:
    """A `msg()` for a text that is not one template. `translate` calls `write` with its language."""
    return msg("{text}", text=_Deferred(write))


def _parameter(value: object, language: Language) -> object:
    if isinstance(value, _Deferred):
        return value.write(language)
    if isinstance(value, Exception):
        if callable(text := getattr(value, "text", None)):
            return text(language)
        if value.args == (str(value),):  # from a package with no translations
            value = value.args[0]
    return translate(value, language) if isinstance(value, str) else value


@contextmanager
def without_command_hints() -> Iterator[None]:
    """For pages: `translate` drops advice about commands and options from templates, never from values."""
    token = _hints_wanted.set(False)
    try:
        yield
    finally:
        _hints_wanted.reset(token)


def translate_stored(text: str, language: Language, group: str) -> str:
    """Text that was stored in English, if that group of data/stored_words.toml lists it; else the text."""
    for english, pattern in _stored_patterns(group) if language != "en" else ():
        if match := pattern.fullmatch(text):
            parts = match.groupdict()
            if "term" in parts:
                parts["term"] = translate_stored(parts["term"], language, group)
            return gettext(language, english, f"stored.{group}").format_map(parts)
    return text


@cache
def _stored_patterns(group: str) -> list[tuple[str, re.Pattern[str]]]:
    listed = resources.catalogue("stored_words.toml").get(group, ())
    return [
        (each, re.compile(re.sub(r"\\{(\w+)\\}", r"(?P<\1>.{1,200})", re.escape(each)))) for each in listed
    ]


def joined(separator: str, parts: Iterable[str]) -> str:
    """As `str.join` of the parts that are not empty, but each stays translatable."""
    named = {f"part{index}": part for index, part in enumerate(parts) if part}
    return msg(separator.join(f"{{{name}}}" for name in named), **named)


def placeholders(template: str) -> set[str]:
    """Each {name} with its format. A translation must have the same as its English."""
    return set(_PLACEHOLDER.findall(template))


def compiled_name(source: Path) -> Path:
    """The .mo file of a .po file. Its name holds a checksum, so that a stale one is never used."""
    return source.with_suffix(f".{zlib.crc32(source.read_bytes()):08x}.mo")


def compiled(source: Path) -> bytes:
    """The content of the .mo file. A fuzzy or empty entry, or one with other placeholders, stays English."""
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    with source.open("rb") as file:
        catalogue = read_po(file)
    for entry in catalogue:
        if entry.id and placeholders(str(entry.id)) != placeholders(str(entry.string)):
            entry.flags.add("fuzzy")
    content = io.BytesIO()
    write_mo(content, catalogue)
    return content.getvalue()


def compile_all() -> None:
    """Write each language's .mo file and delete stale ones. Without one, every start compiles the .po."""
    for stale in FOLDER.glob("*.mo"):
        stale.unlink()
    for source in FOLDER.glob("*.po"):
        compiled_name(source).write_bytes(compiled(source))


@cache
def _catalogue(language: Language) -> NullTranslations:
    if language not in languages()[1:]:
        return NullTranslations()
    source = FOLDER / f"{language}.po"
    built = compiled_name(source)
    return GNUTranslations(io.BytesIO(built.read_bytes() if built.is_file() else compiled(source)))
