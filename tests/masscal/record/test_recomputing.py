import copy
import json
from dataclasses import replace
from pathlib import Path

import pytest
from jobs import EXAMPLES
from sealed import command, tamper
from web import Client, application

import masscal
from masscal.balances.record.certificates import printed as of_balance
from masscal.record.certificates import certificates, printed, recomputing
from masscal.record.integrity import copies
from masscal.record.jobs import approval
from masscal.record.register import entry_kinds
from masscal.record.store import AuditContext, Record
from masscal.weights.record.certificates import printed as of_weights

HERE = Path(__file__).parent


@pytest.fixture
def released(tmp_path):
    """The record that released/make.py describes."""
    copies.restore(str(HERE / "released/0.1.0.zip"), path := str(tmp_path / "lab.db"))
    return path


def listed(path):
    found = json.loads(command(path, "recompute", "--all", "--json", status=1).stdout)
    assert found["recomputed"] == 5
    return {each["job"]: each for each in found["certificates"]}


def change(certificate, figure):
    return next((c["issued"], c["now"]) for c in certificate["changes"] if c["figure"] == figure)


def test_the_wrong_certificates_of_the_first_release_are_found(released):
    found = listed(released)
    assert "right" not in found
    # Air of 1.2 exp(−1.2 × 9.81 × 1600 / 101325) = 0.9965 kg/m3 adds
    # 1 kg × (0.9965 − 1.2) × (1/8400 − 1/8000) = 1.21 mg.
    assert change(found["brass"], "error") == ("+3.80 mg", "+5.0 mg")
    assert change(found["brass"], "verdict") == ("conforms", "out-of-tolerance")
    assert change(found["own"], "error") == ("+1.00 mg", "+2.21 mg")
    assert change(found["through"], "error") == ("+2.0 mg", "+3.2 mg")
    assert found["through"]["through"] == ["Working"]
    alone = json.loads(command(released, "recompute", "C-2026-0004", "--json", status=1).stdout)
    assert alone == {**found["through"], "same_pdf": False}
    assert "is reproduced" in command(released, "recompute", "C-2026-0001").stdout
    assert 'masscal lab impact "Working"' in command(released, "recompute", "--all", status=1).stdout
    with Record(released) as record:
        page = Client(application(record), "Anna").get("/certificate?number=C-2026-0002&recompute=1").text
    assert "+3.80 mg" in page.partition("not reproduced")[2].partition("+5.0 mg")[0]


def test_one_bad_certificate_does_not_hide_the_others(released):
    tamper(released, "UPDATE certificates SET inputs = 'lost' WHERE job = 'right'")
    found = listed(released)
    assert "missing or altered" in found["right"]["error"]
    assert not found["right"]["reproduced"]
    assert found["brass"]["changes"]


@pytest.mark.parametrize("fixture", sorted(HERE.glob("formats/format-*")), ids=lambda path: path.name)
def test_no_figure_of_the_format_fixtures_changes(tmp_path, fixture):
    copies.restore(str(fixture), path := str(tmp_path / "lab.db"))
    assert command(path, "recompute", "--all").stdout.startswith("Certificates recomputed")


def test_a_blocking_finding_counts_unless_it_was_overridden(lab, database):
    lab.change(entry_kinds.CALIBRATION, "W100 2024-01-10", due="2024-02-01")
    issued = lab.finish(lab.weighed(0.2), override="checked against R100")
    assert not lab.ask(recomputing.recompute, issued).affected
    with lab.record.write(AuditContext("test"), "keep") as writer:
        unaccepted = writer.add_file("x.json", replace(issued.frozen_inputs(writer), overrides=()).content)
    tamper(database, f"UPDATE certificates SET inputs = '{unaccepted}'")
    with lab.record.write(AuditContext("Boris", "a slip"), "amend") as writer:
        approval.amend(writer, issued.number)
    lab.finish(issued.job, override="checked again")
    again = lab.ask(recomputing.recompute, lab.ask(certificates.get, issued.number))
    assert (again.reproduced, [each.code for _, each in again.withheld]) == (True, ["standard-expired"])
    said = command(database, "recompute", "--all", status=1).stdout
    assert "would now be withheld" in said
    assert "replaced already, by C-2024-0002" in said


def test_labels_budgets_findings_and_unprinted_digits_do_not_count(lab):
    issued = lab.ask(lab.certify(0.2).figures)
    now = copy.deepcopy(issued)
    weight = now["weights"][0]
    weight["budget"][0]["inputs"][0]["name"] = weight["budget"][1]["name"] = "renamed"
    weight["findings"].append({"code": "new", "severity": "warning", "message": "New."})
    weight["U_mg"] *= 1.0001
    assert weight["reported"]["error"] == "+250 µg"
    weight["reported"]["error"] = "+0.250 mg"
    assert not [*printed.changes(of_weights(issued), of_weights(now))]
    weight["k"], weight["best_class"], weight["before_adjustment"] = 2.3, None, issued["weights"][0]
    found = {(each.item, each.figure) for each in printed.changes(of_weights(issued), of_weights(now))}
    assert found >= {("100 g", "k"), ("100 g", "best class"), ("100 g (before adjustment)", "error")}


def test_each_printed_part_of_a_balance_counts():
    issued = masscal.balance(EXAMPLES / "balances/invented.toml").as_dict()
    issued["as_found"] = copy.deepcopy(issued)

    def changed(*path, to):
        place = now = copy.deepcopy(issued)
        for step in path[:-1]:
            place = place[step]
        place[path[-1]] = to
        return [each.figure for each in printed.changes(of_balance(issued), of_balance(now))]

    assert changed("loads", 1, "id", to="renamed") == []
    assert changed("as_found", "loads", 1, "reported", "U", to="1 g") == ["U"]
    assert changed("curves", 0, "coefficients", 1, to=0.5) == ["coefficient of R^1"]
    assert changed("in_use", 0, "lines", 0, "slope", to=0.5) == ["slope"]
    assert changed("minimum_weight_mg", to=1e6) == ["minimum weight"]
    assert changed("repeatability", 0, "s_mg", to=1e3) == ["s"]


def test_a_standard_entered_in_grams_would_now_be_withheld(released):
    assert "standard-uncertainty-implausible" in [
        each["code"] for each in listed(released)["grams"]["withheld"]
    ]
