import csv
import io
from contextlib import suppress
from datetime import datetime
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from masscal.core.errors import InputError
from masscal.inputs.tables import limits

SEEDED = settings(derandomize=True, deadline=None, database=None, max_examples=150)


def test_quotes_and_line_numbers(read):
    table = read('weight,difference [mg],excluded\n "W,1" , "0,5" ,"a ""jolt"",\nthen dust"\n2" disc,0.6\n')
    assert [(row.number, row.text("weight"), row.text("excluded")) for row in table.rows] == [
        (2, "W,1", 'a "jolt",\nthen dust'),
        (4, '2" disc', ""),
    ]


@pytest.mark.parametrize(
    "rows",
    [
        'W1,0.5,"dust\nW2,0.6,\n',
        'W1,0.5,"dust\nW2,0.6,"draught"\n',
        'W1,0.5,"\nW2,0.6,"\n',
        'W1,0.5,"dust\nW2,0.6,2"\n',
        '",0.5\n",0.6\n',
        'W1,0.5,"dust\nW2,0.6"\n',
    ],
)
@pytest.mark.parametrize("separator", ",\t")
def test_an_open_quote_does_not_swallow_rows(read, rows, separator):
    with pytest.raises(InputError, match="row 2: a quote"):
        read(("weight,difference [mg],excluded\n" + rows).replace(",", separator))


@pytest.mark.parametrize(
    ("more", "rows"),
    [
        ("", "W1,0,55"),
        (",,", "W1,0,55"),
        (",excluded", "W1,1,55"),
        (",excluded", "W1,1,55,"),
        (",excluded", "W1,1,55\nW2,1,57\nW3,2"),
        (",excluded", "W1,1.5,\nW2,1,57"),
        (",note", "W1,12,5\nW2,12,7"),
        (",note,excluded", "W1,1,55,dust\nW2,1,57"),
        (",humidity [%]", "W1,0,55\nW2,0,57"),
        (",humidity [%]", "W1,-0,55\nW2,1,57"),
        (",temperature [°C]", "W1,1.5\nW2,1,21"),
        (",temperature [°C]", "W1,1.5,\nW2,1,21"),
        (",temperature [°C],note", "W1,1,55,20.5\nW2,1.5,20.5,"),
    ],
)
def test_a_split_decimal_comma_does_not_hide_in_spare_columns(read, more, rows):
    with pytest.raises(InputError, match="decimal comma"):
        read(f"weight,difference [mg]{more}\n{rows}")


@pytest.mark.parametrize(
    ("more", "rows"),
    [
        (",U [mg],k", "W1,12,5,2\nW2,14,6,2"),
        (",cycle", "W1,12,1\nW1,14,2\nW1,13,3"),
        (",pressure [hPa],humidity [%],excluded", "W1,12,992,58,\nW1,14,992,58,dust"),
        (",pressure [hPa],humidity [%],CO2", "W1,12.0,992,58,412\nW1,14.5,992,58,430"),
        (",pressure [hPa],humidity [%]", "W1,12,992,58\nW1,14.5,992.5,58"),
        (",pressure [hPa],humidity [%]", "W1,12.0,992,58\nW1,14.5"),
        (",time", "W1,12,14:30"),
        (",time", "W1,12,14h30"),
    ],
)
def test_whole_numbers_side_by_side_are_read(read, more, rows):
    assert read(f"weight,difference [mg]{more}\n{rows}").rows[0].quantity("difference").number == 12


@pytest.mark.parametrize(
    ("start", "piece", "count", "message"),
    [
        ("\n", "W1,1\n", limits.MAX_ROWS + limits.MAX_TITLE_ROWS, "200 000 rows"),
        ("", ",x", limits.MAX_COLUMNS - 1, "200 columns"),
        ("", "\n", limits.MAX_LINES + 1, "lines"),
        ("\n", ",", limits.MAX_LINE_LENGTH + 1, "characters in a line"),
        ("", " ", limits.MAX_FILE_BYTES, "20 MB"),
    ],
)
def test_limits(read, start, piece, count, message):
    with pytest.raises(InputError, match=message):
        read("weight,difference [mg]" + start + piece * count)


@SEEDED
@given(
    rows=st.lists(
        st.tuples(
            st.sampled_from(["100 g", "étalon 2", 'the "old" one', "a,b;c|d", "1"]),
            st.decimals(-9999, 9999, places=2) | st.decimals(-200, 200, places=5),
            st.datetimes(datetime(1990, 1, 1), datetime(2060, 1, 1)).map(lambda t: t.replace(microsecond=0)),
        ),
        min_size=1,
        max_size=5,
    ),
    separator=st.sampled_from(",;\t|"),
    mark=st.sampled_from(".,"),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac_roman", "cp850"]),
    dates=st.sampled_from(["%Y-%m-%dT%H:%M:%S", "%d.%m.%y %H:%M:%S", "%Y/%m/%d %H:%M:%S"]),
    title=st.sampled_from([[], [["Pesées, mars; 2026"], []]]),
    units=st.sampled_from([(" [µg]", ""), ("_ug", ""), ("", " µg"), (" (g)", "µg")]),
    order=st.permutations(range(3)),
)
def test_every_dialect_gives_the_same_values(
    read, rows, separator, mark, ending, quoting, encoding, dates, title, units, order
):
    lines = [("Weight", "Écart" + units[0], "time")]
    lines += [(name, f"{x:f}".replace(".", mark) + units[1], t.strftime(dates)) for name, x, t in rows]
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=separator, lineterminator=ending, quoting=quoting)
    writer.writerows(title + [[line[index] for index in order] for line in lines])
    table = read(stream.getvalue().encode(encoding))
    assert [
        (row.text("weight"), row.quantity("difference").base, row.time("time")) for row in table.rows
    ] == [(name, x * Decimal("0.001"), t) for name, x, t in rows]


@SEEDED
@given(
    start=st.sampled_from(
        [b"", b"PK\3\4", b"\xd0\xcf\x11\xe0", b"\xff\xfe", b"weight,difference [mg],time\n"]
    ),
    rest=st.binary() | st.text('019,,.;"\n-/: eghµ²٣').map(str.encode),
)
def test_any_bytes_give_a_table_or_an_input_error(read, start, rest):
    with suppress(InputError):
        for row in read(start + rest).rows:
            with suppress(InputError):
                row.quantity("difference")
            with suppress(InputError):
                row.time("time")
