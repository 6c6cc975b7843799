"""The pages are written in English, and french/*.toml holds each sentence in French."""

import re
import tomllib
from functools import cache
from importlib.resources import files

from masscal.core.rounding import Language


@cache
def french() -> dict[str, str]:
    catalogues = (files("masscal.web") / "french").iterdir()
    return {
        english: text
        for file in catalogues
        for english, text in tomllib.loads(file.read_text("utf-8")).items()
    }


def translated(language: Language, english: str, /, **details: object) -> str:
    text = french().get(english, english) if language == "fr" else english
    return text.format_map(details) if details else text


def part_of_error(language: Language, english: str) -> str:
    """A problem or a mend, whose details are in it already."""
    for pattern, text in _errors() if language == "fr" else ():
        if found := pattern.fullmatch(english):
            return text.format_map(found.groupdict())
    return english


@cache
def _errors() -> list[tuple[re.Pattern[str], str]]:
    entries = tomllib.loads((files("masscal.web") / "french" / "errors.toml").read_text("utf-8"))
    return [
        (re.compile(re.sub(r"\\{(\w)\\}", r"(?P<\1>.{1,300})", re.escape(k))), v) for k, v in entries.items()
    ]
