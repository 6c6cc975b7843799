"""A key is defined once: forms, imports, uploads and the reference page follow from its field."""

import runpy
from dataclasses import replace
from typing import Annotated

import pytest
from jobs import ROOT

from masscal.core.errors import InputError
from masscal.core.translation import Message, msg
from masscal.inputs import schema
from masscal.inputs.keys import Key, all_keys
from masscal.inputs.tables import read_table
from masscal.record import kinds
from masscal.record.jobs import uploaded_jobs
from masscal.record.register import entry_kinds, forms
from masscal.record.register.imports import columns
from masscal.record.register.imports.cells import Cells
from masscal.web.register import fields
from masscal.web.register.layouts import LAYOUTS

REFERENCE = runpy.run_path(str(ROOT / "docs" / "generate_keys.py"))


class ColouredWeight(forms.WeightForm):
    colour: Annotated[schema.Text, Key(msg("Colour"), spellings="couleur")] = ""
    photo: schema.ServerFile = ""
    ranges: tuple[schema.ScopeLine, ...] = ()


def test_the_reference_page_is_current():
    page = REFERENCE["PAGE"].read_text(encoding="utf-8")
    assert page == REFERENCE["page"](), "run: python docs/generate_keys.py"


def test_every_key_is_described():
    assert [
        row for row in REFERENCE["page"]().split("## Columns")[0].splitlines() if row.endswith("|  |")
    ] == []


def test_every_field_of_a_form_has_a_translatable_label():
    shown = [(kind, each) for kind in LAYOUTS for group in fields.groups(kind) for each in group.fields]
    assert [(kind, each.name) for kind, each in shown if not isinstance(each.label, Message)] == []


def test_a_key_that_no_layout_names_is_on_the_form(monkeypatch):
    monkeypatch.setitem(entry_kinds.KINDS, "weight", replace(entry_kinds.WEIGHT, form=ColouredWeight))
    first, _, connection, rows = fields.groups.__wrapped__("weight")
    assert first.fields[-1] == fields.Field("colour", "Colour", "", "text", (), False, False)
    assert (connection.keys, connection.administrator) == ("photo", True)
    assert (rows.rows, [each.name for each in rows.fields]) == ("ranges", ["nominal", "U"])


def test_a_new_text_key_is_imported_under_any_of_its_spellings():
    known = tuple(columns.columns_of(ColouredWeight).values())
    table = read_table("a.csv", known, [("id", "nominal")], content=b"id,nominal,Couleur\nA,1 g,red\n")
    body = Cells(table, table.rows[0], {}).body(ColouredWeight)
    assert (body["id"], body["nominal"], body["colour"]) == ("A", "1 g", "red")
    assert "photo" not in body


def test_only_a_marked_key_is_refused_in_an_upload():
    assert uploaded_jobs.outside_keys(ColouredWeight) == ("photo",)
    uploaded_jobs.refuse_outside({"balance": {}, "nistir": {"k_reason": "agreed with the client"}})
    with pytest.raises(InputError) as refusal:
        uploaded_jobs.refuse_outside({"balance": {"port": "COM1"}})
    assert refusal.value.parameters == {"key": "balance.port"}


def test_a_key_that_sounds_like_a_file_or_port_is_marked():
    """An unmarked key is accepted in an upload, so this catches a forgotten `on_server`."""
    words = {"file", "path", "folder", "directory", "port", "url", "host", "logo", "table", "readings"}
    texts = [
        each
        for kind in kinds.every()
        for each in all_keys(kind.record().SCHEMA)
        if each[1].value_type == "text"
    ]
    assert [path for path, key in texts if words & {*key.name.split("_")} and not key.about.on_server] == []
