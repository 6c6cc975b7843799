"""The path to one value in a command's JSON, such as weights[100 g].budget[standard].u_mg."""

import re
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from masscal.core.errors import InputError, quoted, suggest
from masscal.core.translation import msg

_STEP = re.compile(r'(?:^|\.)(?P<key>\w+)|\[(?:(?P<index>[0-9]{1,9})|"(?P<quoted>[^"]+)"|(?P<name>[^]"]+))\]')
_NAMING_KEYS = ("id", "name", "laboratory", "group", "date", "weight")


@dataclass(frozen=True)
class ListItem:
    """An item of a list, by its index from 0 or by its name. Of numbers, `mean` is their mean."""

    which: int | str


@dataclass(frozen=True)
class JsonPath:
    """A path as written, and its keys and list items in order."""

    text: str
    steps: tuple[str | ListItem, ...]

    @classmethod
    def parse(cls, text: str) -> "JsonPath":
        """Raises InputError unless the whole text is a path that starts with a key."""
        matches = list(_STEP.finditer(text))
        if not matches or not matches[0]["key"] or "".join(each[0] for each in matches) != text:
            raise InputError(
                msg("{text} is not a path", text=quoted(text)),
                msg('Write it like "weights[0].error_mg"'),
                code="malformed-path",
            )
        steps = (
            m["key"] or ListItem(int(m["index"]) if m["index"] else m["quoted"] or m["name"]) for m in matches
        )
        return cls(text, tuple(steps))

    @property
    def key(self) -> str:
        """The last key of the path, which ends in the value's unit."""
        return next(step for step in reversed(self.steps) if isinstance(step, str))

    def find(self, result: Any) -> bool | int | float | str:
        """The single value at this path. Raises InputError if it is missing, null, a list or an object."""
        here, name = result, msg("the result")
        for step in self.steps:
            if isinstance(step, ListItem):
                here = _entry(here, step.which, name)
            else:
                here, name = _member(here, step, name), quoted(step)
            if here is None:
                raise InputError(
                    msg("{name} has no value in this result", name=name),
                    msg("Check the job and the options"),
                    code="path-value-null",
                )
        if not isinstance(here, bool | int | float | str):
            raise InputError(
                msg("{name} contains several values", name=name),
                msg("Extend the path to one of them"),
                code="path-incomplete",
            )
        return here


def _member(here: object, key: str, name: str) -> object:
    if not isinstance(here, dict):
        mend = msg("Choose an entry first, as in [0]") if isinstance(here, list) else msg("Shorten the path")
        raise InputError(msg("{name} has no keys", name=name), mend, code="path-not-an-object")
    if key not in here:
        raise InputError(
            msg("{name} has no key {key}", name=name, key=quoted(key)),
            suggest(key, here),
            code="path-unknown-key",
        )
    return here[key]


def _entry(here: object, which: int | str, name: str) -> object:
    if not isinstance(here, list):
        raise InputError(
            msg("{name} is not a list", name=name), msg("Leave the brackets out"), code="path-not-a-list"
        )
    if isinstance(which, int):
        if which >= len(here):
            mend = msg('Count from 0, and put a name made of digits in quotes, as in ["100"]')
            raise InputError(
                msg(
                    "{name} has no entry {which}, because it has only {count}",
                    name=name,
                    which=which,
                    count=len(here),
                ),
                mend,
                code="path-index-too-large",
            )
        return here[which]
    if which == "mean" and all(isinstance(each, int | float) for each in here):
        return fmean(here) if here else None
    names = [_name(each) for each in here]
    if names.count(which) > 1:
        raise InputError(
            msg("{name} has several entries {which}", name=name, which=quoted(which)),
            msg("Use the index of one, as in [0]"),
            code="path-ambiguous-entry",
        )
    if which not in names:
        mend = suggest(which, filter(None, names)) if any(names) else msg("Use its index, as in [0]")
        raise InputError(
            msg("{name} has no entry {which}", name=name, which=quoted(which)),
            mend,
            code="path-unknown-entry",
        )
    return here[names.index(which)]


def _name(entry: object) -> str:
    return next((str(entry[k]) for k in _NAMING_KEYS if k in entry), "") if isinstance(entry, dict) else ""
