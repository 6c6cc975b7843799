"""The manual's examples run, its commands exist as written, and its links lead somewhere."""

import re
import shlex
import shutil
import tomllib
from datetime import date

import pytest
import typer
from jobs import EXAMPLES, ROOT
from laboratory import Laboratory, calibration
from typer.testing import CliRunner

from masscal.cli import app
from masscal.record.register import entry_kinds
from masscal.record.store import Record

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def commands(page):
    text = page.read_text(encoding="utf-8").replace("\\\n", "")
    lines = re.findall(r"^(?:    )?(?:\.venv/bin/)?masscal (.*)", text, re.MULTILINE)
    return [
        words
        for line in lines
        if (words := shlex.split(line, comments=True))[0] in typer.main.get_command(app).commands
    ]


def run(words, **options):
    result = CliRunner().invoke(app, words, catch_exceptions=False, **options)
    assert result.exit_code == 0, (words, result.output)
    return result.output


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@each_page
def test_its_commands_and_options_exist(page):
    for words in commands(page):
        command, rest = typer.main.get_command(app), list(words)
        while hasattr(command, "commands"):
            command = command.commands[rest.pop(0)]
        known = {name for each in command.params for name in (*each.opts, *each.secondary_opts)}
        assert {word for word in rest if word.startswith("--")} <= known, words


@pytest.mark.parametrize(
    "words",
    [
        w
        for page in PAGES
        for w in commands(page)
        if w[0] not in ("lab", "simulate") and "--lab" not in w and any("examples/" in x for x in w)
    ],
    ids=" ".join,
)
def test_a_command_on_the_examples_runs(folder, words):
    assert run(words).strip()


def test_the_first_calibration(folder):
    page = ROOT / "docs" / "first-calibration.md"
    text = page.read_text(encoding="utf-8")
    for name, content in re.findall(r"```\w+ (\S+)\n(.*?)```", text, re.DOTALL):
        (folder / name).write_text(content, encoding="utf-8")
    printed = "".join(map(run, commands(page)))
    assert all(line in printed for line in re.search(r"```text\n(.*?)```", text, re.DOTALL)[1].splitlines())
    assert "DRAFT" in printed


def test_the_job_of_the_page_on_the_record(folder, monkeypatch):
    with Record.create("lab.db") as record:
        lab = Laboratory(record).on(str(date.today()))
        lab.put(entry_kinds.PERSON, {"id": "Anna Roy", "maximum": "1 kg"})
        lab.put(entry_kinds.PERSON, {"id": "Boris Lind", "role": "approver"})
        lab.put(entry_kinds.SET, {"id": "S-1041", "client": "Acme"})
        lab.put(entry_kinds.WEIGHT, {"set": "S-1041", "id": "100 g", "nominal": "100 g", "class": "F1"})
        lab.put(entry_kinds.CALIBRATION, calibration("W100", lab.day, 0.05, 0.06))
        lab.change(entry_kinds.COMPARATOR, "C", protocol="manual", unit="mg")
    monkeypatch.setenv("MASSCAL_LAB", "lab.db")
    typed = "".join(f"{b * (load == 'B')}\n" for b in (0.19, 0.2, 0.21) for load in "ABBA")
    printed = "".join(run(words, input=typed) for words in commands(ROOT / "docs" / "record.md"))
    assert "100.000 25" in printed and "Issued C-" in printed


@pytest.mark.parametrize("name", ["certificate", "simulator"])
def test_its_python_runs(folder, capsys, name):
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / f"{name}.md").read_text("utf-8"), re.DOTALL)
    exec(code, {})
    assert capsys.readouterr().out.startswith("1000.2") or (folder / "certificate.pdf").exists()


@each_page
def test_its_toml_is_valid(page):
    for block in re.findall(r"```toml.*?\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL):
        assert tomllib.loads(block)


@each_page
def test_its_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}, (
                anchor
            )


def test_the_readme_leads_to_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
