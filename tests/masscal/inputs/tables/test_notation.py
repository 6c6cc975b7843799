"""Values and headers as certificates print them, in each table that takes them. All data is invented."""

from datetime import UTC, datetime

import pytest

from masscal.charts.tables import SeriesFile
from masscal.core.errors import InputError
from masscal.core.units import parse_quantity
from masscal.interlab.tables import read_comparison
from masscal.record.register import founding
from masscal.record.register.imports import import_table
from masscal.record.store import AuditContext


@pytest.fixture(scope="module")
def imported(tmp_path_factory):
    with founding.start(tmp_path_factory.mktemp("lab") / "lab.db", AuditContext("Anne"), {}) as record:
        record.clock, record.checks_clock = lambda: datetime(2026, 3, 12, tzinfo=UTC), False

        def imported(text, kind, what="standards"):
            report = import_table(
                record, AuditContext("Anne"), what, "t", content=text.encode(), dry_run=True
            )
            return [line.body for line in report.lines if line.change.kind == kind]

        yield imported


@pytest.fixture(params=["import", "chart", "comparison"])
def result(request, imported):
    """The error and u in mg of a 500 g weight, from the cells of one row."""

    def result(value, U="0.25 mg", value_header="conventional mass", U_header="U (k=2)"):
        text = f"id;laboratory;nominal;date;{value_header};{U_header}\nA;L;500 g;2020-08-12;{value};{U}"
        if request.param == "chart":
            [point] = SeriesFile("t", content=text.encode()).calibrations()
            return point.value, point.u
        if request.param == "comparison":
            [found] = read_comparison("t", {}, content=text.encode()).rounds[0].participants
            return found.value_mg, found.u_mg
        error = imported(text, "calibration")[0]["error"]
        size = parse_quantity(error.get("U") or error["u"]).base
        return float(parse_quantity(error["value"]).base), float(size) / error.get("k", 1)

    return result


def test_a_nominal_value_with_its_error(result):
    for header in ("conventional mass", "error [mg]", "Correction"):
        assert result("500 g - 0.03 mg", value_header=header) == (-0.03, 0.125)
    for cell in ("500g-0.03mg", "500\u2009g\u202f−\u202f0,03\xa0mg", "500 g — 30 µg", "0.5 kg + (–0.03 mg)"):
        assert result(cell) == (-0.03, 0.125)
    assert result("3e-2 mg", value_header="error") == (0.03, 0.125)
    assert result("500 g +0.000 12 g") == (0.12, 0.125)
    assert result("500 g ‐ 0.03", value_header="error (mg)") == (-0.03, 0.125)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("200 g - 0.03 mg", "not a value of a weight of 500"),
        ("500 g ± 0.03 mg", "uncertainty or a tolerance"),
        ("500 g +- 0.03 mg", "uncertainty or a tolerance"),
        ("± 0.03 mg", "no definite sign"),
        ("500 g - 0.03", "second part"),
        ("500 g - 1 kg", "a range"),
    ],
)
def test_what_could_be_read_two_ways_is_refused(result, cell, cause):
    with pytest.raises(InputError, match=cause):
        result(cell, value_header="error (g)")


def test_the_headers_of_an_uncertainty(result):
    for header, k in {
        "Uncertainty k=2 (mg)": 2,
        "Expanded uncertainty U (mg, k = 2)": 2,
        "U (mg) (k=2)": 2,
        "± U / mg": 2,
        "U95 [mg]": 2,
        "Incertitude élargie (k = 2) en mg": 2,
        "UNCERTAINTY (K=3) [MG]": 3,
        "Uncertainty (k=1) (mg)": 1,
        "Standard uncertainty u (mg)": 1,
    }.items():
        assert result("0.1 mg", "± 0.30", "error", header) == (0.1, 0.3 / k), header
    for header in ("Relative uncertainty (k=2)", "U (ppm)", "Standard uncertainty k=2 (mg)"):
        with pytest.raises(InputError):
            result("0.1 mg", "0.30 mg", "error", header)


def test_a_chart_takes_whole_masses_from_the_nominal_value():
    file = SeriesFile("t", content="date;conventional mass;U\n2020-01-01;500,000\u200912 g;0,2 mg".encode())
    assert file.calibrations(parse_quantity("500 g"))[0].value == 0.12
    for nominal, cause in ((None, "needs the nominal"), (parse_quantity("200 g"), "weight of 200 g")):
        with pytest.raises(InputError, match=cause):
            file.calibrations(nominal)


def test_a_comparison_may_mix_errors_and_whole_masses():
    text = "lab,weight,value,U\nA,1 kg*,1 kg + 0.12 mg,1 mg\nB,1 kg*,1000.000 15 g,1 mg\nC,1 kg*,0.1 mg,1 mg"
    [found] = read_comparison("t", {"value": "1000.0002 g", "U": "1 mg"}, content=text.encode()).rounds
    assert [each.value_mg for each in found.participants] == [0.12, 0.15, 0.1]
    assert (found.rules.given_mg[0], found.nominal_mg) == (0.2, 1e6)
    with pytest.raises(InputError, match="weight of 1 kg"):
        read_comparison("t", {}, content=text.replace("1000.000 15 g", "2 kg + 1 mg").encode())


def test_an_uncertainty_in_the_unit_of_a_density_belongs_to_it(imported):
    text = "id,nominal,Density (kg/m3),Uncertainty k=2 (kg/m³)\nA,1 kg,7950,± 20"
    assert imported(text, "standard")[0]["density"] == {"value": "7950 kg/m3", "U": "20 kg/m3", "k": 2}


def test_a_decimal_comma_after_the_sign_is_not_split_in_silence(read):
    with pytest.raises(InputError, match="decimal comma"):
        read("weight,U [mg],note\nW1,± 1,05")
