"""The run loop against a clock that the test owns."""

from decimal import Decimal
from itertools import count, pairwise

import pytest

from comparators import Indication, InstrumentError
from schemes.bench import Bench, Clock, Timing, Window
from schemes.comparison import BenchComparison, Load
from schemes.run import Run

ABBA = tuple(Load(side, "W", ({"A": "S", "B": "W"}[side],)) for side in "ABBA")


class Rig(Clock):
    """Clock, comparator and recorder. The last of `samples` repeats for ever."""

    def __init__(self, samples, **timing):
        self.time, self.samples, self.reads, self.recorded = 0.0, list(samples), 0, []
        self.bench = Bench(comparator=self, clock=self, timing=Timing(**timing))
        self.run = Run(BenchComparison(loads=ABBA, cycles=1, comparator="C", nominal=1e5), self, count(1))

    def now(self):
        return self.time

    def sleep(self, seconds):
        self.time += seconds

    def announce(self, pieces):
        pass

    def read(self):
        self.reads += 1
        sample = self.samples.pop(0) if len(self.samples) > 1 else self.samples[0]
        if sample[0].isalpha():
            raise InstrumentError(sample, "Check it.")
        return Indication(Decimal(sample.rstrip("?")), "mg", not sample.endswith("?"), b"frame")

    def reconnect(self):
        raise InstrumentError("port", "Still unplugged.")

    def add(self, reading):
        self.recorded.append((self.time, str(reading.indication.value)))

    def exclude(self, weight, cycle, cause):
        self.recorded.append((cycle, cause))


def test_a_quick_hand_keeps_the_pace_of_the_first_gap():
    rig = Rig(["1.0"], settle=10)
    for handling in (0, 15, 3, 8):
        rig.sleep(handling)
        rig.run.take(rig.bench)
    assert [b[0] - a[0] for a, b in pairwise(rig.recorded)] == pytest.approx([25, 25, 25])
    assert rig.run.step is None


def test_a_stated_interval_is_kept():
    rig = Rig(["1.0"], settle=5, interval=40)
    while rig.run.step:
        rig.run.take(rig.bench)
    assert [time for time, _ in rig.recorded] == pytest.approx([5, 45, 85, 125])


def test_a_window_overrules_the_flag():
    rig = Rig(["5.0", "3.0", "1.2?", "1.1?", "1.1?", "9.9"], settle=0, window=Window(3, Decimal("0.1")))
    rig.run.take(rig.bench)
    assert rig.recorded[0][1] == "1.1"


@pytest.mark.parametrize(
    ("sample", "most"),
    [("silent", 5), ("busy", 10), ("overload", 3), ("1.0?", 152), ("restart", 3), ("port", 1)],
)
def test_retries_are_bounded(sample, most):
    rig = Rig([sample], settle=0)
    with pytest.raises(InstrumentError):
        rig.run.take(rig.bench)
    assert rig.reads <= most
    assert rig.recorded == []
