"""Design jobs as they are read: expansion, ids, readings and refusals."""

import tomllib
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from jobs import ANNEX_3

from masscal import InputError
from masscal.inputs.forms import check
from masscal.inputs.journal import content_of
from masscal.record.jobs.uploaded_jobs import refuse_outside
from masscal.weights.designs import named
from masscal.weights.jobfile.build import build_job, with_readings
from masscal.weights.jobfile.design import comparisons_of, pieces_named, weighed_form
from masscal.weights.jobfile.readings import read_readings
from masscal.weights.jobfile.schema import JobFile

PIECES = """
standards = [{ id = "S", nominal = "100 g", error = { value = "0 mg", u = "0.01 mg" } }]
weights = [{ id = "X", nominal = "100 g" }, { id = "Y", nominal = "100 g" }]
"""
THREE = '[[series]]\nid = "s"\ndesign = "3-1"\npieces = ["S", "X", "Y"]\n'
CIRCLE = '[[comparisons]]\nid = "round"\nloads = ["S", "X", "Y"]\n'
PAIR = '[[comparisons]]\nplus = "X"\nminus = "S"\n'


def form_of(text, pieces=PIECES):
    return check(JobFile, tomllib.loads(pieces + text))


def job_of(text, table=None, pieces=PIECES):
    form = form_of(text, pieces)
    job = build_job(form, Path())
    return with_readings(job, read_readings("r.csv", form, content=table)) if table else job


def matrix(pairs, pieces):
    return np.array([[(p in plus) - (p in minus) for p in pieces] for plus, minus in pairs])


@pytest.mark.parametrize("name", named.DESIGNS)
def test_a_named_design_balances_and_needs_one_known_piece(name):
    ratios = named.DESIGNS[name].ratios
    pieces = "abcdef"[: len(ratios)]
    X = matrix(named.expand(name, [(p,) for p in pieces], {}), pieces)
    assert not (X @ ratios).any()
    assert np.linalg.matrix_rank(X) == len(ratios) - 1


def test_the_decade_of_r111_is_orthogonal():
    X = matrix(named.expand("r111", [(p,) for p in "abcdef"], {}), "bcdef")
    assert (np.diag([4, 10, 10, 10, 10]) == X.T @ X).all()  # K1 = 0.5 and 0.3162


@pytest.mark.parametrize(
    "nominals",
    [
        [1000, 1000, 500, 200, 200, 100, 50, 20, 20, 10, 10],
        [1000, 500, 300, 200, 100, 100, 50, 30, 20, 10, 10, 10],
        [500, 200, 200, 100, 100, 100, 100, 50, 20, 20, 10, 10],
    ],
)
def test_a_chain_determines_every_piece_from_any_one(nominals):
    pieces = {f"p{n}": Decimal(nominal) for n, nominal in enumerate(nominals)}
    X = matrix([pair for _, pairs in named.chain(pieces) for pair in pairs], pieces)
    assert not (X @ nominals).any()
    assert np.linalg.matrix_rank(X) == len(nominals) - 1


def test_comparisons_come_from_ids_alone():
    form = form_of(THREE + PAIR + PAIR, pieces=PIECES.replace(PIECES.split("\n")[1], "standards = []"))
    assert [c.id for c in comparisons_of(form)] == ["S vs X", "S vs Y", "X vs Y", "X vs S", "X vs S (2)"]
    assert comparisons_of(form)[0].groups == (("X",), ("S",))
    assert pieces_named(form) == ["S"]
    weighed = weighed_form(form)
    assert [str(w.nominal) for w in weighed.weights] == ["100 g"] * 5
    assert weighed_form(weighed) is weighed


def test_a_series_hands_down_its_corrected_air():
    air = '[air]\ndensity = { u = "0.001 kg/m3", correction = "0.01 kg/m3" }\n'
    series = THREE + 'air = { density = ["1.16 kg/m3", "1.18 kg/m3"] }\n'
    table = b"comparison,difference [mg],air density [kg/m3]\nS vs X,0.1,\nS vs Y,0.2,1.10\n"
    first, second, _ = job_of(air + series, table).weighings
    assert first.cycles[0].air == {"density": pytest.approx(1.18)}
    assert second.cycles[0].air == {"density": pytest.approx(1.11)}


def test_a_circular_weighing_shares_a_table_with_abba():
    rows = [("round", 1, "ABC", (1, 3, 7)), ("X vs S", 1, "ABBA", (0, 2, 3, 1)), ("round", 2, "AB", (1, 3))]
    lines = [f"{w},{n},{a},{x}\n" for w, n, loads, seen in rows for a, x in zip(loads, seen, strict=True)]
    circle, pair = job_of(
        CIRCLE + PAIR, f"weight,cycle,load,reading [mg]\n{''.join(lines)}".encode()
    ).weighings
    assert [(c.loads, c.difference) for c in circle.cycles] == [("ABC", 2), ("AB", None)]
    assert [(c.loads, c.difference) for c in pair.cycles] == [("ABBA", 2)]


@pytest.mark.parametrize(("placed", "codes"), [("X", []), ("Y", ["other-pieces"])])
def test_the_pieces_that_were_placed_must_be_those_of_the_job(placed, codes):
    rows = [
        {"weight": "X vs S", "cycle": "1", "load": load, "reading [mg]": "0.1", "pieces": pieces}
        for load, pieces in (("A", "S"), ("B", placed), ("B", placed), ("A", "S"))
    ]
    assert [f.code for f in job_of(THREE + PAIR, content_of(rows)).findings] == codes


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (THREE + PAIR.replace('"X"', '"Z"'), 'no weight or standard "Z"'),
        (THREE + PAIR.replace('"S"', '"X"'), '"X" is named twice'),
        (THREE + '[[comparisons]]\nplus = "X"', "nothing to compare"),
        (THREE + PAIR + 'difference = "1 mg"\ndeterminations = ["1 mg"]', "both difference and"),
        (THREE + PAIR + 'readings = ["1 mg", "2 mg"]', "cycle 1 has 2 readings, but ABBA needs 4"),
        (THREE + PAIR + 'series = "t"', 'no series "t"'),
        (THREE + PAIR + 'drift = "linear"', "only in a circular weighing"),
        (THREE + PAIR + 'u = "0 mg"', "uncertainty of a weighing cannot be zero"),
        (CIRCLE + 'difference = "1 mg"', "circular weighing has no difference"),
        (THREE.replace("3-1", "4-1"), "has 4 positions, not 3"),
        (THREE.replace('"X", "Y"', '"X", ["X", "Y"]'), "not in the proportion"),
        (THREE + 'differences = ["1 mg"]', "3 comparisons, but there are 1"),
        (THREE + THREE, "used twice"),
        ('[[series]]\nid = "s"\ndesign = "decades"', "no decade"),
        (THREE + '[[correlations]]\nstandards = ["S", "S"]\nr = 0.5', "between two standards"),
        (PAIR, "Y"),
    ],
)
def test_refusals(text, said):
    with pytest.raises(InputError, match=said):
        job_of(text)


def test_a_substitution_refuses_what_only_designs_use():
    with pytest.raises(InputError, match="only a weighing design uses centre_height"):
        job_of('centre_height = "20 mm"', pieces=ANNEX_3)


def test_a_design_may_be_uploaded():
    document = tomllib.loads(PIECES + THREE + CIRCLE + PAIR + 'series = "s"')
    refuse_outside(document)
    with pytest.raises(InputError, match=r"job\.readings"):
        refuse_outside(document | {"job": {"readings": "r.csv"}})
