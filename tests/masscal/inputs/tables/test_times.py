from datetime import datetime

import pytest

from masscal.core.errors import InputError
from masscal.inputs.tables import AmbiguousDate


def times(read, *cells, **options):
    table = read("weight;difference [mg];time\n" + "".join(f"W;1;{cell}\n" for cell in cells), **options)
    return [row.time("time").isoformat() for row in table.rows]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("2026-03-12T14:30:05.25Z", "2026-03-12T14:30:05.250000+00:00"),
        ("2026-03-12 14:30:05 -0330", "2026-03-12T14:30:05-03:30"),
        ("2026-03-12 14:30+01:00", "2026-03-12T14:30:00+01:00"),
        ("20260312T143005", "2026-03-12T14:30:05"),
        ("2026/3/12", "2026-03-12T00:00:00"),
        ("2026.03.12 9:05", "2026-03-12T09:05:00"),
        ("12.03.26", "2026-03-12T00:00:00"),
        ("13-03-98", "1998-03-13T00:00:00"),
        ("3/13/2026 12:05 AM", "2026-03-13T00:05:00"),
        ("3/13/2026 12:05 p.m.", "2026-03-13T12:05:00"),
        ("03/03/2026", "2026-03-03T00:00:00"),
        ("12-Mar-26", "2026-03-12T00:00:00"),
        ("Mar 12 2026", "2026-03-12T00:00:00"),
        ("Thursday, March 12th, 2026 at 2 PM", "2026-03-12T14:00:00"),
        ("Thu Mar 12 14:30:00 2026", "2026-03-12T14:30:00"),
        ("1er août 2026 à 14h30", "2026-08-01T14:30:00"),
        ("mar. 10 févr. 2026", "2026-02-10T00:00:00"),
        ("12 juil. 2026", "2026-07-12T00:00:00"),
        ("14 h 30", "0001-01-01T14:30:00"),
    ],
)
def test_spellings(read, cell, expected):
    assert times(read, cell) == [expected]


@pytest.mark.parametrize(
    "cell", ["soon", "46093.6", "2026-02-30", "13/13/2026", "25:00", "14:30 AM", "12 jui 2026", "March 2026"]
)
def test_what_is_no_time(read, cell):
    with pytest.raises(InputError, match=r'row 2, column "time": .* is not a date or a time'):
        times(read, cell)


def test_the_column_settles_the_order_before_the_caller_does(read):
    assert times(read, "01/02/2026", "13/02/2026", day_first=False)[0].startswith("2026-02-01")
    assert times(read, "01/02/2026", "01/13/2026", day_first=True)[0].startswith("2026-01-02")
    assert times(read, "01/02/2026", day_first=True)[0].startswith("2026-02-01")
    assert times(read, "01/02/2026", day_first=False)[0].startswith("2026-01-02")


def test_an_open_order_gives_both_candidates(read):
    with pytest.raises(AmbiguousDate, match='row 2, column "time"') as caught:
        times(read, "01/02/2026 08:00")
    assert caught.value.candidates == (datetime(2026, 2, 1, 8), datetime(2026, 1, 2, 8))


def test_a_column_with_both_orders_settles_nothing(read):
    with pytest.raises(InputError, match="both day-first and month-first"):
        times(read, "01/02/2026", "13/02/2026", "02/13/2026", day_first=True)
