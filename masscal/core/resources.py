"""The data files that ship with the program."""

import csv
import tomllib
from functools import cache
from importlib.resources import files
from typing import Any


def text(name: str) -> str:
    """The content of a file, by its path under masscal/data."""
    return (files("masscal") / "data" / name).read_text(encoding="utf-8")


def names_in(folder: str) -> list[str]:
    """The sorted paths under masscal/data of a folder's entries."""
    return sorted(f"{folder}/{each.name}" for each in (files("masscal") / "data" / folder).iterdir())


@cache
def table(name: str) -> tuple[dict[str, str], ...]:
    """The rows of a CSV file, by header. Lines that start with # are comments."""
    return tuple(csv.DictReader(line for line in text(name).splitlines() if not line.startswith("#")))


@cache
def catalogue(name: str) -> dict[str, Any]:
    """A parsed TOML file. The result is shared, so do not change it."""
    return tomllib.loads(text(name))
