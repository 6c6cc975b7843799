"""Identification, method, conditions and pages."""

from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal

import pytest

from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import Air, Cycle
from masscal.weights.calculation.job import Procedure


def test_contents_of_iso_17025(annex3, printed):
    particulars = replace(annex3.particulars, received=date(2026, 3, 9), place="Room 2", remarks="Case worn.")
    text = printed(annex3.job(particulars=particulars)).text
    for expected in (
        "Mass Laboratory 1 Balance Street Accreditation: 2-1234 Calibration certificate No. C-0142",
        "Client Example Ltd",
        "Date of receipt 2026-03-09 Date of calibration 2026-03-12 Place of calibration Room 2",
        "conforms: 1 of 1 assessed",
        "Date of issue 2026-03-16",
        "following the Cofrac guide LAB GTA 22",
        "within 5 % of 1.2 kg/m³",
        "conditions were not recorded",
        "W100 100 g F1 R-77 National Institute 2025-06-02 2027-06-02 P1",
        "C200 0.01 mg P1",
        "relate only to the items calibrated",
        "may not be reproduced other than in full",
        "Case worn.",
        "Approved by A. Martin",
    ):
        assert expected in text


def test_amendment_is_named_on_page_one(annex3, printed):
    job = annex3.job(particulars=replace(annex3.particulars, replaces="C-0099"))
    assert "replaces certificate No. C-0099" in printed(job).pages[0]
    assert "annule et remplace le certificat n° C-0099" in printed(job, "fr").pages[0]


@pytest.mark.parametrize(
    "name", ["Łukasz Żółć, Ștefan Őry", "Παπαδόπουλος Ђорђевић", "<b>R&D</b> {page} {0} %s"]
)
def test_users_text_stays_text(annex3, printed, name):
    job = annex3.job(annex3.weight(restoration=name), particulars=replace(annex3.particulars, client=name))
    text = printed(job).text
    assert f"Client {name}" in text
    assert f"Restoration: {name}" in text


def test_method_is_the_one_used(annex3, printed):
    weight = annex3.weight(cycles=annex3.cycles("-0.55", "-0.57", "-0.56", loads="BAAB"))
    text = printed(annex3.job(weight, procedure=Procedure(method="r111"))).text
    assert "following OIML R111-1, annex C" in text
    assert "includes the omitted correction" in text
    assert "BAAB, where" in text
    assert "ABBA" not in text


def test_conditions_and_dates_are_those_of_the_cycles_used(annex3, printed):
    def cycle(day, temperature, excluded=""):
        air = {"temperature": temperature, "pressure": 1003.0}
        time = datetime(2026, 3, day, 9)
        return Cycle(label=str(day), difference=Decimal("-0.56"), air=air, time=time, excluded=excluded)

    weight = annex3.weight(cycles=(cycle(2, 20.0), cycle(3, 20.45), cycle(4, 26.0, "door open")))
    text = printed(annex3.job(weight, annex3.weight(id="P2"))).text
    assert "Temperature 20.00 °C to 20.45 °C Pressure 1 003 hPa" in text
    assert "Date of calibration 2026-03-02, 2026-03-03, 2026-03-12" in text
    assert "P1 — Cycle 4 is excluded: door open" in text
    assert "P2 — The ambient conditions were not recorded" in text


def test_air_density_of_annex_1_and_its_formula(annex3, printed):
    air = Air(
        sensors={
            "temperature": UncertainValue(22.7, 0.2),
            "pressure": UncertainValue(992, 5),
            "humidity": UncertainValue(58, 3),
        }
    )
    text = printed(annex3.job(air=air, procedure=Procedure(buoyancy="apply", air_formula="approximate"))).text
    assert "1.161 4 kg/m³, by the approximate formula" in text
    assert "Air buoyancy Corrected." in text
    assert "P1 F2 8 000 assumed" in text


def test_air_density_from_the_altitude_is_not_passed_off_as_measured(annex3, printed):
    assert "1.2 kg/m³, estimated from the altitude" in printed(annex3.job(air=Air(altitude=0))).text


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, "6 400 to 10 700 assumed: limits of the class"),  # R111 table 5
        ({"material": "inox"}, "stainless steel 7 950 ± 140 assumed from material"),  # table B7
        ({"density": UncertainValue(8012.34, 0.6)}, "8 012.3 ± 1.2 stated"),
    ],
)
def test_density_and_its_source(annex3, printed, changes, expected):
    assert expected in printed(annex3.job(annex3.weight(**changes))).text


def test_inspection_and_replacement(annex3, printed):
    weight = annex3.weight(inspection={"shape": "cylindre", "surface": "rayée"}, replaces="P0, perdu")
    text = printed(annex3.job(weight), "fr").text
    assert "Poids Forme État de surface P1 cylindre rayée" in text
    assert "P1 — Remplace : P0, perdu" in text


def test_long_set_repeats_its_headers_and_ends_once(annex3, printed):
    pages = printed(annex3.job(*(annex3.weight(id=f"P{n}") for n in range(80)))).pages
    with_results = [page for page in pages if "99.999 73 g" in page]
    assert len(with_results) > 1
    assert all("Conventional mass Error Uncertainty U" in page for page in with_results)
    assert sum(page.count("99.999 73 g") for page in pages) == 80
    for number, page in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in page
        assert "No. C-0142" in page
        assert ("End of certificate" in page) == (number == len(pages))
