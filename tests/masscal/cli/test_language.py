"""--language reaches the errors of every command that has it."""

import sys
from pathlib import Path

import pytest
from typer.main import get_command

from masscal import cli

EXAMPLES = Path(__file__).parents[3] / "examples"
JOBS = {
    "calibrate": "weight-set/job.toml",
    "design": "designs/set/job.toml",
    "balance": "balances/from-a-table/balance.toml",
}
TABLES = [
    "compare",
    "reproducibility",
    "chart standard --mpe 1mg",
    "chart comparator --limit 1mg",
    "chart check",
]


@pytest.fixture
def refused(tmp_path, monkeypatch, capsys):
    """Runs the command line in both languages, and checks that each error holds its own words alone."""
    monkeypatch.chdir(tmp_path)
    Path("bad.csv").write_text("x,y\n1,2\n")
    Path("bad.toml").write_text('[job]\nid = "J"\nclient = \n')

    def run(arguments, english, french):
        for options, present, absent in (([], english, french), (["--language", "fr"], french, english)):
            monkeypatch.setattr(sys, "argv", ["masscal", *arguments, *options])
            with pytest.raises(SystemExit, match="2"):
                cli.main()
            printed = capsys.readouterr().err
            assert present in printed
            assert absent not in printed

    return run


def with_language(command, path=()):
    for name, inner in getattr(command, "commands", {}).items():
        yield from with_language(inner, (*path, name))
    if any("--language" in each.opts for each in command.params):
        yield " ".join(path)


def test_these_tests_cover_every_command_with_the_option():
    covered = {each.partition(" --")[0] for each in (*JOBS, *TABLES, "validate")}
    assert set(with_language(get_command(cli.app))) == covered


@pytest.mark.parametrize("command", [*JOBS, *TABLES, "validate --cases"])
def test_a_missing_file(command, refused):
    refused([*command.split(), "none.toml"], "no such file", "ce fichier n’existe pas")


@pytest.mark.parametrize("command", JOBS)
def test_a_bad_job_file(command, refused):
    refused([command, "bad.toml"], "line 3, column 10", "ligne 3, colonne 10")


@pytest.mark.parametrize("command", [*JOBS, *TABLES])
def test_a_bad_table(command, refused):
    job = [str(EXAMPLES / JOBS[command]), "--readings"] if command in JOBS else []
    refused([*command.split(), *job, "bad.csv"], "header", "en-tête")


def test_a_command_of_the_record(refused):
    refused(["lab", "verify", "--lab", "absent.db"], "absent.db: there", "absent.db : ")


def test_findings_follow_the_environment(monkeypatch, capsys):
    monkeypatch.setenv("MASSCAL_LANGUAGE", "fr")
    monkeypatch.setattr(sys, "argv", ["masscal", "calibrate", str(EXAMPLES / "gta22-annex-3.toml")])
    with pytest.raises(SystemExit):
        cli.main()
    assert "la poussée de l’air" in capsys.readouterr().out
