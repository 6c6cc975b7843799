from dataclasses import replace
from decimal import Decimal

from masscal.core.units import Quantity
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import Air, Cycle
from masscal.weights.calculation.job import Procedure


def test_budget_of_gta22_annex_3_as_table_and_chart(annex3, printed):
    text = printed(annex3.job(), annex=True).text
    for line in (
        "Repeatability 0.069 mg",
        "Reproducibility 0.060 mg",
        "Resolution 0.006 mg",
        "Calibration of the standard 0.080 mg",
        "Instability of the standard 0.080 mg",
        "Air buoyancy 0.123 mg",
    ):
        assert text.count(line) == 2
    assert "Expanded uncertainty U (k = 2) 0.38 mg" in text
    assert "Note: At the edge of the air band" in text
    assert "Repeatability" not in printed(annex3.job()).text


def test_lines_are_translated_but_not_the_users_own(annex3, printed):
    weight = annex3.weight(extra={"eccentricity": UncertainValue(0, 0.01)})
    text = printed(annex3.job(weight), "fr", annex=True).text
    assert "Répétabilité 0,069 mg" in text
    assert "eccentricity 0,010 mg" in text


def test_readings_keep_their_digits_and_unused_cycles_stay(annex3, printed):
    readings = tuple(Quantity(Decimal(r), "g") for r in ("100.00030", "99.99970", "99.99980", "100.00030"))
    whole = Cycle(label="1", difference=Decimal("-0.55"), loads="ABBA", readings=readings)
    cycles = (
        whole,
        replace(whole, label="2", excluded="door open"),
        Cycle(label="3", difference=None, loads="AB", readings=readings[:2]),
    )
    text = printed(annex3.job(annex3.weight(cycles=cycles)), annex=True).text
    assert "1 ABBA 100.000 30 g 99.999 70 g 99.999 80 g 100.000 30 g -0.55 mg" in text
    assert "2 (not used) ABBA 100.000 30 g" in text
    assert "3 (not used) AB 100.000 30 g 99.999 70 g" in text
    assert "Cycle 2 is excluded: door open" in text


def test_negative_line_keeps_its_sign_and_is_explained(annex3, printed):
    # R111 C.6.3: u² = m² (ρa − ρ0)[(ρa − ρ0) − 2(ρal − ρ0)] u²(ρ)/ρ⁴ = −(1e5 × 0.2 × 64/8000²)² = −0.02².
    standard = replace(annex3.standard, density=UncertainValue(8000, 64), calibration_air_density=1.0)
    job = annex3.job(
        annex3.weight(standards=(standard,), density=UncertainValue(8000, 0)),
        air=Air(density=UncertainValue(1.0, 0.001)),
        procedure=Procedure(method="r111", buoyancy="apply"),
    )
    text = printed(job, annex=True).text
    assert "Air buoyancy -0.020 mg" in text
    assert "its square is subtracted" in text
