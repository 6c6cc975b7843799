"""The text of a template, such as "W:{status} {value} {unit}": its parts, their checks and their pattern."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import pairwise

from comparators.messages import msg

QUANTITIES = ("temperature", "pressure", "humidity")
NUMBERS = ("value", *QUANTITIES)
LONGEST = 200  # a link cuts a line at 256 bytes
OTHER = "(?#other)"  # no escaped text contains this
_SPACES = r"[ \t]*+"
_ESCAPES = {"r": "\r", "n": "\n", "t": "\t", "e": "\x1b", "\\": "\\"}


class DescriptionError(ValueError):
    """A described protocol cannot be used: the `key` at fault, its `problem`, and how to `mend` it."""

    def __init__(self, key: str, problem: str, mend: str) -> None:
        super().__init__(f"{key}: {problem}. {mend}.")
        self.key, self.problem, self.mend = key, problem, mend


@dataclass(frozen=True)
class TemplatePart:
    """A field, or else a word, or else a run of spaces. `column` counts from 1."""

    column: int
    field: str = ""
    word: str = ""

    def __str__(self) -> str:
        return f"{{{self.field}}}" if self.field else f'"{visible(self.word)}"'


def visible(text: str) -> str:
    """Control characters, and spaces at either end, as escapes that survive a form or a terminal."""
    names = {character: f"\\{letter}" for letter, character in _ESCAPES.items()}
    return re.sub(r"[\x00-\x1f\x7f-\xa0]|^ | \Z", lambda m: names.get(m[0], f"\\x{ord(m[0]):02x}"), text)


def unescaped(key: str, text: str) -> str:
    """The characters that a text with escapes stands for."""

    def character(match: re.Match[str]) -> str:
        if match[1]:
            return chr(int(match[1], 16))
        if match[2] not in _ESCAPES:
            raise DescriptionError(
                key,
                msg("{escape} at character {column} is not known", escape=match[0], column=match.start() + 1),
                msg("Use one of {names}", names=r"\r, \n, \t, \e, \x1b, \\"),
            )
        return _ESCAPES[match[2]]

    return re.sub(r"\\(?:x([0-9a-fA-F]{2})|(.?))", character, text)


def literal(text: str) -> str:
    """The pattern of a text in a line read as Latin-1. ° and µ may come in any usual character set."""

    def pattern(character: str) -> str:
        spellings = set()
        for encoding in ("latin-1", "utf-8", "cp437"):
            with suppress(UnicodeEncodeError):
                spellings.add(re.escape(character.encode(encoding).decode("latin-1")))
        return spellings.pop() if len(spellings) == 1 else f"(?:{'|'.join(sorted(spellings))})"

    return r"[ \t]++".join("".join(map(pattern, word)) for word in re.split(r"[ \t]+", text))


def any_of(texts: Collection[str]) -> str:
    """The pattern of one of these texts, the longest first."""
    return "|".join(literal(text) for text in sorted(texts, key=len, reverse=True))


def parts_of(key: str, template: str, fields: Sequence[str]) -> list[TemplatePart]:
    """Split a template. Refuses an unknown field, a stray brace and a second line."""
    parts = []
    for match in re.finditer(r"\{(\w*)\}|[ \t]+|(?:\{\{|\}\}|[^{} \t])+|[{}]", template.rstrip("\r\n \t")):
        text, column = match[0], match.start() + 1
        if text in ("{", "}"):
            raise DescriptionError(
                key,
                msg("the brace at character {column} does not enclose a field", column=column),
                msg("Write a field as {field}, and double a brace that is sent", field=f"{{{fields[0]}}}"),
            )
        if match[1] is not None and match[1] not in fields:
            nearest = get_close_matches(match[1].lower(), fields, n=1) or fields
            raise DescriptionError(
                key,
                msg("there is no field {field} (character {column})", field=text, column=column),
                msg("Write {fields}", fields=", ".join(f"{{{name}}}" for name in nearest)),
            )
        word = "" if match[1] else unescaped(key, text.replace("{{", "{").replace("}}", "}")).strip(" \t")
        if match.end() == match.endpos:
            word = word.rstrip("\r\n")
        if re.search("[\r\n]", word):
            raise DescriptionError(
                key,
                msg("it has more than one line"),
                msg("Describe the line with the reading, and list the others under ignore"),
            )
        parts.append(TemplatePart(column, match[1] or "", word))
    return parts


def check_order(parts: Sequence[TemplatePart], decimal: str) -> None:
    """Refuse a reply in which a sign or a digit could be taken for something else."""
    solid = [part for part in parts if part.field or part.word]
    for before, after in pairwise(solid):
        if after.field in NUMBERS and before.word.endswith(("+", "-")):
            raise _misplaced(before, after, msg("Delete the sign: the field reads it"))
    for before, after in pairwise(parts):
        if after.field in NUMBERS and re.search(r"[0-9]\.?\Z", before.word):
            raise _misplaced(before, after, msg("Delete the digits: the field reads the whole number"))
        if before.field in NUMBERS and after.word.startswith((decimal, *"0123456789")):
            raise _misplaced(before, after, msg("Delete the digits: the field reads the whole number"))
        pair = {before.field, after.field}
        if "" not in pair and ("skip" in pair or pair <= set(NUMBERS)):
            raise _misplaced(before, after, msg("Put the space or the text that separates them in between"))


def _misplaced(before: TemplatePart, after: TemplatePart, mend: str) -> DescriptionError:
    problem = msg(
        "{before} next to {after} (character {column}) could be misread",
        before=str(before),
        after=str(after),
        column=after.column,
    )
    return DescriptionError("reply", problem, mend)


def pattern_of(parts: Sequence[TemplatePart], fields: Mapping[str, str]) -> re.Pattern[str]:
    """`fields` has the pattern of each field, with `OTHER` for a character that does not end it.

    The group of a part is named p and its index. Spaces may pad any field.
    """
    pieces = []
    for index, part in enumerate(parts):
        following = parts[index + 1] if index + 1 < len(parts) else TemplatePart(0)
        if part.word:
            pieces.append(literal(part.word))
        elif not part.field:
            # What is skipped must stand apart, or it could be the rest of a number or of a unit.
            pieces.append(_SPACES + (r"(?<![^ \t])" if following.field == "skip" else ""))
        else:
            other = rf"[^\x00-\x20{re.escape(following.word[:1])}]"
            pieces.append(f"{_SPACES}(?P<p{index}>{fields[part.field].replace(OTHER, other)}){_SPACES}")
    return re.compile(_SPACES + "".join(pieces) + _SPACES)
