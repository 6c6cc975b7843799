import io
from dataclasses import replace

import pytest
from pypdf import PdfReader

import masscal
from masscal.balances.calculation.calibration import calibrate_balance
from masscal.balances.calculation.result import ErrorCurve
from masscal.balances.documents import plot
from masscal.balances.documents.draft import draft_reasons, missing_keys
from masscal.balances.documents.outputs import pdf as certificate_pdf
from masscal.balances.documents.rows import curve_formula, wording
from reports.sketch import ticks
from tests.support.balance_jobs import INVENTED, calibrated
from tests.support.jobs import EXAMPLES


def pages(result, language="en", annex=False):
    reader = PdfReader(io.BytesIO(certificate_pdf(result, language, annex)))
    return [" ".join(page.extract_text().split()) for page in reader.pages]


@pytest.mark.parametrize(
    ("language", "apart", "results"),
    [
        ("en", "not part of the calibration results", ["Results as found", "+0.001 36 g", "Front left"]),
        ("fr", "ne fait pas partie des résultats", ["Résultats avant intervention", "+0,001 36 g", "EMT"]),
    ],
)
def test_the_certificate_keeps_use_apart_from_its_results(language, apart, results):
    result = masscal.balance(INVENTED)
    *proper, use = pages(result, language)
    assert draft_reasons(result) == []
    for text in (*results, "B-2026-0210", "EX-220-0417", "Dispensary", "N-25-118", "Built-in weight", "1 K"):
        assert text in " ".join(proper)
    assert apart in use
    assert "Glass sinker" in use
    assert "W = R" not in " ".join(proper)


def test_a_draft_says_what_is_missing(tmp_path):
    result = calibrated(tmp_path, {"place =": "# place =", 'certificate = "N-25-118"': ""})
    assert missing_keys(result) == ["job.place", "standards.certificate (E2-20)"]
    assert "DRAFT" in pages(result)[0]


def test_an_override_and_the_service_interval_are_printed(tmp_path):
    changes = {"due = 2027-09-02": "due = 2026-01-01", 'd = "0.1 mg"': 'd = "1 mg"\nservice_d = "0.1 mg"'}
    result = calibrated(tmp_path, changes)
    accepted = replace(result.findings[0], overridden=("Max Specimen", "<b>{stable}</b>"))
    text = " ".join(pages(calibrate_balance(replace(result.job, findings=(accepted,)))))
    assert "Accepted by Max Specimen: <b>{stable}</b>" in text
    assert "smaller than it would be at the normal resolution" in text
    assert "DRAFT" not in text


@pytest.mark.parametrize(
    ("name", "expected"),
    [("nistir-pounds", "25 020 lb"), ("cofrac-2089", "méthode alternative"), ("dkd-former", "DKD")],
)
def test_the_other_methods_have_certificates(name, expected):
    text = " ".join(pages(masscal.balance(EXAMPLES / "balances" / f"{name}.toml"), "fr", annex=True))
    assert expected in text
    assert "Incertitude-type composée" in text


def test_the_plot_shows_the_steps_of_the_mpe_and_both_stages():
    upper, lower, found, left = plot(masscal.balance(INVENTED)).layers
    assert list(zip(upper.x, upper.y, strict=True)) == [(0, 6e-4), (100, 6e-4), (100, 1e-3), (220, 1e-3)]
    assert lower.y == [-y for y in upper.y]
    assert found.x == left.x == [0, 50, 100, 150, 220]
    assert found.y[-1] - left.y[-1] == pytest.approx(220.0013 - 220.0001)


def test_a_curve_is_written_in_the_unit_of_the_balance():
    # 2 mg is 2e-3 g, and 3e-12 /mg is 3e-9 /g.
    formula = curve_formula(ErrorCurve(coefficients=(2.0, -1e-6, 3e-12)), "g", wording("en"))
    assert formula == "E(R) = 2.000 × 10⁻³ − 1.000 × 10⁻⁶ × R + 3.000 × 10⁻⁹ × R²"


@pytest.mark.parametrize("values", [[0], [5, 5], [-3e-7, 2e-7], [0, 220], [25_000, 50_001]])
def test_a_few_ticks_enclose_the_values(values):
    marked = ticks(values)
    slack = float(marked[1] - marked[0]) / 500
    assert 2 <= len(marked) <= 10
    assert float(marked[0]) - slack <= min(values) <= max(values) <= float(marked[-1]) + slack
