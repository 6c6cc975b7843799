"""A split or corrupted frame gives the right reading or an error."""

from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from comparators import InstrumentError, parse_frame

seeded = settings(derandomize=True, deadline=None, max_examples=250)
# Each layout as the part up to the end of the number, and the rest.
LAYOUTS = [
    ("mt-sics", lambda sign, digits: f"S S {sign + digits:>10}", " g\r\n"),
    ("kcp", lambda sign, digits: f"S S {sign + digits:>10}", " g\r\n"),
    ("sbi", lambda sign, digits: f"{sign or '+'}{digits:>9}", " g  \r\n"),
    ("sbi", lambda sign, digits: f"N     {sign or '+'}{digits:>9}", " g  \r\n"),
    ("and", lambda sign, digits: f"ST,{sign or '+'}{digits:0>8}", "  g\r\n"),
    ("and", lambda sign, digits: f"ST,{sign or '+'}{digits:0>9}", "  g\r\n"),
    ("radwag", lambda sign, digits: f"SI   {sign or ' '}{digits:>9}", " g  \r\n"),
    ("radwag", lambda sign, digits: f"SI    {sign or ' '}{digits:>9}", " g  \r\n"),
    ("ohaus", lambda sign, digits: f"{sign + digits:>11}", " g\r\n"),
    ("ohaus", lambda sign, digits: f"{sign or ' '}{digits:>8}", " g    NET\r\n"),
]
# In no manual, so the driver asks until two frames agree.
IRREGULAR = [
    ("kcp", b"S S -12.3456 g\r\n"),
    ("kcp", b"S S    -12.3456 g\r\n"),
    ("mt-sics", b"S S     -12.3456 g\r\n"),
    ("mt-at", b"S     -12.3456 g\r\n"),
    ("sbi", b"N     -   12.3456 g  \r\n"),
    ("sbi", b"-      12.3456 g  \r\n"),
]
# These can stand in for a digit, sign, point, unit or stability mark and leave a legal frame.
LEGAL = b"0123456789 +-.,?DUtkmu\xb5\xe6"


@st.composite
def frames(draw):
    protocol, head, tail = draw(st.sampled_from(LAYOUTS))
    sign = draw(st.sampled_from(["", "-"]))
    digits = f"{Decimal(draw(st.integers(1, 9_999_999))).scaleb(-draw(st.integers(1, 6))):f}"
    return (
        protocol,
        head(sign, digits).encode(),
        tail.encode(),
        (Decimal(sign + digits).as_tuple(), "g", True),
    )


def read(driver):
    try:
        result = driver.read()
    except InstrumentError:
        return None
    return result.value.as_tuple(), result.unit, result.stable


@seeded
@given(frames(), st.data())
def test_a_frame_split_anywhere_is_read_whole(virtual, case, data):
    protocol, head, tail, expected = case
    frame = head + tail
    cuts = sorted(data.draw(st.sets(st.integers(1, len(frame) - 1), max_size=5)))
    steps = []
    for start, end in zip([0, *cuts], [*cuts, len(frame)], strict=True):
        steps += [data.draw(st.sampled_from([0.001, 0.03, 0.3])), frame[start:end]]
    with virtual(protocol) as (instrument, driver):
        instrument.replies[instrument.request] = tuple(steps)
        assert [read(driver), read(driver)] == [expected, expected]


@seeded
@given(frames(), st.data())
def test_corruption_is_never_another_reading_and_the_driver_recovers(virtual, case, data):
    protocol, head, tail, expected = case
    frame = head + tail
    anywhere = data.draw(st.integers(0, len(frame) - 1))
    in_number = data.draw(st.integers(0, len(head) - 1))
    any_byte = bytes([data.draw(st.integers(0, 255) | st.sampled_from(LEGAL))])
    foreign = bytes([data.draw(st.integers(0, 255).filter(lambda byte: byte not in LEGAL))])
    damaged = data.draw(
        st.sampled_from(
            [
                frame[:anywhere],
                frame[anywhere:],
                frame[:anywhere] + frame[anywhere + 1 :],
                frame[:in_number] + frame[len(head) :],
                frame[:in_number] + any_byte + frame[in_number:],
                frame[:anywhere] + foreign + frame[anywhere:],
                frame[:anywhere] + foreign + frame[anywhere + 1 :],
            ]
        )
    )
    with virtual(protocol) as (instrument, driver):
        instrument.replies[instrument.request] = [frame, damaged, frame]
        assert read(driver) == expected
        assert read(driver) in (expected, None)
        assert read(driver) == expected


@pytest.mark.parametrize(("protocol", "head", "tail"), LAYOUTS)
def test_every_foreign_byte_in_every_place(protocol, head, tail):
    frame = (head("-", "12.3456") + tail).encode()
    for place in range(len(frame)):
        for byte in set(range(256)) - set(LEGAL):
            try:
                result = parse_frame(protocol, frame[:place] + bytes([byte]) + frame[place + 1 :])
            except InstrumentError:
                continue
            assert (str(result.value), result.unit, result.stable) == ("-12.3456", "g", True)


@pytest.mark.parametrize(
    ("protocol", "frame", "damaged"),
    [
        ("ohaus", b"     192.21 g\r\n", b"     19.21 g\r\n"),
        ("and", b"ST,+000.1278  g\r\n", b"ST,+000.11278  g\r\n"),
        ("radwag", b"SI    -   0.0002 g  \r\n", b"SI       0.0002 g  \r\n"),
        ("sbi", b"N     +   0.1234 g  \r\n", b"G     +   5.1234 g  \r\n"),
    ],
)
def test_another_layout_is_believed_only_when_it_comes_twice(virtual, outcome, protocol, frame, damaged):
    with virtual(protocol) as (instrument, driver):
        instrument.replies[instrument.request] = [frame, damaged, frame, damaged]
        usual, changed = (str(parse_frame(protocol, each).value) for each in (frame, damaged))
        assert [outcome(driver) for _ in range(3)] == [usual, usual, changed]
        assert instrument.commands.count(instrument.request) == 5


@pytest.mark.parametrize(("protocol", "frame"), IRREGULAR)
@pytest.mark.parametrize("before", [1, 2, 3])
def test_an_irregular_frame_is_read_and_no_lost_or_changed_byte_gives_another_mass(
    virtual, protocol, frame, before
):
    expected = (Decimal("-12.3456").as_tuple(), "g", True)
    for place in range(len(frame)):
        for byte in (b"", b"7"):
            damaged = frame[:place] + byte + frame[place + 1 :]
            with virtual(protocol) as (instrument, driver):
                instrument.replies[instrument.request] = [*[frame] * before, damaged, frame]
                results = [read(driver) for _ in range(4)]
            assert {result for result in results if result and result[1]} == {expected}, damaged
            assert results[-1] == expected


def test_irregular_frames_that_differ_in_layout_are_not_a_mass(virtual):
    with virtual("kcp") as (instrument, driver):
        instrument.replies[instrument.request] = [b"S S 1.%d g\r\n" % digits for digits in (25, 5, 26, 3)]
        assert read(driver)[1:] == (None, False)
        assert read(driver) == (Decimal("1.3").as_tuple(), "g", True)
