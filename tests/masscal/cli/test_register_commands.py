"""The commands on the register, as a user types them. All data is invented."""

import json
import shlex
import subprocess
import sysconfig
from pathlib import Path

import pytest
from typer.testing import CliRunner

from masscal.cli import app
from masscal.core.errors import InputError
from masscal.ui.key_values import parse_settings

ROOT = Path(__file__).parents[3]


def test_settings():
    words = [
        "id=007",
        "error.U=0.16 mg",
        "error.k=2",
        "role=a",
        "role=b",
        "due=",
        "line={bits=7}",
        "note=a=b",
    ]
    assert parse_settings(words) == {
        "id": "007",
        "error": {"U": "0.16 mg", "k": "2"},
        "role": ["a", "b"],
        "due": None,
        "line": {"bits": 7},
        "note": "a=b",
    }


@pytest.mark.parametrize(
    "words", [["g"], ["=1"], ["a..b=1"], ["a={"], ["a=1", "a.b=2"], ["a=1", "a="], ["a=[1]\nb=2"]]
)
def test_bad_settings(words):
    with pytest.raises(InputError):
        parse_settings(words)


def test_the_commands_of_the_manual(database, monkeypatch):
    def run(line):
        result = CliRunner().invoke(
            app, ["lab", *shlex.split(line), "--lab", str(database)], catch_exceptions=False
        )
        assert result.exit_code == 0, result.output
        return result.stdout

    monkeypatch.chdir(ROOT)
    manual = (ROOT / "docs/register.md").read_text(encoding="utf-8").replace("\\\n", "").splitlines()
    for line in manual:
        if line.startswith("    masscal lab "):
            run(line.removeprefix("    masscal lab "))
    shown = json.loads(run("show standard W200 --json"))
    assert (shown["current"]["error_mg"], shown["current"]["u_mg"]) == (0.41, 0.30 / 2)
    assert [each["values"].get("role") for each in shown["revisions"]] == [None, "check"]
    assert "200 g*" in run("show set EP-1")
    run("revise standard W200 retired=true --why dropped")
    assert "W200" not in run("list standards")
    assert "retired" in run("list standards --all")
    assert [each["key"] for each in json.loads(run("list clients --search FOOD --json"))["entries"]] == [
        "Example Foods"
    ]
    again = json.loads(run("import weights examples/record/weights.csv --json"))
    assert {each["outcome"] for each in again["entries"]} == {"unchanged"}
    with pytest.raises(InputError, match="masscal lab jobs"):
        run("list jobs")


def test_the_installed_command(tmp_path):
    def run(*words):
        command = [Path(sysconfig.get_path("scripts")) / "masscal", "lab", *words, "--lab", "lab.db"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)

    assert run("init").returncode == 0
    (tmp_path / "t.csv").write_text("id,nominal\nA,100\nB,1 g\n,2 g\n", encoding="utf-8")
    refused = run("import", "standards", "t.csv")
    assert (refused.returncode, refused.stdout) == (2, b"")
    assert b'row 2, column "nominal"' in refused.stderr
    assert b'row 4, column "id"' in refused.stderr
