import json
from dataclasses import replace

import pytest
from typer.testing import CliRunner

import masscal
from masscal.balances.calculation.calibration import calibrate_balance
from masscal.cli import app
from masscal.metrology.indications import printed
from tests.support.balance_jobs import INVENTED, calibrated, changed
from tests.support.jobs import EXAMPLES, codes, figures, run


def invoked(*arguments):
    done = CliRunner().invoke(app, ["balance", *map(str, arguments)], catch_exceptions=False)
    assert done.exit_code == 0
    return done.stdout


def test_errors_and_verdicts_as_found_and_as_left(tmp_path):
    result = figures("balance", INVENTED, "--pdf", tmp_path / "c.pdf")
    # Reading less nominal value, less the weights' own errors: 0.1 − (−0.070 + 0.012) at 220 g.
    # In air of 1.1831 kg/m3, weights of 7950 kg/m3 are heavier by this share (cg-18 4.2.4-4).
    lift = (1.2 - 1.1831) * (1 / 7950 - 1 / 8000)
    plain = {0: 0, 50e3: 0.02, 100e3: 0.06, 150e3: 0.18, 220e3: 0.158}
    expected = [error - lift * load for load, error in plain.items()]
    assert [load["error_mg"] for load in result["loads"]] == pytest.approx(expected, abs=2e-5)
    assert result["verification"] == {"conforms": True, "failing": []}
    found = result["as_found"]
    assert found["verification"] == {"conforms": False, "failing": ["100 g", "150 g", "220 g"]}
    reasons = [load["conformity"]["reason"] for load in found["loads"]]
    assert reasons == ["conforms", "conforms", "zone-of-doubt", "zone-of-doubt", "out-of-tolerance"]
    assert [load["conformity"]["mpe_mg"] for load in found["loads"]] == [0.6, 0.6, 0.6, 1, 1]
    # Tenths of a mg: 1, 0, 1, 2, 1, 0.
    assert result["repeatability"][0]["s_mg"] == pytest.approx(0.1 * ((7 - 25 / 6) / 5) ** 0.5)
    assert result["eccentricity"][0]["largest_mg"] == 0.2
    assert (tmp_path / "c.pdf").read_bytes().startswith(b"%PDF")


def test_bad_input_ends_with_status_2_and_writes_nothing(tmp_path):
    done = run("balance", changed(tmp_path, {'"220.0001 g"': '"220.0001 kg"'}), "--pdf", tmp_path / "c.pdf")
    assert (done.returncode, done.stdout) == (2, "")
    assert not (tmp_path / "c.pdf").exists()


def test_the_scope_is_a_floor_that_the_verdict_uses(tmp_path):
    result = calibrated(tmp_path, {'U = "0.15 mg"': 'U = "0.554 mg"', '"220 g"\nU': '"200 g"\nU'})
    zero, fifty, hundred, _, top = result.as_dict()["loads"]
    assert zero["U_mg"] == pytest.approx(zero["k"] * zero["u_mg"])
    assert (fifty["U_mg"], fifty["reported"]["U"]) == (0.554, "0.000 56 g")
    assert (fifty["conformity"]["conforms"], hundred["conformity"]["conforms"]) == (True, False)
    assert (hundred["accredited"], top["accredited"]) == (True, False)
    assert "load-outside-scope" in codes(result)


def test_an_expired_weight_blocks_until_it_is_overridden(tmp_path):
    result = calibrated(tmp_path, {"due = 2027-09-02": "due = 2026-04-13"})
    expired = result.findings[0]
    assert result.blocked
    assert expired.details == {"standard": "E2-20", "due": "2026-04-13", "day": "2026-04-14"}
    again = calibrate_balance(replace(result.job, findings=(replace(expired, overridden=("Max", "stable")),)))
    assert not again.blocked
    assert codes(again).count("standard-expired") == 1
    assert not calibrated(tmp_path, {"due = 2027-09-02": "due = 2026-04-14"}).blocked


def test_simulated_readings_block(tmp_path):
    path = changed(tmp_path, {"[job]": "simulated = true\n[job]"})
    assert figures("balance", path, status=1)["findings"][0]["code"] == "simulated-readings"


def test_loads_have_ids_of_their_own(tmp_path):
    again = '[[errors]]\nweights = ["E2-50"]\nreading = "50 g"\n'
    result = calibrated(tmp_path, more=f'{again}{again}tare = "25 g"\n{again}falling = true')
    ids = [load["id"] for load in result.as_dict(language="fr")["loads"]]
    assert ids[-3:] == ["50 g (2)", "50 g, tare 25 g", "50 g, falling"]
    assert len(result.to_frame()) == 8


def test_compare_gives_what_each_method_gives_alone_or_what_it_lacks():
    methods = {
        each["method"]: each for each in json.loads(invoked(INVENTED, "--compare", "--json"))["methods"]
    }
    assert methods["nistir"]["result"] is None
    assert "7 repeated readings" in methods["nistir"]["lacks"]
    alone = masscal.balance(INVENTED, method="cofrac").as_dict()
    assert methods["cofrac"]["result"]["loads"] == alone["loads"]
    assert "NISTIR 6919 cannot run" in invoked(INVENTED, "--compare")
    with pytest.raises(masscal.InputError, match="takes no --pdf"):
        invoked(INVENTED, "--compare", "--pdf", "c.pdf")


@pytest.mark.parametrize("path", sorted((EXAMPLES / "balances").glob("*.toml")), ids=lambda path: path.stem)
def test_every_example_prints_each_load(path):
    shown = invoked(path, "--budgets")
    for load in json.loads(invoked(path, "--json"))["loads"]:
        assert f"Budget of {load['id']}" in shown
        assert load["reported"]["U"] in shown


def test_pounds_are_rounded_as_pounds():
    pound = 453_592.37
    shown = printed(500.004 * pound, -0.1265 * pound, 0.2349 * pound, "lb")
    assert [str(each) for each in vars(shown).values()] == ["500.01 lb", "499.88 lb", "-0.13 lb", "0.23 lb"]
