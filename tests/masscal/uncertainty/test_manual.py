import doctest
from pathlib import Path

MANUAL = Path(__file__).parents[3] / "docs" / "uncertainty.md"


def test_the_examples_of_the_manual_run():
    outcome = doctest.testfile(str(MANUAL), module_relative=False, encoding="utf-8")
    assert outcome.attempted and not outcome.failed
