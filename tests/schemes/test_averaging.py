"""A reading as the mean of samples, against a clock that the test owns."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal
from itertools import count, pairwise

import pytest

from comparators import Indication, InstrumentError
from schemes.bench import Bench, Clock, Timing, Window
from schemes.comparison import BenchComparison, Load
from schemes.run import Run

START = datetime(2026, 3, 12, tzinfo=UTC)


class Script(Clock):
    """Clock, comparator and recorder. The samples repeat for ever; one that ends in "?" is unstable."""

    def __init__(self, samples, /, **timing):
        self.time, self.samples, self.reads, self.readings = 0.0, samples.split(), 0, []
        self.bench = Bench(comparator=self, clock=self, timing=Timing(**timing))

    def now(self):
        return self.time

    def wall(self):
        return START + timedelta(seconds=self.time)

    def sleep(self, seconds):
        self.time += seconds

    def announce(self, pieces):
        pass

    def read(self):
        text = self.samples[self.reads % len(self.samples)]
        self.reads += 1
        return Indication(Decimal(text.rstrip("?g")), "g" if "g" in text else "mg", "?" not in text, b"frame")

    def add(self, reading):
        self.readings.append(reading)


@pytest.mark.parametrize("before", ["", "9.0 9.0 9.0?", "9.0g 9.0g", "9.00 9.00", "9.0 9"])
def test_the_mean_is_of_stable_samples_of_one_display(before):
    script = Script(f"{before} 1.0 1.1 1.1", samples=3)
    mean = script.bench.stable_reading()
    assert str(mean.value) == "1.067"
    assert [str(each.value) for each in mean.samples] == ["1.0", "1.1", "1.1"]
    assert (mean.time - START).total_seconds() == pytest.approx(script.time - 0.2)


def test_each_sample_must_lie_in_the_window():
    script = Script("1.0? 1.0? 5.0? 1.1? 1.1? 1.2?", samples=2, window=Window(2, Decimal("0.1")))
    assert str(script.bench.stable_reading().value) == "1.150"


@pytest.mark.parametrize("samples", ["1.0 1.0 1.0?", "1.0 1.00"])
def test_samples_that_never_complete_time_out(samples):
    script = Script(samples, samples=3, timeout=5)
    with pytest.raises(InstrumentError) as caught:
        script.bench.stable_reading()
    assert caught.value.kind == "unstable"
    assert script.time < 6


def test_samples_may_take_longer_than_the_timeout():
    assert len(Script("1.0", samples=100, timeout=5).bench.stable_reading().samples) == 100


def test_means_are_evenly_spaced_and_of_one_resolution():
    script = Script("1.0 1.0 1.0 1.0 1.1 1.3", samples=3, settle=10)
    loads = tuple(Load(side, "W", (side,)) for side in "ABBA")
    run = Run(BenchComparison(loads=loads, cycles=1, comparator="C", nominal=1e5), script, count(1))
    for _ in loads:
        run.take(script.bench)
    assert [str(each.indication.value) for each in script.readings] == ["1.000", "1.133"] * 2
    assert run.step is None
    times = [(each.time - START).total_seconds() for each in script.readings]
    assert times[0] == pytest.approx(10.2)
    assert [b - a for a, b in pairwise(times)] == pytest.approx([10.4] * 3)
