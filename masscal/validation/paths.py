"""The way to one figure in a command's JSON, such as weights[100 g].budget[standard].u_mg."""

import re
from dataclasses import dataclass
from typing import Any

from masscal.core.errors import InputError, quoted, suggest

_STEP = re.compile(r'(?:^|\.)(?P<key>\w+)|\[(?:(?P<index>[0-9]{1,9})|"(?P<quoted>[^"]+)"|(?P<name>[^]"]+))\]')
_NAMING_KEYS = ("id", "name", "laboratory", "group", "date", "weight")


@dataclass(frozen=True)
class ListItem:
    """One of a list, by its place from 0 or by its name."""

    which: int | str


@dataclass(frozen=True)
class JsonPath:
    text: str
    steps: tuple[str | ListItem, ...]

    @classmethod
    def parse(cls, text: str) -> "JsonPath":
        matches = list(_STEP.finditer(text))
        if not matches or not matches[0]["key"] or "".join(each[0] for each in matches) != text:
            raise InputError(f"{quoted(text)} is not a path", 'Write it like "weights[0].error_mg"')
        steps = (
            m["key"] or ListItem(int(m["index"]) if m["index"] else m["quoted"] or m["name"]) for m in matches
        )
        return cls(text, tuple(steps))

    @property
    def key(self) -> str:
        """The last one, which ends in the figure's unit."""
        return next(step for step in reversed(self.steps) if isinstance(step, str))

    def find(self, result: Any) -> bool | int | float | str:
        here, name = result, "the result"
        for step in self.steps:
            if isinstance(step, ListItem):
                here = _entry(here, step.which, name)
            else:
                here, name = _member(here, step, name), quoted(step)
            if here is None:
                raise InputError(f"{name} has no value in this result", "Check the job and the options")
        if not isinstance(here, bool | int | float | str):
            raise InputError(f"{name} holds several figures", "Lengthen the path to one of them")
        return here


def _member(here: object, key: str, name: str) -> object:
    if not isinstance(here, dict):
        mend = "Choose an entry first, as in [0]" if isinstance(here, list) else "Shorten the path"
        raise InputError(f"{name} has no keys", mend)
    if key not in here:
        raise InputError(f"{name} has no key {quoted(key)}", suggest(key, here))
    return here[key]


def _entry(here: object, which: int | str, name: str) -> object:
    if not isinstance(here, list):
        raise InputError(f"{name} is not a list", "Leave the brackets out")
    if isinstance(which, int):
        if which >= len(here):
            mend = 'Count from 0, and put a name made of digits in quotes, as in ["100"]'
            raise InputError(f"{name} has no entry {which}, as it holds {len(here)}", mend)
        return here[which]
    names = [_name(each) for each in here]
    if names.count(which) > 1:
        raise InputError(f"{name} has several entries {quoted(which)}", "Give the place of one, as in [0]")
    if which not in names:
        mend = suggest(which, filter(None, names)) if any(names) else "Give its place, as in [0]"
        raise InputError(f"{name} has no entry {quoted(which)}", mend)
    return here[names.index(which)]


def _name(entry: object) -> str:
    return next((str(entry[k]) for k in _NAMING_KEYS if k in entry), "") if isinstance(entry, dict) else ""
