"""masscal design, from job file to JSON, terminal and certificate."""

import csv
import json
import shutil

import pytest
from jobs import EXAMPLES, ROOT, figures, refusal, run
from pypdf import PdfReader

import masscal
from masscal.weights.commands.results import print_results

DESIGNS = EXAMPLES / "designs"
SET = DESIGNS / "set" / "job.toml"
MASS_CODE = ROOT.parent / "shared" / "cases" / "nist_masscode_1kg_to_1mg.json"


@pytest.fixture(scope="module")
def whole_set():
    return masscal.design(SET)


def text_of(pdf):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(pdf).pages).split())


def test_the_invented_set_gives_back_its_true_masses(whole_set):
    with (SET.parent / "true-errors.csv").open(encoding="utf-8") as file:
        true = {name: float(error) for name, error in list(csv.reader(file))[1:]}
    assert len(whole_set.weights) == 25
    assert not whole_set.blocked
    for weight in whole_set.weights:
        assert abs(weight.error_mg - true[weight.id]) < 3 * weight.u_mg, weight.id
        assert weight.conformity.conforms
    assert [abs(check.t) < 3 for check in whole_set.checks] == [True] * 3
    assert whole_set.covariance_frame().loc["5 g", "5 g"] == pytest.approx(whole_set.weights[9].u_mg ** 2)


def test_the_plan_predicts_what_the_weighing_gives(whole_set, tmp_path):
    shutil.copy(SET, tmp_path)  # without its readings
    plan = figures("design", tmp_path / "job.toml", "--plan")
    assert len(plan["comparisons"]) == 3 + 6 * 12
    for predicted, weight in zip(plan["weights"], whole_set.weights, strict=True):
        assert predicted["U_mg"] == pytest.approx(weight.U_mg, rel=0.15)
        assert predicted["limit_mg"] == pytest.approx(weight.conformity.mpe_mg / 3)


def mass_code_job(case):
    """A "sum" of the Mass Code is the group that restrains its next series."""
    series, lines = (
        case["series"],
        ['[procedure]\nmethod = "r111"\nmeasurand = "mass"\nindication = "apparent"'],
    )
    lines.append('[air]\ntemperature = { u = "0 °C" }\npressure = { u = "0 hPa" }')
    lines.append('humidity = { u = "0 %", correction = "-0.29 %" }')
    for n, each in enumerate(series):
        positions = []
        for weight, restrains in zip(each["weights"], each["restraint"], strict=True):
            if weight["id"].casefold() == "wsum":
                below = zip(series[n + 1]["weights"], series[n + 1]["restraint"], strict=True)
                positions.append([w["id"] for w, taken in below if taken])
                continue
            positions.append([weight["id"]])
            accepted = weight.get("accepted_true_mass_correction_mg")
            lines += [
                "[[weights]]" if accepted is None else "[[standards]]",
                f'id = "{weight["id"]}"\nnominal = "{weight["nominal_g"]} g"',
                f'density = {{ value = "{weight["density_g_cm3"]} g/cm3", u = "0 g/cm3" }}',
                f"expansion = {weight['cubic_expansion_per_K']}",
            ]
            if accepted is not None:
                u = case["u_restraint_mg"] / 2 if restrains else 0
                lines.append(f'basis = "mass"\nerror = {{ value = "{accepted} mg", u = "{u} mg" }}')
                lines.append(f'instability = "0 mg"\ncheck = {json.dumps(not restrains)}')
        mass = each["sensitivity_weight_mass_mg"]
        density = mass / each["sensitivity_weight_volume_cm3"]
        mass *= (1 - 1.2 / density) / (1 - 1.2 / 8000)  # a job states its conventional mass
        air = {"temperature": "C", "pressure": "mmHg", "humidity": "percent"}
        lines += [
            f'[[series]]\nid = "{n + 1}"\nscheme = "BAAB"',
            f'within = "{each["accepted_within_sd_mg"]} mg"\nbetween = "{each["accepted_between_sd_mg"]} mg"',
            f'sensitivity_weight.mass = {{ value = "{mass} mg", u = "0 mg" }}',
            f'sensitivity_weight.density = "{density} kg/m3"\nsensitivity_weight.drift_free = true',
        ]
        for name, unit in air.items():
            seen = [f"{x} {unit.replace('percent', '%')}" for x in each[f"{name}_before_after_{unit}"]]
            lines.append(f"air.{name} = {json.dumps(seen)}")
        for row, readings in zip(each["design"], each["readings_A_B_Bs_As_div"], strict=True):
            lines.append(f'[[comparisons]]\nseries = "{n + 1}"')
            for side, sign in (("plus", 1), ("minus", -1)):
                pieces = [p for x, group in zip(row, positions, strict=True) if x == sign for p in group]
                lines.append(f"{side} = {json.dumps(pieces)}")
            lines.append(f"readings = {json.dumps([f'{x} mg' for x in readings])}")
    lines.append('[[correlations]]\nstandards = ["A1kg", "B1kg"]\nr = 1')
    return "\n".join(lines)


@pytest.mark.skipif(not MASS_CODE.exists(), reason="the Mass Code's case may not be copied into the project")
def test_the_mass_code_from_raw_readings(tmp_path):
    case = json.loads(MASS_CODE.read_text(encoding="utf-8"))
    (tmp_path / "job.toml").write_text(mass_code_job(case["inputs"]), encoding="utf-8")
    found = figures("design", tmp_path / "job.toml")
    solved = {each["id"]: each for each in (*found["weights"], *found["check_standards"])}
    printed = case["published"]["series"]
    for given, report, fit in zip(case["inputs"]["series"], printed, found["series"], strict=True):
        assert (fit["s_mg"], fit["dof"]) == pytest.approx((report["observed_sd_mg"], report["dof"]), abs=6e-6)
        for weight, correction in zip(given["weights"], report["true_mass_correction_mg"], strict=True):
            if weight["id"].casefold() not in ("wsum", "a1kg", "b1kg"):
                assert solved[weight["id"]]["error_mg"] == pytest.approx(correction, abs=6e-6), weight["id"]
    for name, correction in case["published"]["conventional_correction_mg"].items():
        assert solved[name]["conventional_mass"]["error_mg"] == pytest.approx(correction, abs=6e-6), name


def test_a_mistyped_difference_is_shown_as_suspect(tmp_path, capsys):
    pieces = "".join(f'[[weights]]\nid = "{name}"\nnominal = "1 kg"\n' for name in "XYZ")
    (tmp_path / "job.toml").write_text(
        'standards = [{ id = "S", nominal = "1 kg", error = { value = "0 mg", u = "0.05 mg" } }]\n'
        f'[procedure]\nbuoyancy = "none"\n{pieces}'
        '[[series]]\nid = "kilograms"\ndesign = "4-1"\npieces = ["S", "X", "Y", "Z"]\nwithin = "0.01 mg"\n'
        'differences = ["0.1 mg", "0.2 mg", "0.3 mg", "0.1 mg", "0.9 mg", "0.1 mg"]\n',
        encoding="utf-8",
    )
    print_results(masscal.design(tmp_path / "job.toml"))
    shown = capsys.readouterr().out
    assert "FAILS" in next(line for line in shown.splitlines() if line.startswith("kilograms"))
    assert "X vs Z" in shown.partition("Suspect comparison")[2]


@pytest.mark.parametrize(
    ("language", "said"),
    [
        (
            "en",
            ["Weighing design", "K1: a restraint", "C1000", "C10 ", "Residual", "Correlation coefficients"],
        ),
        ("fr", ["Plan de pesées", "Étalon de contrôle", "Résidu"]),
    ],
)
def test_the_certificate(whole_set, tmp_path, language, said):
    whole_set.write_pdf(tmp_path / "c.pdf", language=language, annex=True)
    text = text_of(tmp_path / "c.pdf")
    assert [each for each in said if each not in text] == []
    assert "Substitution" not in text
    assert "DRAFT" not in text


def test_each_command_names_the_other():
    assert "Use `masscal design`" in refusal(SET)
    done = run("design", EXAMPLES / "gta22-annex-3.toml")
    assert (done.returncode, "masscal calibrate" in done.stderr) == (2, True)
