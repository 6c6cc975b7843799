import subprocess
import sys
from dataclasses import replace
from datetime import date

import pytest

from masscal.metrology.weighing import Particulars
from masscal.weights.calculation.calibration import calibrate_job
from masscal.weights.documents.draft import draft_reasons


@pytest.mark.parametrize("language", ["en", "fr"])
def test_final_certificate_never_says_draft(annex3, printed, language):
    text = printed(annex3.job(), language, annex=True).text.casefold()
    assert draft_reasons(calibrate_job(annex3.job()), language) == []
    assert "draft" not in text
    assert "projet" not in text


def test_missing_content_is_named_by_its_keys(annex3):
    weight = annex3.weight(standards=(replace(annex3.standard, certificate=""),))
    job = annex3.job(weight, day=None, particulars=Particulars(client=" "))
    assert draft_reasons(calibrate_job(job)) == [
        "Mandatory content is missing: laboratory.name, laboratory.address, job.client, job.date, "
        "certificate.number, certificate.issued, certificate.approver, standards.certificate (W100)."
    ]


@pytest.mark.parametrize(
    ("language", "mark", "reason"),
    [
        ("en", "DRAFT", "Weight P2: Standard W100 was due"),
        ("fr", "PROJET", "Poids P2 : L’étalon W100 devait"),
    ],
)
def test_blocking_finding_marks_every_page(annex3, printed, language, mark, reason):
    expired = annex3.weight(id="P2", standards=(replace(annex3.standard, due=date(2026, 1, 1)),))
    job = annex3.job(annex3.weight(), expired)
    (sentence,) = draft_reasons(calibrate_job(job), language)
    pages = printed(job, language, annex=True).pages
    assert sentence.startswith(reason)
    assert sentence in pages[0]
    assert all(mark in page for page in pages)


def test_wording_a_certificate_loads_nothing_heavy():
    code = "import sys, masscal.weights.documents.certificate; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"reportlab", "pandas", "scipy", "matplotlib"} & set(loaded.split())
