import pytest
from bench import Technician, comparator, job, rows, weigh
from designed import CIRCULAR, DECADE
from jobs import figures, job_file

from masscal.core.errors import InputError
from masscal.inputs.forms import check, read_toml
from masscal.ui.bench import instruments
from masscal.ui.bench.rows import typed_reading
from masscal.weights.jobfile.schema import JobFile
from masscal.weights.jobfile.simulated import invented_pieces, read_job_alone
from masscal.weights.weighing import session
from masscal.weights.weighing.doubts import doubts
from schemes.bench import Bench

LAST_KEY = 'repeatability = "0.004 mg"'


def runs(path, stored=None, **choice):
    form, store = check(JobFile, read_toml(path)), ([] if stored is None else stored).append
    choice = session.Choice(**choice)
    return session.remaining_runs(form, read_job_alone(path), choice, recorded=b"", name="", store=store)


def typed(run, readings):
    for text in readings.split():
        run.take(Bench(), instruments.indication_of(typed_reading(text, "mg")))
    return [(doubt.code, cycles) for doubt, cycles in doubts(run, run.comparison.weights[0])]


def assert_true_masses(path, *options):
    true = invented_pieces(read_job_alone(path), 1)
    found = figures("design", path, *options, status=1)["weights"]  # simulated readings block
    assert len(found) >= 4
    for weight in found:
        error = true[weight["id"]].conventional_mass - weight["nominal_mg"]
        assert abs(weight["error_mg"] - error) < weight["U_mg"] < 0.03


def test_a_decade_comes_back(tmp_path):
    path = job_file(tmp_path, text=DECADE)
    said = weigh(path, "--simulate").stdout
    assert "Now take off R; put on W50 + W20 + W10 + X10 + K10.\nPlace B: W50 + W20 + W10 + X10 + K10" in said
    assert "Now leave X20; put on the sensitivity weight of 5" in said
    assert "the standard" not in said and "the weight" not in said and "Next: masscal design" in said
    assert said.count("\nPlace") == 3 * (7 * 4 + 3)
    assert_true_masses(path, "--readings", tmp_path / "job.simulated.csv")


def test_a_killed_circular_weighing_starts_again_and_comes_back(tmp_path):
    path = job_file(tmp_path, text=CIRCULAR)
    with comparator(pieces=invented_pieces(read_job_alone(path), 1), drift=0.05) as device:
        with Technician(path, *device.options) as technician:
            technician.loadings(6)
            assert technician.prompt().startswith("Place C: Q   (round 2 of 3, loading 3 of 4)")
        said = weigh(path, *device.options).stdout
    assert "starts again from its first round" in said and "D − A" in said
    ring = [row for row in rows(path) if row["weight"] == "ring"]
    assert "".join(row["load"] for row in ring) == "ABCDAB" + "ABCD" * 3
    assert [row["cycle"] for row in ring if row["excluded"]] == ["1"]
    assert "Place" not in weigh(path, "--protocol", "manual").stdout
    assert_true_masses(path)


def test_comparisons_are_chosen_by_id_or_by_piece(tmp_path):
    path = job_file(tmp_path, text=DECADE)
    chosen = runs(path, weights=["c6", "R"])
    assert [run.comparison.weights for run in chosen] == [("c1",), ("c2",), ("c6",)]
    with pytest.raises(InputError, match="no comparison or piece"):
        runs(path, weights=["W5"])
    with pytest.raises(InputError, match="before adjustment"):
        runs(path, before_adjustment=True)


@pytest.mark.parametrize(
    ("text", "handler", "problem"),
    [
        (CIRCULAR, "{ positions = 3 }", "more than 3 positions"),
        (CIRCULAR, "{ swap = true }", "would interrupt"),
        (DECADE, "{}", '"W20" is in two loads of "c4"'),
    ],
    ids=["positions", "swap", "shared"],
)
def test_a_handler_refuses_what_it_cannot_hold(tmp_path, text, handler, problem):
    with pytest.raises(InputError, match=problem):
        runs(job_file(tmp_path, {LAST_KEY: f"{LAST_KEY}\nhandler = {handler}"}, text=text))


def test_a_handler_weighs_a_circular_weighing(tmp_path):
    path = job_file(
        tmp_path, {LAST_KEY: f"{LAST_KEY}\nhandler = {{ centring = 0, pre_runs = 0 }}"}, text=CIRCULAR
    )
    assert "Q at position 3, W50 + X50 at position 4" in weigh(path, "--simulate").stdout
    assert_true_masses(path, "--readings", tmp_path / "job.simulated.csv")


@pytest.mark.parametrize(
    ("difference", "codes"),
    # The F1 MPEs of 50, 20, 10 and 10 g add up to 0.95 mg, and the smallest piece is 10 g.
    [("9", []), ("10", ["implausible-difference"]), ("-10000", ["wrong-piece"])],
)
def test_a_missing_piece_or_a_wrong_unit_is_doubted(tmp_path, difference, codes):
    run = runs(job_file(tmp_path, text=DECADE))[0]
    assert [code for code, _ in typed(run, f"0 {difference} {difference} 0")] == codes


def test_a_nominal_gap_is_no_doubt(tmp_path):
    wide = {LAST_KEY: f'{LAST_KEY}\nweighing_range = "11 g"'}
    path = job_file(tmp_path, {"plus = ['W10', 'K10']": "plus = ['W10']", **wide}, text=DECADE)
    assert typed(runs(path, weights=["c5"])[0], "0 -10000 -10000 0") == []
    assert typed(runs(path, weights=["c5"])[0], "0 0 0 0") == [("wrong-piece", ("1",))]


def test_grams_for_milligrams_are_doubted_outside_a_design(tmp_path):
    assert typed(runs(job(tmp_path))[0], "0 250 250 0") == [("implausible-difference", ("1",))]


def test_a_bad_round_is_named_and_takes_the_others_with_it(tmp_path):
    stored = []
    run = runs(job_file(tmp_path, text=CIRCULAR), stored)[0]
    assert typed(run, "0 0.11 0.22 0.33  0.04 0.15 0.26 0.37") == []  # a steady drift
    assert typed(run, "0.08 0.19 0.30 0.91") == [("outlying-round", ("3",))]
    run.repeat("3", "door")
    assert (run.step.cycle, run.step.load.label) == (1, "A")
    assert [row["cycle"] for row in stored if row["excluded"]] == ["1", "2", "3"]
