"""The examples of Cofrac 2089, NISTIR 6919 and the former DKD method, as they are or edited."""

import json

import pytest
from jobs import ROOT

import masscal

PUBLISHED = ROOT.parent / "shared/balances/other"


def published(name):
    if not (path := PUBLISHED / f"{name}.json").exists():
        pytest.skip(f"the recomputed values of {name} are not on this machine")
    return json.loads(path.read_text(encoding="utf-8"))


def example(name):
    return (ROOT / "examples" / "balances" / f"{name}.toml").read_text(encoding="utf-8")


def calibrated(folder, text, *edits, more="", method=None):
    """Each edit is the text to find and what takes its place."""
    for old, new in edits:
        assert old in text, old
        text = text.replace(old, new)
    path = folder / "job.toml"
    path.write_text(f"{text}\n{more}", encoding="utf-8")
    return masscal.balance(path, method=method)


def table(text, header):
    """The first table under this header, up to its blank line."""
    start = text.index(f"\n{header}\n")
    return text[start : text.index("\n\n", start + 1)]


def line(load, name):
    return next((each.u_mg for each in load.budget if each.name == name), 0.0)


def codes(result):
    return [each.code for each in result.findings]


def statement(result, name, corrected):
    return next(each for each in result.outcome.in_use if (each.name, each.corrected) == (name, corrected))


def close(expected):
    return pytest.approx(expected, rel=1e-7, abs=1e-13)
