"""Each reading is the answer to its own request. The clock is virtual."""

import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from comparators import Identity, InstrumentError

MAKES = ["mt-sics", "sbi", "and", "radwag", "kcp", "ohaus"]
VALUE = "-0.0153"
RESTART = b'I4 A "B123456789"\r\n'


def other(instrument, number=9999):
    return instrument.frame.replace(b"0153", b"%04d" % number)


def without_identity(instrument):
    instrument.replies = {instrument.request: instrument.frame}


@pytest.mark.parametrize("protocol", MAKES)
def test_a_reading_adds_no_sleep(virtual, outcome, protocol):
    with virtual(protocol) as (instrument, driver):
        for _ in range(3):
            instrument.now += 1
            instrument.slept = 0
            assert (outcome(driver), instrument.slept) == (VALUE, 0)


def test_kern_polls_are_more_than_100_ms_apart(virtual):
    with virtual("kcp") as (instrument, driver):
        times = []
        instrument.replies[b"SI"] = lambda: times.append(instrument.now) or instrument.frame
        driver.read()
        driver.read()
        assert 0.1 < times[1] - times[0] < 0.12


@pytest.mark.parametrize("protocol", MAKES)
@pytest.mark.parametrize("cut", [0, 7])
def test_stale_frames_are_dropped_even_while_still_arriving(virtual, outcome, protocol, cut):
    with virtual(protocol) as (instrument, driver):
        stale = other(instrument)
        instrument.say(stale + stale[:cut], 0.05, stale[cut:])
        assert outcome(driver) == VALUE


@pytest.mark.parametrize("protocol", MAKES)
def test_two_values_for_one_request_are_both_refused(virtual, outcome, protocol):
    with virtual(protocol) as (instrument, driver):
        instrument.replies[instrument.request] = [other(instrument) + instrument.frame, instrument.frame]
        assert [outcome(driver), outcome(driver)] == ["malformed", VALUE]


@pytest.mark.parametrize("protocol", MAKES)
@pytest.mark.parametrize("identity", ["asked", "not asked", "unanswered"])
@pytest.mark.parametrize("delay", [3.2, 5.9, 20])
def test_a_late_reply_is_not_paired_with_a_later_request(virtual, outcome, protocol, identity, delay):
    with virtual(protocol) as (instrument, driver):
        if identity == "unanswered":
            without_identity(instrument)
        if identity != "not asked":
            driver.identify()
        instrument.replies[instrument.request] = [(delay, other(instrument)), (0.5, instrument.frame)]
        results = [outcome(driver) for _ in range(9)]
        assert (results[0], results[-1], set(results)) == ("silent", VALUE, {"silent", VALUE})


@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.sampled_from(MAKES), st.lists(st.sampled_from([0.01, 0.01, 0.4, 2.9, 3.1, 7, None]), max_size=12))
def test_whatever_is_late_or_lost_a_reading_was_asked_for_in_its_own_call(virtual, outcome, protocol, delays):
    with virtual(protocol) as (instrument, driver):
        driver.identify()
        pauses = itertools.chain(delays, itertools.repeat(0.01))

        def delayed(reply):
            return b"" if (pause := next(pauses)) is None else (pause, reply)

        for command, reply in instrument.replies.items():
            instrument.replies[command] = lambda reply=reply: delayed(reply)
        instrument.replies[instrument.request] = lambda: delayed(other(instrument, call))
        for call in range(1, 2 * len(delays) + 6):
            result = outcome(driver)
            assert result in ("silent", f"-0.{call:04d}")
        assert result != "silent"


@pytest.mark.parametrize("protocol", MAKES)
@pytest.mark.parametrize("identity", [True, False])
def test_a_lost_or_partial_reply_costs_one_call(virtual, outcome, protocol, identity):
    with virtual(protocol) as (instrument, driver):
        if not identity:
            without_identity(instrument)
        for reply, kind in ((b"", "silent"), (instrument.frame[:-4], "malformed")):
            instrument.replies[instrument.request] = [reply, instrument.frame]
            assert [outcome(driver), outcome(driver)] == [kind, VALUE]


def test_an_interrupted_read_leaves_its_answer_owed(virtual, outcome):
    with virtual("mt-sics") as (instrument, driver):

        def interrupt():
            instrument.say(1, other(instrument))
            raise KeyboardInterrupt

        instrument.replies[b"SI"] = [interrupt, instrument.frame]
        with pytest.raises(KeyboardInterrupt):
            driver.read()
        assert outcome(driver) == VALUE


@pytest.mark.parametrize("notice", [RESTART, b"\x00\xfe" + RESTART, RESTART[:9]])
@pytest.mark.parametrize("when", ["before", "in place", "behind", "while out of step", "before identify"])
def test_a_restart_is_reported_once(virtual, outcome, notice, when):
    with virtual("mt-sics") as (instrument, driver):
        driver.identify()
        driver.read()
        if when == "in place":
            instrument.replies[b"SI"] = [notice, instrument.frame]
        elif when == "behind":
            instrument.replies[b"SI"] = [instrument.frame + notice, instrument.frame]
            assert outcome(driver) == VALUE
        elif when == "while out of step":
            instrument.replies[b"SI"] = [(4, notice + b"\r\n"), instrument.frame]
            assert outcome(driver) == "silent"
        else:
            instrument.say(notice)
        if when == "before identify":
            driver.identify()
        assert [outcome(driver), outcome(driver)] == ["restart", VALUE]


def test_switching_on_before_the_run_is_no_restart(virtual, outcome):
    with virtual("mt-sics") as (instrument, driver):
        instrument.say(RESTART)
        assert (driver.identify().serial, outcome(driver)) == ("B123456789", VALUE)


@pytest.mark.parametrize(
    ("protocol", "refusal", "stable", "reply"),
    [
        ("mt-sics", b"ES\r\n", b"S", b"S S    -0.0153 mg\r\n"),
        ("and", b"EC,E01\r\n", b"S", b"\x06\r\nST,-000.0153 mg\r\n"),
        ("radwag", b"ES\r\n", b"S", (b"S A\r\n", 2, b"S    -   0.0153 mg \r\n")),
        ("ohaus", b"ES\r\n", b"SP", b"OK!\r\n    -0.0153 mg\r\n"),
    ],
)
def test_a_refused_now_command_is_replaced_for_good(virtual, outcome, protocol, refusal, stable, reply):
    with virtual(protocol) as (instrument, driver):
        instrument.replies |= {instrument.request: refusal, stable: reply}
        assert [outcome(driver), outcome(driver)] == [VALUE, VALUE]
        assert instrument.commands.count(instrument.request) == 2
        instrument.replies[stable] = refusal
        assert [outcome(driver), outcome(driver)] == ["syntax", "syntax"]


def test_what_the_instrument_says_is_passed_on(virtual, outcome):
    with virtual("mt-sics") as (instrument, driver):
        said = [b"S +", b"S I", b"S S  Error 10b", b"ET", b"S S     100.00 %", b"S D      1.000 g"]
        instrument.replies[b"SI"] = [line + b"\r\n" for line in said]
        expected = ["overload", "busy", "device", "transmission", "not-a-reading", "1.000"]
        assert [outcome(driver) for _ in said] == expected


def test_a_line_end_of_cr_alone_is_waited_on_once(virtual, outcome):
    with virtual("and") as (instrument, driver):
        instrument.replies[b"Q"] = instrument.frame[:-1]
        assert outcome(driver) == VALUE
        instrument.slept = 0
        assert (outcome(driver), instrument.slept) == (VALUE, 0)


@pytest.mark.parametrize("identity", [True, False])
def test_an_sbi_balance_that_prints_only_when_stable(virtual, outcome, identity):
    with virtual("sbi") as (instrument, driver):
        if not identity:
            without_identity(instrument)
        driver.identify()
        stable = instrument.now + 8
        instrument.replies[b"\x1bP"] = lambda: (max(stable - instrument.now, 0.05), instrument.frame)
        assert [outcome(driver) for _ in range(4)] == ["silent", "silent", VALUE, VALUE]


@pytest.mark.parametrize("protocol", ["sbi", "mt-sics"])
@pytest.mark.parametrize("period", [0.02, 0.4])
def test_a_stream_gives_a_fresh_whole_frame(virtual, protocol, period):
    with virtual(protocol) as (instrument, driver):
        instrument.replies[instrument.request] = b""
        instrument.say(other(instrument, 1)[5:] + other(instrument, 2) * 500)
        # Each frame carries the time at which it starts, in hundredths of a second.
        for count in range(1, round(10 / period)):
            frame = other(instrument, int((instrument.now + count * period - 0.01) * 100))
            instrument.say(period - 0.01, frame[:9], 0.01, frame[9:])
        for _ in range(3):
            instrument.now += 2
            began = instrument.now
            assert -float(driver.read().value) * 100 > began - 0.01
        # On an SBI balance the request would have stopped the stream.
        assert protocol != "sbi" or not instrument.commands


@pytest.mark.parametrize("protocol", [*MAKES, "vaisala", "radwag-thb"])
@pytest.mark.parametrize("babble", [(b"x" * 500,), (0.05, b"x"), (0.01, b"ready\r\n"), (b"\r\n" * 200,)])
def test_endless_babble_cannot_hang_a_call(virtual, protocol, babble):
    with virtual(protocol) as (instrument, driver):
        instrument.replies.clear()
        instrument.stream = lambda: babble
        assert driver.identify() == Identity()
        for _ in range(2):
            with pytest.raises(InstrumentError) as caught:
                driver.read()
            assert len(caught.value.frame) < 5000
        assert instrument.now < 45


def test_one_strange_byte_on_a_working_line_is_not_blamed_on_the_settings(virtual, outcome):
    with virtual("mt-sics") as (instrument, driver):
        instrument.replies[b"SI"] = [instrument.frame, instrument.frame.replace(b"5", b"\xf5")]
        assert [outcome(driver), outcome(driver)] == [VALUE, "malformed"]


def test_a_marker_that_is_refused_does_not_stop_the_readings(virtual, outcome):
    with virtual("mt-sics") as (instrument, driver):
        driver.identify()
        instrument.replies |= {b"I2": b"I2 I\r\n", b"I3": b"ES\r\n"}
        for _ in range(3):
            instrument.replies[b"SI"] = [b"", instrument.frame]
            assert [outcome(driver), outcome(driver)] == ["silent", VALUE]
