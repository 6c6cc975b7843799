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
        record.clock, record.checks_clock = lambda: datetime(2026, 9, 12, tzinfo=UTC), False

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


def test_twins_are_told_apart(imported):
    rows = ("200 g;", "200 g*;", "20 g;20", "20 g;20*", "2 g;-", "2 g;•", "1 g;A", "1 g;B", "5 g;A", "5 g;B")
    text = "set;client;nominal;marking\n" + "".join(f"S;C;{row}\n" for row in rows)
    ids = [weight["id"] for weight in imported(text, "weight", "weights")]
    assert ids == ["200 g", "200 g*", "20", "20*", "2 g", "2 g•", "1 g A", "1 g B", "5 g A", "5 g B"]
    text = "id;nominal;marking\nW2;2 g;\nW2;2 g;*\nW5;5 g;*"
    assert [standard["id"] for standard in imported(text, "standard")] == ["W2", "W2*", "W5"]


SET = "Nominal;Conventional mass;Uncertainty k=2 (mg)\n2 g;2 g - 0.006 mg;± 0.012\n2 g*;2.000 009 g;± 0.012"


@pytest.mark.parametrize(
    "above",
    [
        "E2 set no. 4471, certificate K-26 of 15 June 2026",
        "Jeu n° 4471 - Certificat d'étalonnage n° K-26 du 15/06/2026",
        "Set no.;4471\nCertificate:;;K-26\nDate;2026-07-01\nDate of calibration;2026-06-15",
        "Set: 4471;Certificate number: K-26\nCalibrated on 15 June 2026\nPrevious certificate K-24",
    ],
)
def test_what_stands_above_the_table_holds_for_every_row(imported, above):
    found = imported(f"{above}\n\n{SET}", "calibration")
    assert [(each["standard"], parse_quantity(each["error"]["value"]).base * 1000) for each in found] == [
        ("4471 2 g", -6),
        ("4471 2 g*", 9),
    ]
    assert {(each["certificate"], each["date"]) for each in found} == {("K-26", "2026-06-15")}


def test_a_doubtful_value_above_the_table_is_not_taken(imported):
    with pytest.raises(InputError, match='Fill in the column "date"'):
        imported(f"Set;4471\nDate;2026-06-15\nDate;2026-06-16\n{SET}", "calibration")
    with pytest.raises(InputError, match=r"^t, row 2.*03/04/2026"):
        imported(f"Set;4471\nDate;03/04/2026\n{SET}", "calibration")
    complete = "Certificate;K-26\nid;nominal;date;error;U\nA;1 g;2026-06-15;0 mg;0.01 mg"
    assert "certificate" not in imported(complete, "calibration")[0]


def test_an_uncertainty_in_the_unit_of_a_density_belongs_to_it(imported):
    text = "id,nominal,Density (kg/m3),Uncertainty k=2 (kg/m³)\nA,1 kg,7950,± 20"
    assert imported(text, "standard")[0]["density"] == {"value": "7950 kg/m3", "U": "20 kg/m3", "k": 2}


def test_a_decimal_comma_after_the_sign_is_not_split_in_silence(read):
    with pytest.raises(InputError, match="decimal comma"):
        read("weight,U [mg],note\nW1,± 1,05")
