"""The shells take their commands, pages and templates from the kinds."""

import sys

import pytest
import typer
from fastapi.testclient import TestClient

from masscal import cli
from masscal.record import kinds
from masscal.record.store import Record
from masscal.ui.pages import rendering
from masscal.ui.pages.settings import Settings
from masscal.web.app import create_app

KIND = """
from fastapi import APIRouter
from masscal.ui.pages.rendering import environment

COMMANDS = ("pipettes:pipette", "lab leak-test=pipettes:pipette")
PAGES = ("pipettes",)
router = APIRouter()

def pipette():
    "Calibrate a pipette."

@router.get("/pipette")
def page():
    return environment("en").get_template("pipette.html").render(volume=5)
"""


@pytest.fixture
def pipettes(tmp_path, monkeypatch):
    files = {"pipettes.py": KIND, "templates/pipette.html": "{{ volume }} µl", "static/pipette.css": "p {}"}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(kinds, "KINDS", ["pipettes", *kinds.KINDS])
    rendering.environment.cache_clear()
    yield
    rendering.environment.cache_clear()
    del sys.modules["pipettes"]


def test_a_kinds_commands_are_listed_with_the_other_calibrations(pipettes):
    top, lab = typer.Typer(), typer.Typer()
    cli.add_commands(top, lab)
    assert " ".join(each.name for each in top.registered_commands) == (
        "new weigh calibrate design balance pipette "
        "compare reproducibility serve validate check-workbook instruments simulate"
    )
    assert "leak-test" in [each.name for each in lab.registered_commands]


def test_a_kinds_pages_come_with_their_templates_and_static_files(pipettes, tmp_path):
    with Record.create(tmp_path / "lab.db") as record:
        client = TestClient(create_app(Settings(record=record)), base_url="http://localhost")
        assert client.get("/pipette").json() == "5 µl"
        assert client.get("/static/pipette.css").text == "p {}"
