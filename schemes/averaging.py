"""A reading as the mean of several stable samples of one loading."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from comparators.instruments import Indication

# A mean has so many decimals more than the display, whatever its value: its rounding is then negligible,
# and a change of resolution shows between two means as it does between two samples.
EXTRA_DECIMALS = 2


@dataclass(frozen=True)
class Sample:
    """An indication, with the date and time at which it arrived."""

    indication: Indication
    time: datetime


@dataclass(frozen=True, kw_only=True)
class MeanIndication(Indication):
    """The mean of `samples`. It belongs to `time`, the mean of their times."""

    samples: tuple[Indication, ...]
    time: datetime


def same_display(one: Indication, other: Indication) -> bool:
    """Whether two indications have the same unit and the same number of decimals."""
    return one.unit == other.unit and one.value.as_tuple().exponent == other.value.as_tuple().exponent


def mean_of(samples: Sequence[Sample]) -> Indication:
    """The mean of samples of the same display. A single sample is returned as it is."""
    first, n = samples[0], len(samples)
    if n == 1:
        return first.indication
    shown = tuple(sample.indication for sample in samples)
    last_digit = Decimal(1).scaleb(int(shown[0].value.as_tuple().exponent) - EXTRA_DECIMALS)
    return MeanIndication(
        (sum((each.value for each in shown), Decimal(0)) / n).quantize(last_digit),
        shown[0].unit,
        all(each.stable for each in shown),
        b"".join(each.frame for each in shown),
        samples=shown,
        time=first.time + sum((sample.time - first.time for sample in samples), timedelta()) / n,
    )
