import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jobs import AIR, ANNEX_3, DETERMINATIONS, codes, job_file, refusal

import masscal

ERROR = '{ value = "+0.29 mg", U = "0.16 mg", k = 2 }'
WEIGHT = 'id = "100 g"\nnominal = "100 g"'
REPRODUCIBILITY = 'reproducibility = "0.06 mg"'
APPLY = {'buoyancy = "bound"': ""}


def weight(tmp_path, changes=None, more=""):
    return masscal.calibrate(job_file(tmp_path, changes, more)).weights[0]


def budget(result):
    return {line.name: line.u_mg for line in result.budget}


def standard(name, nominal, error="0 mg"):
    return f"""
[[standards]]
id = "{name}"
nominal = "{nominal}"
material = "stainless steel"
error = {{ value = "{error}", u = "0.01 mg" }}
"""


@pytest.mark.parametrize(
    ("written", "u"),
    [
        ('{ value = "290 µg", u = "80 ug" }', 0.08),
        ('{ value = "0,000 29 g", U = "0,24 mg", k = 3 }', 0.08),
        ('{ value = "0.29 mg", half_width = "0.3 mg" }', 0.3 / math.sqrt(3)),
        ('{ value = "0.29 mg", half_width = "0.3 mg", distribution = "triangular" }', 0.3 / math.sqrt(6)),
        ('{ value = "0.29 mg", half_width = "0.3 mg", distribution = "normal", k = 3, dof = 50 }', 0.1),
        ('{ limits = ["-0.01 mg", "0.59 mg"] }', 0.3 / math.sqrt(3)),
    ],
)
def test_each_form_of_an_uncertain_quantity(tmp_path, written, u):
    result = weight(tmp_path, {ERROR: written})
    assert result.error_mg == pytest.approx(0.29 - 0.56)
    assert budget(result)["standard"] == pytest.approx(u)


@pytest.mark.parametrize(
    ("changes", "more", "words"),
    [
        ({"repeatability": "repeatibility"}, "", ['[[comparators]] "C200"', 'Write "repeatability"']),
        ({"[procedure]": "[procedur]"}, "", ['"procedur"', 'Write "procedure"']),
        ({"half_width": "halfwidth"}, "", ['"W100", density', 'Write "half_width"']),
        ({}, 'inspection = { surfce = "good" }', ['Write "surface"']),
        ({'"-0.57 mg"': "-0.57"}, "", ["determinations entry 2", "has no unit"]),
        ({'"-0.57 mg"': '"nan mg"'}, "", ["determinations entry 2", "not a number"]),
        ({'"0.01 mg"': "0.01 mg"}, "", ["line 16", "double quotes"]),
        ({'"C200"': "“C200”"}, "", ["line 15", "straight quotes"]),
        ({'"0.12 mg"': '"-0.12 mg"'}, "", ["repeatability", "negative"]),
        ({", k = 2": ""}, "", ["error", "coverage factor"]),
        ({"k = 2": "k = 0"}, "", ["error, k", "from 1 to 15"]),
        ({'U = "0.16 mg"': 'u = "0.16 mg"'}, "", ["k does not go with u"]),
        ({ERROR: '"0.29 mg"'}, "", ["needs its uncertainty"]),
        ({"+0.29 mg": "100.000 29 g"}, "", ['"W100"', "minus the nominal value"]),
        ({"7900 kg/m3": "8 kg/m3"}, "", ["density, value", "not a plausible"]),
        ({"140 kg/m3": "140 g/cm3"}, "", ["as large as the value"]),
        ({'"5 %"': "0.05"}, "", ["air_band", "no unit"]),
        ({'"bound"': '"apply"'}, "", ["[procedure]", "Add [air]"]),
        ({"cycles = 3": 'measurand = "mass"'}, "", ["always needs the buoyancy correction"]),
        ({"cycles = 3": 'scheme = "AB1..BnA"'}, "", ['method = "r111"']),
        ({"cycles = 3": 'method = "r11"'}, "", ['Write "r111"']),
        ({"2026-03-12": '"12/03/2026"'}, "", ["[job], date", "year-month-day"]),
        ({}, AIR.replace("1013.25", "101"), ["[air], pressure", "not a plausible"]),
        ({}, AIR.replace("50 %", "0.5 %"), ["[air], humidity", "not a plausible"]),
        ({}, AIR.replace("humidity =", "# "), ["humidity is missing"]),
        ({"[[weights]]": "[weights]"}, "", ["[[weights]], in double brackets"]),
        ({WEIGHT: 'id = "100 g"'}, "", ['[[weights]] "100 g"', '"nominal" is missing']),
        ({WEIGHT: 'id = "x"\nnominal = "1,000 g"'}, "", ["could mark thousands"]),
        ({WEIGHT: 'id = "x"\nnominal = "0 g"'}, "", ["not a plausible nominal"]),
        ({WEIGHT: 'id = "x"\nnominal = "200 g"'}, "", ["no standard is of 200 g"]),
        ({WEIGHT: 'id = "x"\nnominal = "200 g"'}, 'standard = "W100"', ["Name the standards"]),
        ({'"F2"': '"M1-2"'}, "", ["no weight of 100 g in class M1-2"]),
        ({'"F2"': '"F3"'}, "", ['no class "F3"']),
        ({}, 'standard = "W10"', ['Write "W100"']),
        ({}, 'standard = ["W100", "W100"]', ["named twice"]),
        ({}, 'material = "stainles steel"', ['Write "stainless steel"']),
        ({}, 'extra = [{ name = "x", value = "1 mg", u = "1 mg" }]', ["only an uncertainty"]),
        ({}, standard("W100", "100 g"), ['"W100" is used twice']),
        ({}, standard("other", "100 g"), ['"W100", "other" all have this nominal value']),
        ({}, '[[comparators]]\nid = "C2"\nresolution = "1 mg"', ['"C200", "C2" can all weigh']),
        ({REPRODUCIBILITY: 'capacity = "50 g"'}, 'comparator = "C200"', ["outside the range"]),
        ({DETERMINATIONS: ""}, "", ['weight "100 g"', "no readings"]),
        ({"Example Lab": "\\u001b[31m"}, "", ["client", "control character"]),
    ],
)
def test_bad_input_names_the_file_the_place_and_the_mend(tmp_path, changes, more, words):
    message = refusal(job_file(tmp_path, changes, more))
    assert [word for word in ["job.toml", *words] if word not in message] == [], message


def test_a_job_past_the_size_limit_is_refused(tmp_path):
    assert "limit of 2 MB" in refusal(job_file(tmp_path, more="#" * 2_000_001))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_job_saved_on_windows(tmp_path, encoding):
    path = tmp_path / "job.toml"
    path.write_bytes(ANNEX_3.replace("0.06 mg", "60 µg").replace("\n", "\r\n").encode(encoding))
    assert budget(masscal.calibrate(path).weights[0])["reproducibility"] == pytest.approx(0.06)


def test_the_only_combination_of_standards_is_chosen(tmp_path):
    more = standard("a", "20 g", "0.1 mg") + standard("b", "10 g", "0.2 mg") + standard("c", "5 g")
    result = weight(tmp_path, {WEIGHT: 'id = "x"\nnominal = "30 g"'}, more)
    assert result.error_mg == pytest.approx(0.1 + 0.2 - 0.56)
    assert budget(result)["standard"] == pytest.approx(0.01 + 0.01)
    assert (result.conformity, "no-mpe" in codes(result)) == (None, True)
    path = job_file(tmp_path, {WEIGHT: 'id = "x"\nnominal = "30 g"'}, more + standard("d", "5 g"))
    assert "no unique combination" in refusal(path)


def test_the_smallest_range_that_holds_the_load_is_used_and_inherits_the_rest(tmp_path):
    ranges = """ranges = [
        { up_to = "1 kg", resolution = "1 mg" },
        { up_to = "100 g", resolution = "0.1 mg" },
        { up_to = "50 g", resolution = "0.001 mg" },
    ]"""
    lines = budget(weight(tmp_path, {REPRODUCIBILITY: ranges}))
    assert lines["resolution"] == pytest.approx(0.1 / math.sqrt(3))
    assert lines["repeatability"] == pytest.approx(0.12 / math.sqrt(3))


def test_sensor_corrections_are_added_and_air_implies_the_correction(tmp_path):
    air = AIR.replace('"20 °C"', '"20.5 °C", correction = "-0.5 K"').replace("0.2 °C", "0.2 K")
    result = masscal.calibrate(job_file(tmp_path, APPLY, air))
    assert result.job.procedure.buoyancy == "apply"
    assert result.weights[0].air_density_kg_m3 == pytest.approx(1.1993139, abs=1e-7)  # CIPM-2007 at 20 °C


def test_a_laboratorys_own_tolerances(tmp_path):
    (tmp_path / "client.csv").write_text("Valeur nominale;EMT [mg]\n100 g;0,6\n50 g;\n", encoding="utf-8")
    own = {'"F2"': '"client"'}
    # |-0.27| + 0.38 is above 0.6 and within 1.2; the density keeps annex 3's buoyancy line.
    density = 'density = { limits = ["6400 kg/m3", "10700 kg/m3"] }\n'
    table = '[[tolerances]]\nname = "Client"\nuncertainty_ratio = 1\n'
    from_file = weight(tmp_path, own, density + table + 'table = "client.csv"').conformity
    inline = weight(tmp_path, own, density + table + 'mpe = { "0.1 kg" = "1.2 mg" }').conformity
    assert (from_file.mpe_mg, from_file.reason, from_file.accuracy_class) == (0.6, "zone-of-doubt", "Client")
    assert (inline.mpe_mg, inline.conforms) == (1.2, True)


def test_a_weights_own_mpe_makes_no_claim_of_its_class(tmp_path):
    verdict = weight(tmp_path, more='mpe = "5 mg"').conformity
    assert (verdict.mpe_mg, verdict.conforms, verdict.accuracy_class) == (5, True, None)


def test_extras_scope_and_the_value_before_adjustment(tmp_path):
    more = """
extra = [{ name = "magnetism", half_width = "0.03 mg" }, "0.02 mg"]
before_adjustment = ["-3.0 mg", "-3.1 mg", "-3.2 mg"]
[[scope]]
nominal = "100 g"
U = "0.5 mg"
"""
    result = weight(tmp_path, more=more)
    assert budget(result)["magnetism"] == pytest.approx(0.03 / math.sqrt(3))
    assert budget(result)["extra"] == pytest.approx(0.02)
    assert result.U_mg == 0.5
    assert result.before_adjustment.error_mg == pytest.approx(0.29 - 3.1)
    assert (result.before_adjustment.conformity.conforms, result.conformity.conforms) == (False, True)


LINES = (ANNEX_3.replace('"bound"', '"apply"') + AIR).splitlines()
ODD = [
    '""',
    "0",
    "-1",
    "1e400",
    "nan",
    "true",
    "[]",
    "[[]]",
    "{}",
    '"0 mg"',
    '"1e14 t"',
    '"1e-30 ng"',
    '"x"',
    "2026-01-01",
    "12:00:00",
    '{ u = "1 mg" }',
    '["1 mg"]',
    "{ limits = 3 }",
    "[{ a = 1 }]",
    "9" * 400,
]


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.sampled_from([i for i, line in enumerate(LINES) if " = " in line]), st.sampled_from(ODD))
def test_any_odd_value_gives_a_finite_result_or_a_message(tmp_path_factory, index, value):
    text = "\n".join([*LINES[:index], f"{LINES[index].split(' = ')[0]} = {value}", *LINES[index + 1 :]])
    try:
        result = masscal.calibrate(job_file(tmp_path_factory.getbasetemp(), text=text)).weights[0]
    except masscal.InputError as error:
        assert error.file.endswith("job.toml")
    else:
        assert math.isfinite(result.error_mg + result.U_mg)
