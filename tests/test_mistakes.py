"""A small part of the sweep of benchmarks/mistakes.py."""

import re
import subprocess
import sys
from pathlib import Path

SWEEP = Path(__file__).parents[1] / "benchmarks" / "mistakes.py"


def sweep(*arguments):
    done = subprocess.run(
        [sys.executable, "-X", "utf8", SWEEP, *arguments], capture_output=True, encoding="utf-8", check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_good_jobs_are_clean_and_a_wrong_k_is_planted_judged_and_excused():
    printed = sweep("--only", "wrong k.*standards.*error", "--each", "1")
    assert len(re.findall(r"^\S+, (?:file|record) +2 ", printed, re.MULTILINE)) == 10
    assert re.search(r"unseen +wrong k, .*2 -> 3; .* U falls to .*\[a second person", printed)
