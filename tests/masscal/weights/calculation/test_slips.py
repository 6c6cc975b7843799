"""Job files with an ordinary slip, or on an unusual day. All data is invented."""

import io
from math import hypot, sqrt

import pytest
from pypdf import PdfReader
from pytest import approx
from scipy import integrate, stats

import masscal
from masscal.weights.documents.draft import draft_reasons

AIR = """
[air]
temperature = { value = "20 °C", u = "0.1 °C" }
pressure = { value = "1013 hPa", u = "0.3 hPa" }
humidity = { value = "50 %", u = "2 %" }
"""
CYCLES = 'determinations = ["0.50 mg", "0.52 mg", "0.48 mg"]'
STANDARD = """
[[standards]]
id = "S"
nominal = "1 kg"
class = "E2"
error = { value = "0.20 mg", U = "0.16 mg", k = 2 }
certificate = "X-1"
calibrated = 2025-06-01
density = { value = "7960 kg/m3", u = "2 kg/m3" }
"""
JOB = f"""
[job]
date = 2026-03-12
received = 2026-03-10
client = "Client"
[laboratory]
name = "Laboratory"
address = "1 Street"
[certificate]
number = "C-1"
issued = 2026-03-16
approver = "Approver"
[procedure]
method = "gta22"
{AIR}
[[comparators]]
id = "C"
resolution = "0.01 mg"
repeatability = "0.03 mg"
{STANDARD}
[[weights]]
id = "B"
nominal = "1 kg"
class = "F1"
density = {{ value = "7960 kg/m3", u = "3 kg/m3" }}
{CYCLES}
"""
DENSITY = 'density = { value = "7960 kg/m3", u = "3 kg/m3" }'
NO_SX = {'repeatability = "0.03 mg"': ""}
R111 = {'"gta22"': '"r111"'}
ROWS = ["0.00,0.51,0.53,0.01", "0.02,0.50,0.49,0.04", "0.03,0.57,0.56,0.03"]


@pytest.fixture(params=["calibrate", "design"])
def calibrated(request, tmp_path):
    """The same weighing by substitution, and as a design of one comparison."""

    def run(changes=None, table=None):
        text = JOB
        for old, new in (changes or {}).items():
            assert old in text, old
            text = text.replace(old, new, 1)
        if request.param == "design":
            comparison = '[[comparisons]]\nid = "B"\nplus = ["B"]\nminus = ["S"]\n'
            text = text.replace("determinations =", f"{comparison}determinations =").replace(
                'standard = "S"', ""
            )
            text += comparison if table else ""
        (tmp_path / "job.toml").write_text(text, encoding="utf-8")
        (tmp_path / "table.csv").write_text("\n".join(table or ()), encoding="utf-8")
        readings = tmp_path / "table.csv" if table else None
        return getattr(masscal, request.param)(tmp_path / "job.toml", readings=readings)

    return run


by_substitution = pytest.mark.parametrize("calibrated", ["calibrate"], indirect=True)
by_design = pytest.mark.parametrize("calibrated", ["design"], indirect=True)


def found(result, severity):
    every = (*result.findings, *(f for weight in result.weights for f in weight.findings))
    assert all(f.text("fr") != f.text("en") for f in every)
    return {f.code for f in every if f.severity == severity} - {"design-unchecked"}


def pages(result, tmp_path):
    result.write_pdf(tmp_path / "c.pdf")
    reader = PdfReader(io.BytesIO((tmp_path / "c.pdf").read_bytes()))
    return [" ".join(page.extract_text().split()) for page in reader.pages]


def wide(*rows):
    return ["weight,A1 [mg],B1 [mg],B2 [mg],A2 [mg]", *(f"B,{row}" for row in rows)]


def test_the_good_job_is_clean(calibrated):
    for result in (calibrated(), calibrated({CYCLES: ""}, wide(*ROWS))):
        assert found(result, "blocking") | found(result, "warning") == set()
        assert draft_reasons(result) == []


@pytest.mark.parametrize(
    ("code", "changes"),
    [
        ("standard-out-of-class", {'"0.20 mg"': '"16.00 mg"'}),
        ("standard-out-of-class", {'"0.20 mg"': '"0.20 g"'}),
        ("standard-uncertainty-implausible", {'"0.16 mg"': '"0.16 µg"'}),
        ("standard-uncertainty-implausible", {'"0.16 mg"': '"0.16 g"'}),
        ("standard-density", {'"7960 kg/m3", u = "2': '"7000 kg/m3", u = "2'}),
        ("density-implausible", {DENSITY: DENSITY.replace("7960", "796")}),
        ("density-uncertainty-implausible", {'"3 kg/m3"': '"3 g/cm3"'}),
        ("density-contradicts-material", {DENSITY: f'{DENSITY}\nmaterial = "aluminium"'}),
        ("comparator-figure-implausible", {'"0.03 mg"': '"0.03 g"'}),
        ("comparator-figure-implausible", {'"0.03 mg"': '"0.03 mg"\nreproducibility = "0.02 g"'}),
        ("pressure-contradicts-altitude", {"[air]": '[air]\naltitude = "1600 m"'}),
        (
            "sensitivity-missing",
            {'"0.03 mg"': '"0.03 mg"\nsensitivity = "0 %"', CYCLES: CYCLES.replace('"0.', '"1370.')},
        ),
        (
            "buoyancy-not-covered",
            {AIR: 'buoyancy = "none"\nair_band = "10 %"', DENSITY: DENSITY.replace("7960", "7400")},
        ),
        ("weighed-before-receipt", {"2026-03-10": "2026-04-01"}),
        ("issued-before-weighing", {"2026-03-16": "2025-03-16"}),
        ("standard-calibrated-after-issue", {"2025-06-01": "2026-06-01"}),
        ("standard-due-before-calibration", {"2025-06-01": "2025-06-01\ndue = 2024-06-01"}),
        ("readings-far-below-d", {CYCLES: CYCLES.replace('"0.', '"0.000')}),
        ("cycles-copied", {'"0.48 mg"': '"0.46 mg", "0.50 mg", "0.52 mg", "0.46 mg"'}),
        ("sensitivity-missing", {CYCLES: CYCLES.replace('"0.', '"1370.')}),
        ("piece-not-listed", {CYCLES: CYCLES.replace('"0.', '"-499.')}),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_slip_that_blocks(calibrated, code, changes):
    result = calibrated(changes)
    assert code in found(result, "blocking")
    assert result.blocked and draft_reasons(result)


@pytest.mark.parametrize(
    ("code", "changes"),
    [
        ("standard-digits", {'"0.20 mg"': '"0.00020 mg"'}),
        ("standard-digits", {'"0.20 mg"': '"1.2 mg"'}),
        ("standard-digits", {'"0.16 mg"': '"0.016 mg"'}),
        ("standard-uncertainty-unusual", {'"0.16 mg"': '"0.80 mg"'}),
        ("comparator-figure-small", {'"0.03 mg"': '"0.03 mg"\nreproducibility = "0.02 µg"'}),
        ("uncertainty-too-large", {'"0.03 mg"': '"0.03 mg"\nreproducibility = "2 mg"'}),
        ("scope-too-coarse", {STANDARD: f'{STANDARD}[[scope]]\nnominal = "1 kg"\nU = "0.5 g"\n'}),
        ("mpe-unusual", {'class = "F1"': 'mpe = "5 g"'}),
        ("standard-at-class-limit", {'"0.20 mg"': '"1.70 mg"'}),
        ("standard-old", {"2025-06-01": "2015-06-01"}),
        ("dates-far-apart", {"2026-03-10": "2025-03-10"}),
        ("error-equals-piece", {CYCLES: CYCLES.replace('"0.', '"48.')}),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_slip_that_warns(calibrated, code, changes):
    result = calibrated(changes)
    assert code in found(result, "warning")
    assert not result.blocked


def test_a_weight_that_fails_is_a_result(calibrated):
    result = calibrated({CYCLES: CYCLES.replace('"0.', '"-19.')})
    assert result.weights[0].conformity.reason == "out-of-tolerance"
    assert found(result, "blocking") | found(result, "warning") == set()


@by_substitution
def test_a_small_standard_that_was_left_off_the_list(calibrated):
    odd = {'nominal = "1 kg"\nclass = "F1"': 'nominal = "1000.1 g"\nmpe = "5 mg"\nstandard = "S"'}
    assert "piece-not-listed" in found(calibrated(odd), "blocking")


def test_a_table_pasted_twice_or_in_the_wrong_unit(calibrated):
    assert found(calibrated({CYCLES: ""}, wide(*ROWS, *ROWS)), "blocking") == {"cycles-copied"}
    assert "cycles-identical" in found(calibrated({CYCLES: ""}, wide(*ROWS, ROWS[2])), "warning")
    grams = [row.replace("0.", "1000.000") for row in ROWS]
    assert found(calibrated({CYCLES: ""}, wide(*grams)), "blocking") == {"readings-far-below-d"}


@pytest.mark.parametrize(
    ("second", "severity", "code"),
    [
        ("2026-03-12 10:20,983", "blocking", "pressures-disagree"),
        ("2026-03-12 10:20,893", "warning", "pressure-jump"),
    ],
)
def test_pressures_that_no_weather_gives(calibrated, second, severity, code):
    table = ["weight,difference [mg],time,pressure [hPa]", "B,0.51,2026-03-12 10:12,839", f"B,0.53,{second}"]
    assert code in found(calibrated({CYCLES: ""}, table), severity)


def test_readings_of_another_month(calibrated):
    table = ["weight,difference [mg],date", "B,0.51,2026-01-12", "B,0.53,2026-01-12"]
    result = calibrated({CYCLES: "", "received = 2026-03-10": ""}, table)
    assert "readings-far-from-job-date" in found(result, "warning")


def test_a_coarse_comparator_may_repeat_itself(calibrated):
    coarse = {CYCLES: "", '"0.01 mg"': '"1 mg"', '"0.03 mg"': '"0.4 mg"'}
    result = calibrated(coarse, wide(*["0,1,1,0", "0,1,2,0"] * 2, "0,1,1,0"))
    assert found(result, "blocking") | found(result, "warning") == set()


@pytest.mark.parametrize(("span", "error"), [("", 0.20), ('span_air_density = "1.2 kg/m3"', 0.20 - 0.69)])
def test_the_span_was_set_in_the_local_air(calibrated, span, error):
    """With equal densities, B = A + x. In air of 0.922 kg/m3, 19.716 g × 0.278/8000 = 0.69 mg."""
    changes = {
        '"gta22"': f'"gta22"\n{span}',
        "1013 hPa": "780 hPa",
        'repeatability = "0.03 mg"': 'repeatability = "0.03 mg"\nsensitivity = "2 ppm"',
        'nominal = "1 kg"\nclass = "F1"': 'nominal = "1019.716 g"\nstandard = "S"',
        CYCLES: 'determinations = ["19716.00 mg", "19716.02 mg", "19715.98 mg"]',
    }
    result = calibrated(changes)
    assert result.weights[0].error_mg == approx(error, abs=0.01)
    assert not result.blocked


def test_buoyancy_that_is_left_out_must_be_covered(calibrated):
    """1 kg × (0.990 − 1.2) × (1/7450 − 1/7960) = −1.8 mg"""
    changes = {'"gta22"': '"gta22"\nbuoyancy = "none"', "1013 hPa": "840 hPa"}
    assert found(calibrated(changes), "blocking") == set()
    light = DENSITY.replace("7960", "7450")
    assert found(calibrated(changes | {DENSITY: light}), "blocking") == {"buoyancy-not-covered"}
    extra = f'{light}\nextra = [{{ name = "air", half_width = "2 mg" }}]'
    assert found(calibrated(changes | {DENSITY: extra}), "blocking") == set()


def test_no_air_makes_a_draft_and_its_limits_are_enough(calibrated, tmp_path):
    for air in ("", '[air]\naltitude = "100 m"'):
        result = calibrated({AIR: air})
        assert not result.blocked
        assert "ambient conditions are missing" in pages(result, tmp_path)[0]
    limits = (
        '[air]\ntemperature = { limits = ["18 °C", "22 °C"] }\nhumidity = { limits = ["40 %", "60 %"] }\n'
        'pressure = { limits = ["990 hPa", "1030 hPa"] }'
    )
    text = " ".join(pages(calibrated({AIR: f'buoyancy = "bound"\n{limits}'}), tmp_path))
    assert "DRAFT" not in text and "18 °C to 22 °C" in text
    too_wide = limits.replace("990", "900").replace("1030", "1100")
    assert found(calibrated({AIR: f'buoyancy = "bound"\n{too_wide}'}), "blocking") == {"air-outside-band"}


def test_a_high_spread_replaces_the_established_one(calibrated):
    """s = 0.3 mg against 0.12 mg, with t = 4.527 for 2 degrees of freedom."""
    changes = {'"0.03 mg"': '"0.12 mg"', CYCLES: 'determinations = ["0.00 mg", "0.30 mg", "0.60 mg"]'}
    result = calibrated(changes)
    others = hypot(0.08, 0.08, 0.01 / sqrt(3))
    assert result.weights[0].U_mg == approx(hypot(4.527 * 0.3 / sqrt(3), 2 * others), rel=1e-3)
    assert found(result, "warning") == {"high-spread"}


def comparisons(*rows):
    return "".join(
        f'[[comparisons]]\nplus = ["{b}"]\nminus = ["{a}"]\ndifference = "{x} mg"\n' for b, a, x in rows
    )


@by_design
def test_a_series_that_scatters_widens_its_uncertainty(calibrated):
    values = (0.45, 0.50, 0.55, 0.45, 0.56, 0.44, 0.55, 0.51)
    (weight,) = calibrated({CYCLES: comparisons(*(("B", "S", x) for x in values))}).weights
    assert weight.budget[0].u_mg == approx(stats.sem(values), rel=1e-3)


def test_two_cycles_cover_95_percent(calibrated, request):
    """uA = 0.01 mg, with t = 13.97 for one degree of freedom."""
    two = 'determinations = ["0.50 mg", "0.52 mg"]'
    if request.node.callspec.params["calibrated"] == "design":
        two = comparisons(("B", "S", 0.50), ("B", "S", 0.52))
    (weight,) = calibrated(NO_SX | {CYCLES: two}).weights
    assert weight.U_mg == approx(hypot(13.97 * 0.01, 2 * hypot(0.08, 0.08, 0.01 / sqrt(3))), rel=1e-3)


@by_substitution
def test_r111_keeps_its_rule_and_prints_its_coverage(calibrated, tmp_path):
    result = calibrated(NO_SX | R111 | {CYCLES: 'determinations = ["0.50 mg", "0.56 mg"]'})
    (weight,) = result.weights
    others = stats.norm(scale=hypot(0.08, 0.08, 0.01 / sqrt(6)))

    def within(x):
        return stats.t.pdf(x, 1, scale=0.03) * (others.cdf(weight.U_mg - x) - others.cdf(-weight.U_mg - x))

    expected = integrate.quad(within, -2, 2, points=[0])[0]
    assert (weight.k, weight.coverage) == (2, approx(expected, abs=1e-3))
    text = " ".join(pages(result, tmp_path))
    assert f"coverage probability is about {int(100 * expected)} %" in text and "95 %" not in text


@by_design
def test_repeating_a_comparison_does_not_reduce_the_resolution(calibrated):
    repeats = comparisons(*[("B", "S", "0.0"), ("S", "B", "0.0")] * 3)
    (weight,) = calibrated({'"0.01 mg"': '"0.1 mg"', CYCLES: repeats}).weights
    assert {line.name: line.u_mg for line in weight.budget}["resolution"] == approx(0.1 / sqrt(3))


@by_design
@pytest.mark.parametrize(
    ("certificate", "stated", "u"),
    [("X-1", "", 0.08), ("X-2", "", 0.08 / sqrt(2)), ("X-1", "r = 0", 0.08 / sqrt(2))],
)
def test_references_of_one_certificate_are_correlated(calibrated, certificate, stated, u):
    correlation = f'[[correlations]]\nstandards = ["S", "T"]\n{stated}\n' if stated else ""
    changes = {
        '"gta22"': '"gta22"\nreferences = "weighted"',
        STANDARD: STANDARD + STANDARD.replace('"S"', '"T"').replace("X-1", certificate),
        CYCLES: comparisons(("B", "S", 0.5), ("B", "T", 0.5), ("S", "T", 0.01)) + correlation,
    }
    lines = {line.name: line.u_mg for line in calibrated(changes).weights[0].budget}
    assert (lines["standard"], lines["instability"]) == approx((u, u), rel=1e-3)


def test_a_density_can_rule_a_class_out(calibrated, tmp_path):
    """For 1 kg of F1 table 5 starts at 7390 kg/m3, and the formula at 8000/(1 + 1/12) = 7385 kg/m3."""
    for density, reason in ((7387, "conforms"), (7380, "density-outside-class")):
        result = calibrated({DENSITY: DENSITY.replace("7960", str(density))})
        assert result.weights[0].conformity.reason == reason
    assert not result.blocked and result.weights[0].best_class == "F2"
    assert "density of 7 380 kg/m³ is outside the limits of class F1" in pages(result, tmp_path)[0]
    (iron,) = calibrated({DENSITY: 'material = "grey cast iron"'}).weights
    assert not iron.conformity.conforms


@by_substitution
@pytest.mark.parametrize(
    ("before", "after", "swapped"),
    [
        ("2026-03-12 09:00", "2026-03-12 15:00", False),
        ("2026-03-12 15:00", "2026-03-12 09:00", True),
        ("2026-03-13", "2026-03-12", True),
        ("2026-03-12", "2026-03-12", False),
    ],
)
def test_as_found_comes_before_as_left(calibrated, before, after, swapped):
    table = ["weight,adjustment,time,difference [mg]", f"B,before,{before},6.51", f"B,after,{after},0.52"]
    assert found(calibrated({CYCLES: ""}, table), "blocking") == (
        {"stages-out-of-order"} if swapped else set()
    )


@by_substitution
def test_an_adjustment_that_made_a_weight_worse(calibrated):
    swapped = f"{CYCLES.replace('determinations', 'before_adjustment')}\n{CYCLES.replace('0.', '4.')}"
    assert "adjustment-made-worse" in found(calibrated({CYCLES: swapped}), "warning")
