import openpyxl
import pytest
from jobs import AIR, DETERMINATIONS, codes, job_file, refusal

import masscal

# (B1 + B2 - A1 - A2)/2 is -0.55, -0.57 and -0.56 mg, as in annex 3.
CYCLES = [(0.00, -0.54, -0.53, 0.03), (0.04, -0.52, -0.51, 0.07), (0.08, -0.47, -0.46, 0.11)]
EXPECTED = pytest.approx([-0.55, -0.57, -0.56])
LONG = "weight,cycle,load,reading [mg]\n" + "".join(
    f"100 g,{n},{load},{reading}\n"
    for n, cycle in enumerate(CYCLES, 1)
    for load, reading in zip("ABBA", cycle, strict=True)
)
R111 = {"cycles = 3": 'method = "r111"'}


def wide(header, order=(0, 1, 2, 3)):
    rows = "".join(f"100 g,{','.join(str(cycle[i]) for i in order)}\n" for cycle in CYCLES)
    return f"weight,{','.join(f'{name} [mg]' for name in header.split())}\n{rows}"


def with_column(table, name, cells):
    return "".join(f"{a},{b}\n" for a, b in zip(table.splitlines(), [name, *cells], strict=True))


WIDE = wide("A1 B1 B2 A2")


@pytest.fixture
def files(tmp_path):
    def write(table, changes=None, more=""):
        (tmp_path / "r.csv").write_bytes(table.encode() if isinstance(table, str) else table)
        named = {DETERMINATIONS: "", "[job]": '[job]\nreadings = "r.csv"'}
        return job_file(tmp_path, named | (changes or {}), more)

    return write


@pytest.mark.parametrize(
    "table",
    [
        LONG,
        WIDE,
        wide("B1 A1 A2 B2", (1, 0, 3, 2)),
        wide("A1 A2 B1 B2", (0, 3, 1, 2)),
        "weight,difference\n100g,-550 µg\n100 G,-0.00057 g\n100 g,-0.56 mg\n",
        (
            "Relevés du 12 mars\r\n\r\nPOIDS;Cycle;Charge;Lecture (mg)\r\n"
            + LONG.partition("\n")[2].replace(",", ";").replace(".", ",").replace("\n", "\r\n;;;\r\n")
        ).encode("cp1252"),
        LONG.replace(",", "\t").encode("utf-16"),
    ],
)
def test_every_layout_gives_the_determinations_of_annex_3(files, table):
    result = masscal.calibrate(files(table))
    assert result.weights[0].determinations_mg == EXPECTED
    assert not result.blocked


def test_a_workbook_and_the_readings_argument(files, tmp_path):
    book = openpyxl.Workbook()
    for row in [("weight", "A1 [g]", "B1 [g]", "B2 [g]", "A2 [g]")] + [
        ("100 g", *(round(100 + reading / 1000, 5) for reading in cycle)) for cycle in CYCLES
    ]:
        book.active.append(row)
    book.save(tmp_path / "r.xlsx")
    result = masscal.calibrate(files("not used"), readings=tmp_path / "r.xlsx")
    assert result.weights[0].determinations_mg == (-0.55, -0.57, -0.56)


@pytest.mark.parametrize(
    ("table", "scheme", "expected"),
    [
        ("weight,A1 [mg],B [mg],A2 [mg]\n100 g,0.1,0.7,0.3\n", "ABA", 0.7 - (0.1 + 0.3) / 2),
        ("weight,B1 [mg],A [mg],B2 [mg]\n100 g,0.1,0.7,0.3\n", "BAB", (0.1 + 0.3) / 2 - 0.7),
        ("weight,cycle,load,reading\n100 g,1,b,1 mg\n100 g,1,a,0 mg\n100 g,1,b,2 mg\n", "BAB", 1.5),
    ],
)
def test_three_reading_schemes(files, table, scheme, expected):
    result = masscal.calibrate(files(table))
    assert result.job.procedure.scheme == scheme
    assert result.weights[0].determinations_mg == pytest.approx([expected])
    assert f"the cycles are {scheme}" in refusal(files(table, {"cycles = 3": 'scheme = "ABBA"'}))


def test_a_series_shares_its_readings_of_the_standard(files):
    rows = ["W100,1,A,0.0", "100 g,1,B1,0.5", "b,1,B2,0.9", ",1,A,0.2"]
    rows += [",2,A,0.2", "b,2,B2,1.2", "100 g,2,B1,0.7", ",2,A,0.4"]
    second = '[[weights]]\nid = "b"\nnominal = "100 g"\nclass = "M1"'
    changes = {"cycles = 3": 'method = "r111"\nscheme = "AB1..BnA"'}
    result = masscal.calibrate(files("\n".join(["weight,cycle,load,reading [mg]", *rows]), changes, second))
    assert result.weights[0].determinations_mg == pytest.approx([0.5 - 0.1, 0.7 - 0.3])
    assert result.weights[1].determinations_mg == pytest.approx([0.9 - 0.1, 1.2 - 0.3])
    assert codes(result) == []
    rows[5:7] = rows[6], rows[5]
    same_order = files("\n".join(["weight,cycle,load,reading [mg]", *rows]), changes, second)
    assert codes(masscal.calibrate(same_order)) == ["series-not-reversed"]
    table = ["weight,cycle,load,reading [mg],excluded", *(f"{row}," for row in rows), "b,1,,,door"]
    assert "series-not-reversed" not in codes(masscal.calibrate(files("\n".join(table), changes, second)))


def test_a_sensitivity_weight_scales_the_difference(files):
    table = (
        "weight,cycle,load,reading [mg]\n100 g,1,A,0.10\n100 g,1,B,0.62\n100 g,1,B+S,5.64\n100 g,1,A + s,5.14"
    )
    added = {'reproducibility = "0.06 mg"': 'sensitivity_weight = { mass = { value = "5 mg", u = "1 µg" } }'}
    result = masscal.calibrate(files(table, R111 | added)).weights[0]
    assert result.determinations_mg == pytest.approx([0.51 * 5 / (5.64 - 0.62)])


@pytest.mark.parametrize(
    "table", [LONG.replace("100 g,2,B,-0.51\n", ""), LONG.replace("-0.51", ""), WIDE.replace("-0.51", "")]
)
def test_an_incomplete_cycle_is_left_out_with_a_finding(files, table):
    result = masscal.calibrate(files(table)).weights[0]
    assert result.determinations_mg == pytest.approx([-0.55, -0.56])
    assert "Cycle 2 is incomplete and is left out." in [finding.message for finding in result.findings]


@pytest.mark.parametrize(
    "table",
    [
        with_column(WIDE, "excluded", ["no", "door opened", ""]),
        with_column(LONG, "excluded", [""] * 12) + "100 g,2,,,door opened\n",
    ],
)
def test_an_excluded_cycle_stays_on_the_record_with_its_cause(files, table):
    result = masscal.calibrate(files(table)).weights[0]
    assert result.determinations_mg == pytest.approx([-0.55, -0.56])
    assert "Cycle 2 is excluded: door opened" in [finding.message for finding in result.findings]


def test_air_in_the_table_replaces_the_jobs_for_its_cycle(files):
    table = with_column(WIDE, "pressure [Pa]", ["100000", "", ""])
    result = masscal.calibrate(files(table, {'"bound"': '"apply"'}, AIR)).weights[0]
    # The CIPM-2007 check values at 20 °C and 50 %, for 1000 hPa and 1013.25 hPa.
    assert result.air_density_kg_m3 == pytest.approx((1.1835566 + 2 * 1.1993139) / 3, abs=1e-7)


def test_air_outside_the_band_blocks_and_unknown_columns_are_named(files):
    table = with_column(with_column(WIDE, "air density [kg/m3]", ["1.10"] * 3), "operator", "abc")
    result = masscal.calibrate(files(table))
    assert codes(result) == ["columns-ignored", "air-not-applied"]
    assert (result.blocked, codes(result.weights[0])[0]) == (True, "air-outside-band")


def test_cycles_before_adjustment(files):
    table = "weight,difference [mg],adjustment\n100 g,-3,before\n100 g,-0.5,after\n"
    result = masscal.calibrate(files(table)).weights[0]
    assert (result.before_adjustment.determinations_mg, result.determinations_mg) == ((-3,), (-0.5,))


def test_a_date_that_reads_two_ways_is_settled_by_the_job_or_refused(files):
    due = {'class = "F1"': 'class = "F1"\ndue = 2026-06-30'}
    for written in ("12/03/2026", "03/12/2026"):
        assert not masscal.calibrate(files(with_column(WIDE, "time", [written] * 3), due)).blocked
    table = with_column(WIDE, "time", ["01/08/2026"] * 3)
    assert "date_order" in refusal(files(table, due))
    august = masscal.calibrate(files(table, due | {"client =": 'date_order = "day-first"\nclient ='}))
    assert "standard-expired" in codes(august.weights[0])


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (LONG.replace(" [mg]", ""), ["row 2", '"reading"', "no unit"]),
        (LONG.replace("100 g,2,A,0.04", "10 g,2,A,0.04"), ["row 6", '"weight"', 'Write "100 g"']),
        (LONG.replace("100 g,2,A,0.04", ",2,A,0.04"), ["row 6", "every row"]),
        (LONG.replace("-0.52", "NaN"), ["row 7", '"reading [mg]"', "not a number"]),
        (LONG.replace("2,B,-0.52", "2,C,-0.52"), ["row 7", '"load"', "A for the standard"]),
        (LONG + "100 g,3,A,0.11\n", ["row 14", "ABBAA"]),
        (LONG.replace("1,B,-0.54", "1,A,-0.54"), ["row 5", "order weighed"]),
        (with_column(WIDE, "cycle", "122"), ["row 4", "also in row 3"]),
        (with_column(WIDE, "excluded", ["", "yes", ""]), ["row 3", "is not a reason for exclusion"]),
        (with_column(WIDE, "humidity [%]", [50, 0.5, 50]), ["row 3", '"humidity [%]"', "not a plausible"]),
        (with_column(WIDE, "pressure [hPa]", [101] * 3), ["row 2", "not a plausible air pressure"]),
        (with_column(WIDE, "air density [kg/m3]", [8] * 3), ["row 2", "not a plausible air density"]),
        ("weight,difference [mg]\n", ["no readings"]),
    ],
)
def test_bad_readings_name_the_file_row_column_and_mend(files, table, words):
    message = refusal(files(table))
    assert [word for word in ["r.csv", *words] if word not in message] == [], message


def test_readings_and_determinations_for_one_weight_are_refused(files, tmp_path):
    files(WIDE)
    assert "Keep one of the two" in refusal(job_file(tmp_path), readings=tmp_path / "r.csv")


def test_words_for_nothing_exclude_no_cycle(files):
    table = with_column(with_column(WIDE, "excluded", ["OK", "n/a", "R.A.S."]), "adjustment", ["no", "-", ""])
    result = masscal.calibrate(files(table))
    assert [float(c.difference) for c in result.job.weights[0].cycles if c.used] == EXPECTED
    assert codes(result) == []


def test_a_remark_that_may_not_be_a_reason_blocks(files):
    result = masscal.calibrate(files(with_column(WIDE, "excluded", ["", "OK after cleaning", ""])))
    assert (result.findings[0].code, result.findings[0].severity) == ("exclusion-unclear", "blocking")
    assert '"OK after cleaning"' in result.findings[0].message


def test_no_is_not_a_stage_beside_after(files):
    with pytest.raises(masscal.InputError, match='"no" is not a stage'):
        masscal.calibrate(files(with_column(WIDE, "adjustment", ["no", "after", "after"])))


def test_a_mean_is_not_a_fourth_cycle(files):
    table = with_column(WIDE + "100 g,0.04,-0.51,-0.50,0.07\n", "cycle", [1, 2, 3, "Mean"])
    result = masscal.calibrate(files(table))
    assert [float(cycle.difference) for cycle in result.job.weights[0].cycles] == EXPECTED
    assert codes(result) == ["summary-rows-skipped"]


def test_one_column_in_grams_under_a_header_in_milligrams(files):
    table = (
        WIDE.replace(",-0.54,", ",-0.00054,")
        .replace(",-0.52,", ",-0.00052,")
        .replace(",-0.47,", ",-0.00047,")
    )
    found = masscal.calibrate(files(table)).findings[0]
    assert (found.code, found.details) == ("possible-wrong-unit", {"rows": "2–4"})
