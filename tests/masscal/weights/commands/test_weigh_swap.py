"""The halves of a swap stay equal, so that the difference between the positions cancels."""

import csv

import pytest
from bench import SECOND, comparator, job, rows, weigh
from jobs import codes

import masscal

SWAP = {"[[standards]]": "handler = { swap = true, centring = 0, pre_runs = 0 }\n[[standards]]"}


def leave_out(path, *cycles):
    table = [row | {"excluded": "door opened"} if row["cycle"] in cycles else row for row in rows(path)]
    with path.with_name("job.readings.csv").open("w", encoding="utf-8", newline="") as stream:
        writer = csv.DictWriter(stream, table[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(table)


def standard_at(path):
    good = [row for row in rows(path) if row["load"] == "A" and not row["excluded"]]
    return "".join({row["cycle"]: row["position"] for row in good}.values())


@pytest.mark.parametrize(("scheme", "cycles", "positions"), [("ABBA", 4, "1221"), ("BAB", 2, "2112")])
def test_a_cycle_that_was_left_out_is_weighed_again_where_it_stood(tmp_path, scheme, cycles, positions):
    path = job(tmp_path, SWAP | {"cycles = 3": f'cycles = 4\nmethod = "r111"\nscheme = "{scheme}"'})
    with comparator(handler="ax1006") as device:
        weigh(path, *device.options)
        leave_out(path, "1")
        assert "swap-unequal" in codes(masscal.calibrate(path).weights[0])
        weigh(path, *device.options, "--cycles", cycles)
    assert standard_at(path) == positions
    assert "swap-unequal" not in codes(masscal.calibrate(path).weights[0])


@pytest.mark.parametrize(
    ("scheme", "more", "positions"), [("ABBA", "", "1212"), ("AB1..BnA", SECOND, "1313")]
)
def test_further_cycles_are_shared_between_the_positions(tmp_path, scheme, more, positions):
    path = job(tmp_path, SWAP | {"cycles = 3": f'cycles = 2\nmethod = "r111"\nscheme = "{scheme}"'}, more)
    with comparator(handler="ax1006") as device:
        weigh(path, *device.options)
        weigh(path, *device.options, "--cycles", 4)
    assert standard_at(path) == positions
