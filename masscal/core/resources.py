"""The data files that ship with the program."""

import csv
import tomllib
from functools import cache
from importlib.resources import files
from typing import Any


def text(name: str) -> str:
    return (files("masscal") / "data" / name).read_text(encoding="utf-8")


def names_in(folder: str) -> list[str]:
    return sorted(f"{folder}/{each.name}" for each in (files("masscal") / "data" / folder).iterdir())


@cache
def table(name: str) -> tuple[dict[str, str], ...]:
    return tuple(csv.DictReader(line for line in text(name).splitlines() if not line.startswith("#")))


@cache
def catalogue(name: str) -> dict[str, Any]:
    return tomllib.loads(text(name))
