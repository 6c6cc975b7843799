"""Timing and survival, against the simulator's truth on a simulated clock."""

import random
from dataclasses import replace
from itertools import pairwise

import pytest
from night import MASSES, night

from comparators import InstrumentError, open_handler
from schemes.bench import Timing

SCHEMES = ["ABBA", "BAAB", "ABA", "BAB", "series", "circular"]
EFFECTS = {"creep": 0.02, "drift_per_hour": 3.6, "travel": 3.0}  # 1 µg/s
CLOSE = 0.0003  # mg: three scale intervals


def once(rig, command, number, act):
    """Act just before the command is sent for the `number`th time."""
    sent = []

    def before(device, text):
        if text.startswith(command):
            sent.append(text)
            if len(sent) == number:
                act()

    rig.before = before


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("handler", [None, "ax1006", "ax10005"])
@pytest.mark.parametrize("scheme", SCHEMES)
def test_linear_drift_and_equal_creep_cancel(scheme, handler, seed):
    draw = random.Random(f"{scheme} {handler} {seed}")
    timing = Timing(settle=draw.uniform(1, 8), interval=draw.choice([0, draw.uniform(10, 40)]))
    effects = {"creep": draw.uniform(-0.05, 0.05), "drift_per_hour": draw.uniform(-4, 4)}
    with night(handler=handler, timing=timing, travel=draw.uniform(1, 6), **effects) as rig:
        run, handling = rig.run(scheme, 4), draw.uniform(0, 9)
        if handler:
            rig.unattended(run, centring=1 - seed, pre_runs=seed, pause=draw.uniform(0, 5))
        while run.step:
            run.rest(rig.bench)
            rig.sleep(handling)
            run.take(rig.bench)
    assert (len(rig.cycles()), rig.causes) == (4, {})
    assert max(map(abs, rig.errors(run))) < CLOSE


def test_the_simulator_creeps_and_travels():
    with night(**EFFECTS | {"drift_per_hour": 0}) as rig:
        handler, times = open_handler(rig.bench.comparator), []
        handler.announce({1: ["S"]})
        for position in (3, 4, 1):
            began = rig.time
            handler.load(position)
            times.append(round(rig.time - began))
        rig.sleep(10)
        assert str(rig.bench.comparator.read().value) == "1000.0126"  # 20 µg × (1 − 1/e)
    assert times == [6, 3, 3]


def test_a_circular_weighing_keeps_its_interval_across_rounds():
    with night(handler=None, timing=Timing(settle=1, interval=4)) as rig:
        run = rig.run("circular", 3)
        while run.step:
            run.take(rig.bench)
    gaps = [(b.time - a.time).total_seconds() for a, b in pairwise(rig.readings)]
    assert gaps == pytest.approx([4] * 8, abs=0.05)


MISHAPS = {
    "unstable": (lambda rig: rig.device.fail("unstable", 151), "did not become stable"),
    "slow to settle": (lambda rig: rig.device.fail("unstable", 20), "on the pan"),
    "restart": (lambda rig: rig.device.fail("restart"), "restarted"),
    "dropped": (lambda rig: rig.unplug(100), "connection was lost"),
    "half open": (lambda rig: setattr(rig.cables["comparator"], "deaf", True), "did not answer"),
    "handler": (lambda rig: rig.device.fail("handler"), "light barrier"),
    "unit": (lambda rig: rig.device.fail("unit"), "the unit changed"),
}


@pytest.mark.parametrize("mishap", MISHAPS)
@pytest.mark.parametrize("scheme", ["ABBA", "ABA", "series", "circular"])
def test_a_mishap_costs_one_cycle_with_its_reason(scheme, mishap):
    act, reason = MISHAPS[mishap]
    with night(**EFFECTS) as rig:
        run = rig.run(scheme, 4)
        loads = len({load.pieces for load in run.comparison.loads})
        # The check, the pre-run and one cycle come first; this is the second loading of the next.
        once(rig, "SINK", loads + 2 * len(run.comparison.loads) + 2, lambda: act(rig))
        rig.unattended(run, centring=0)
    assert len(rig.cycles()) == 4
    assert max(map(abs, rig.errors(run))) < CLOSE
    assert reason in rig.causes["2"]
    assert len({r.cycle for r in rig.readings} & rig.causes.keys()) == 1 + (scheme == "circular")


@pytest.mark.parametrize("number", range(2, 5))
@pytest.mark.parametrize(("fault", "times"), [("late", 1), ("silent", 5), ("disconnect", 1)])
def test_a_station_that_blinks_does_not_change_the_result(fault, times, number):
    with night(**EFFECTS) as rig:
        run = rig.run("ABBA", 3)
        once(rig, "SEND", number, lambda: rig.station.fail(fault, times))
        rig.unattended(run)
    assert len(rig.cycles()) == 3
    assert all(cycle[0].air for cycle in rig.cycles())
    assert max(map(abs, rig.errors(run))) < CLOSE


def test_a_weight_that_is_always_slow_lengthens_every_loading():
    with night(**EFFECTS) as rig:
        run, usual = rig.run("ABBA", 3), rig.device.behaviour
        rig.device.behaviour_for = lambda load: replace(usual, settling=9 if load == ["W"] else 0)
        rig.unattended(run)
    assert (len(rig.cycles()), list(rig.causes)) == (3, ["1", "2"])
    assert max(map(abs, rig.errors(run))) < CLOSE


def test_a_series_keeps_one_pace_forwards_and_backwards():
    with night(**EFFECTS) as rig:
        run, usual = rig.run("series", 4), rig.device.behaviour
        rig.device.behaviour_for = lambda load: replace(
            usual, settling=9 * (load == ["W"] and bool(rig.readings[4:]))
        )
        rig.unattended(run)
    assert (len(rig.cycles()), sorted(rig.causes)) == (4, ["1", "2", "3"])
    assert max(map(abs, rig.errors(run))) < CLOSE


@pytest.mark.parametrize("mishap", ["dropped", "half open", "handler", "restart", "unstable"])
@pytest.mark.parametrize("phase", ["checking", "delay", "centring", "pre-runs"])
def test_a_mishap_before_the_first_cycle_is_survived(phase, mishap):
    with night(**EFFECTS) as rig:
        acts = [(lambda rig: rig.unplug(5)) if mishap == "dropped" else MISHAPS[mishap][0]]
        rig.progress = lambda progress: progress.phase == phase and acts and acts.pop()(rig)
        run = rig.run("ABBA", 2)
        rig.unattended(run, delay=60)
    assert not acts and len(rig.cycles()) == 2
    assert max(map(abs, rig.errors(run))) < CLOSE


@pytest.mark.parametrize(
    ("fault", "scheme", "tries"),
    [("overload", "ABBA", 5), ("restart", "circular", 5), ("handler", "ABBA", 3)],
)
def test_it_gives_up_at_the_limit(fault, scheme, tries):
    with night() as rig:
        rig.progress = lambda progress: progress.phase == "weighing" and rig.device.fail(fault, None)
        with pytest.raises(InstrumentError):
            rig.unattended(rig.run(scheme, 2), retries=4)
    assert len(rig.causes) == tries


@pytest.mark.parametrize(
    ("masses", "text"),
    [
        ({"W": 0}, "Position 2 is empty"),
        ({"S": 0}, "Position 1 is empty"),
        ({"W": None}, "Position 2 is empty"),  # an underload
        ({"S": 2000, "W": 2000}, "position 1 is far from.*position 2 is far from"),
        ({"S": 0, "W": 0}, "Position 1 is empty.*Position 2 is empty"),
        ({"S": 1e9, "W": 0}, "Position 2 is empty"),  # with counterweights
        ({"W": 500}, "position 2 is far from"),
    ],
)
def test_a_wrong_position_is_found_before_the_delay(masses, text):
    masses = {name: mass for name, mass in (MASSES | masses).items() if mass is not None}
    with night(masses=masses) as rig, pytest.raises(InstrumentError, match=text):
        rig.unattended(rig.run("ABBA", 2), delay=3600)
    assert rig.time < 60 and not rig.readings


def test_positions_are_checked_again_until_the_operator_accepts_them():
    with night(masses=MASSES | {"W": 900}) as rig:
        run, asked = rig.run("ABBA", 1), []
        run.comparison = replace(run.comparison, plausible=1.0)
        rig.misplaced = lambda problems: asked.append(problems[0].message) or len(asked) < 2
        rig.unattended(run)
    assert len(asked) == 2 and "differ by 100 mg" in asked[0]
    assert run.done == 1


def test_the_sequence_and_the_expected_end():
    with night(travel=3.0) as rig:
        sent = []
        rig.before = lambda device, text: sent.append((text[:4], rig.time))
        rig.unattended(rig.run("ABBA", 5), delay=600, pause=5, centring_time=20)
    moves = [each for each in sent if each[0] in ("MOVE", "SINK", "LIFT")]
    steps = [(a + b, end - start) for (a, start), (b, end) in pairwise(moves)]
    assert min(seconds for step, seconds in steps if step == "MOVESINK") >= 5
    assert [round(seconds) for step, seconds in steps if step == "SINKLIFT"] == [4] * 2 + [20] * 4 + [4] * 24
    assert [each.done for each in rig.reports if each.phase == "weighing"] == [0, 1, 2, 3, 4, 5]
    assert all(abs((each.end - rig.wall()).total_seconds()) < 20 for each in rig.reports[1:])
