"""Small files that would cost much time or memory are refused first. All data is invented."""

from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

from masscal.balances.jobfile.schema import BalanceFile
from masscal.core.errors import InputError
from masscal.inputs.forms import check, parse_toml, read_toml
from masscal.inputs.tables import Column, read_table
from masscal.weights.jobfile.design import comparisons_of
from masscal.weights.jobfile.schema import JobFile

EXAMPLES = Path(__file__).parents[3] / "examples"
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


@pytest.fixture
def notes(tmp_path):
    """The notes of a workbook whose rows all show its second shared text."""

    def read(text, rows=1, names="", count=2):
        cells = "".join(f'<row><c t="s"><v>{number}</v></c></row>' for number in (0, *[1] * rows))
        parts = {
            "workbook.xml": f'<workbook xmlns:r="{RELATIONS}"><sheets><sheet name="A" r:id="a"/></sheets>'
            f"{names}</workbook>",
            "_rels/workbook.xml.rels": f'<Relationships><Relationship Id="a" Type="{RELATIONS}/worksheet" '
            'Target="worksheets/a.xml"/></Relationships>',
            "sharedStrings.xml": f'<sst uniqueCount="{count}"><si><t>note</t></si>'
            f"<si><t>{text}</t></si></sst>",
            "worksheets/a.xml": f"<worksheet><sheetData>{cells}</sheetData></worksheet>",
        }
        with ZipFile(path := tmp_path / "notes.xlsx", "w", ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr(
                "_rels/.rels",
                f'<Relationships><Relationship Id="b" Type="{RELATIONS}/officeDocument" '
                'Target="xl/workbook.xml"/></Relationships>',
            )
            for name, content in parts.items():
                archive.writestr(f"xl/{name}", content)
        return [row.text("note") for row in read_table(path, [Column("note")], [("note",)]).rows]

    return read


def test_a_long_text_counts_once_for_each_cell_that_shows_it(notes):
    assert notes("x" * 30_000, rows=3) == ["x" * 30_000] * 3
    with pytest.raises(InputError, match="250 000 000 bytes"):
        notes("x" * 30_000, rows=9000)  # 270 MB


def test_workbooks_that_unpack_within_the_limit_but_fill_the_memory(notes):
    with pytest.raises(InputError, match="list of sheets"):
        notes("x", names="<a/>" * 1_300_000)
    with pytest.raises(InputError, match="different texts"):
        notes("x", count=10**9)
    with pytest.raises(InputError, match="XML tags"):
        notes("<" * 25_000_000)


@pytest.mark.parametrize(
    ("form", "key", "most"),
    [(JobFile, "weights", 5000), (JobFile, "comparisons", 2000), (BalanceFile, "errors", 500)],
)
def test_too_many_entries_are_refused_before_any_is_read(form, key, most):
    with pytest.raises(InputError, match=rf"{key}.*{most + 1} entries.*limit is {most}"):
        check(form, {key: [{}] * (most + 1)})


def test_a_design_has_a_lower_limit_of_weights():
    document = read_toml(EXAMPLES / "designs" / "msl-circular.toml")
    document["weights"] = [{"id": str(number), "nominal": "1 g"} for number in range(501)]
    with pytest.raises(InputError, match="more than 500 weights"):
        comparisons_of(check(JobFile, document))


def test_a_key_of_very_many_parts():
    assert parse_toml("a.b.c = 1") == {"a": {"b": {"c": 1}}}
    with pytest.raises(InputError, match=r"line 2.*50 parts"):
        parse_toml("b = 1\n" + "a." * 1000 + "a = 1")
