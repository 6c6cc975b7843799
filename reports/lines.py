"""Turns users' text into lines that fit a width."""

import unicodedata
from collections.abc import Iterator

from reports.style import Type

# A column sized to its widest cell must hold that cell whatever the rounding of the sums.
_SLACK = 1e-6


def plain_lines(text: str) -> list[str]:
    """The text's own lines, with accents composed and without the characters that have no shape."""
    lines = (line if line.isprintable() else "".join(map(_visible, line)) for line in text.splitlines())
    return [unicodedata.normalize("NFC", line).strip(" ") for line in lines] or [""]


def one_line(text: str) -> str:
    """The printable text, with a space for each line break."""
    return " ".join(plain_lines(text))


def wrap(text: str, type_: Type, width: float) -> list[str]:
    """Break at newlines, then at plain spaces, and inside a word only if it is wider than a line."""
    return [part for line in plain_lines(text) for part in _wrap_line(line, type_, width + _SLACK)]


def shorten(text: str, type_: Type, width: float) -> str:
    """One line, cut with an ellipsis if it is too wide."""
    line = one_line(text)
    if type_.width(line) <= width + _SLACK:
        return line
    return next(_pieces(line, type_, width - type_.width("…"))).rstrip() + "…"


def _visible(character: str) -> str:
    category = unicodedata.category(character)
    if category == "Cc":
        return " "
    return "" if category == "Cf" else character


def _wrap_line(line: str, type_: Type, width: float) -> Iterator[str]:
    if type_.width(line) <= width:
        yield line
        return
    space = type_.width(" ")
    words: list[str] = []
    used = 0.0
    for word in filter(None, line.split(" ")):
        for piece in (word,) if type_.width(word) <= width else _pieces(word, type_, width):
            needed = type_.width(piece)
            if words and used + needed > width:
                yield " ".join(words)
                words, used = [], 0.0
            words.append(piece)
            used += needed + space
    yield " ".join(words)


def _pieces(word: str, type_: Type, width: float) -> Iterator[str]:
    start, used = 0, 0.0
    for at, character in enumerate(word):
        needed = type_.width(character)
        if at > start and used + needed > width:
            yield word[start:at]
            start, used = at, 0.0
        used += needed
    yield word[start:]
