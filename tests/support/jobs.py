"""Job files for tests, made by changing annex 3 of LAB GTA 22, and the installed command."""

import json
import shutil
import sysconfig
from pathlib import Path

import pytest
import warm

import masscal

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
COMMAND = shutil.which("masscal", path=sysconfig.get_path("scripts"))
ANNEX_3 = (EXAMPLES / "gta22-annex-3.toml").read_text(encoding="utf-8")
DETERMINATIONS = 'determinations = ["-0.55 mg", "-0.57 mg", "-0.56 mg"]'
AIR = """
[air]
temperature = { value = "20 °C", u = "0.2 °C" }
pressure = { value = "1013.25 hPa", u = "1 hPa" }
humidity = { value = "50 %", u = "3 %" }
"""


def job_file(folder, changes=None, more="", text=ANNEX_3):
    """`more` goes at the end, so bare keys belong to the weight."""
    for old, new in (changes or {}).items():
        assert old in text, old
        text = text.replace(old, new, 1)
    path = folder / "job.toml"
    path.write_text(f"{text}{more}\n", encoding="utf-8")
    return path


def refusal(*arguments, **options):
    with pytest.raises(masscal.InputError) as caught:
        masscal.calibrate(*arguments, **options)
    return str(caught.value)


def codes(result):
    return [finding.code for finding in result.findings]


def run(*arguments, **options):
    done = warm.run([COMMAND, *map(str, arguments)], 120, **options)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def figures(*arguments, status=0):
    done = run(*arguments, "--json")
    assert done.returncode == status, done.stderr
    return json.loads(done.stdout)
