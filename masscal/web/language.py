"""The pages are written in English, and french/*.toml holds each sentence in French."""

import tomllib
from functools import cache
from importlib.resources import files

from masscal.rounding import Language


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
