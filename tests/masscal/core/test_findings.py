from jobs import ROOT

from masscal.core import findings

CATALOGUE = findings.catalogue()


def test_the_manual_lists_each_code_under_its_severity():
    sections = (ROOT / "docs" / "findings.md").read_text(encoding="utf-8").split("\n## ")[1:4]
    listed = dict(zip(("blocking", "warning", "note"), sections, strict=True))
    assert [code for code, entry in CATALOGUE.items() if f"`{code}`" not in listed[entry["severity"]]] == []
