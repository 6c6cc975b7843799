"""What was noticed in a table reaches the user. All data is invented."""

import json
import shutil
from pathlib import Path

import openpyxl
import pytest
from jobs import codes, job_file
from typer.testing import CliRunner

import masscal
from masscal.cli import app

EXAMPLE = Path(__file__).resolve().parents[3] / "examples" / "balances" / "from-a-table"


@pytest.mark.parametrize("in_record", [False, True])
def test_the_table_of_a_balance(tmp_path, in_record):
    folder, run = shutil.copytree(EXAMPLE, tmp_path / "job"), CliRunner().invoke
    table = next(folder.glob("*.csv"))
    table.write_text(table.read_text(encoding="utf-8") + "Total,,,1\n", encoding="utf-8")
    record = ["--lab", str(tmp_path / "lab.db"), "--by", "Anne"] if in_record else []
    if record:
        assert run(app, ["lab", "init", *record]).exit_code == 0
    answer = run(app, ["balance", str(folder / "balance.toml"), "--json", *record], catch_exceptions=False)
    assert "summary-rows-skipped" in [each["code"] for each in json.loads(answer.stdout)["findings"]]


def test_a_table_of_tolerances(tmp_path):
    sheet = openpyxl.Workbook().active
    sheet.append(["nominal [g]", "mpe [mg]"])
    sheet.append([100, 2])
    sheet.row_dimensions[2].hidden = True
    sheet.parent.save(tmp_path / "own.xlsx")
    job = job_file(tmp_path, {}, '[[tolerances]]\nname = "own"\ntable = "own.xlsx"\n')
    assert "tolerance-table-doubtful" in codes(masscal.calibrate(job))
