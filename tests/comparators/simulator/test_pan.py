import time
from dataclasses import replace
from decimal import Decimal
from statistics import fmean, stdev

import pytest

from comparators.simulator import Behaviour, Fault, Piece, SimulatedComparator


def test_buoyancy(comparator):
    # 100 g of aluminium takes 37.037 cm3, and of steel 12.5 cm3. Air that is 0.1 mg/cm3 thinner than
    # 1.2 lifts the difference by 2.4537 mg less; dividing by (1 − 1.2/2700)(1 − 1.1/8000) gives 2.455.
    pieces = {"steel": Piece(100_000), "aluminium": Piece(100_000, 2700)}
    client = comparator(pieces=pieces, air_density=1.1)
    assert (client.weigh("steel"), client.weigh("aluminium")) == (100_000, 100_002.455)
    client.device.behaviour = replace(client.device.behaviour, air_density=1.2)
    assert client.weigh("aluminium") == 100_000


def test_noise_belongs_to_the_loading_and_follows_the_seed(comparator):
    client, twin = comparator(noise=0.05), comparator(noise=0.05)
    values = [client.weigh("A") for _ in range(400)]
    assert fmean(values) == pytest.approx(1000, abs=3 * 0.05 / 20)
    assert stdev(values) == pytest.approx(0.05, rel=0.11)
    assert client.ask("SI") == client.ask("SI")
    twin.device.fail("unstable")
    twin.ask("SI")
    assert [twin.weigh("A") for _ in range(5)] == values[:5]


def test_drift(comparator):
    client = comparator(drift=0.01)
    assert [client.weigh(name) for name in "ABBA"] == [1000.01, 1000.27, 1000.28, 1000.04]
    start = time.monotonic()
    client = comparator(drift_per_hour=3600)
    time.sleep(0.05)
    assert 0.05 <= client.weigh("A") - 1000 <= time.monotonic() - start + 0.001


def test_a_stable_reading_waits_for_the_pan(comparator):
    client, start = comparator(settling=0.15), time.monotonic()
    assert client.weigh("A", "B") == 2000.25
    assert time.monotonic() - start >= 0.15


def test_outlier_and_swap_last_for_one_loading(comparator):
    client = comparator(faults=(Fault("outlier", 2), Fault("swap", 5)))
    assert (client.weigh("A"), client.weigh("A"), client.ask("SI")) == (1000, 1000.1, "S S   1.000100 g")
    assert [client.weigh(name) for name in "ABB"] == [1000, 1000, 1000.25]


def test_a_lasting_swap_reverses_the_comparison(comparator):
    client = comparator(faults=(Fault("swap", times=None),))
    assert [client.weigh(name) for name in "ABBA"] == [1000.25, 1000, 1000, 1000.25]


def test_the_record_of_commands_is_bounded():
    device = SimulatedComparator("mt-sics", {})
    device.receive(b"SI\r\n" * 3000)
    assert len(device.commands) == 1000


@pytest.mark.parametrize(
    "misuse",
    [
        lambda: Behaviour(resolution=Decimal(0)),
        lambda: Behaviour(unit="lb"),
        lambda: Behaviour(noise=-1),
        lambda: Fault("flood"),
        lambda: Fault("busy", at=0),
        lambda: SimulatedComparator("xbpi", {}),
        lambda: SimulatedComparator("sbi", {}, handler="ax1006"),
        lambda: SimulatedComparator("mt-sics", {}, handler="ax1"),
        lambda: SimulatedComparator("mt-sics", {}).fail("handler"),
    ],
)
def test_misuse(misuse):
    with pytest.raises(ValueError):
        misuse()
