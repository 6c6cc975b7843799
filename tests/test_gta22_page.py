"""An assessor follows docs/gta22.md into the code, so all that it names must be there."""

import ast
import re

from jobs import ROOT


def test_every_path_and_name_exists():
    page = (ROOT / "docs" / "gta22.md").read_text(encoding="utf-8")
    rows = [line.split("|") for line in page.splitlines() if line.startswith("|")][2:]
    assert rows
    for _, clause, _, code, tests, *_ in rows:
        assert "`" in code and "`tests/" in tests, clause
        for path, _, name in (cited.partition("::") for cited in re.findall("`(.*?)`", code + tests)):
            tree = ast.parse((ROOT / path).read_text(encoding="utf-8"))
            defined = {node.name for node in tree.body if isinstance(node, ast.FunctionDef | ast.ClassDef)}
            assert not name or name in defined, f"{path} has no {name}"
