"""Identity queries, and what is sent to whom."""

import pytest

from comparators import Identity, InstrumentError

# Everything that may ever be sent. None of it zeroes, tares, adjusts or restarts.
ALLOWED = {
    "mt-sics": {b"SI", b"S", b"I2", b"I3", b"I4"},
    "kcp": {b"SI", b"S", b"I2", b"I3", b"I4"},
    "sbi": {b"\x1bP", b"\x1bx1_", b"\x1bx2_", b"\x1bx3_"},
    "and": {b"Q", b"S", b"C", b"?SN", b"?TN"},
    "radwag": {b"SI", b"S", b"NB", b"BN", b"RV"},
    "ohaus": {b"IP", b"SP", b"PSN", b"PV"},
    "mt-at": {b"SI", b"S", b"IDX"},
}


@pytest.mark.parametrize("protocol", ALLOWED)
def test_only_harmless_commands_are_sent(virtual, outcome, protocol):
    with virtual(protocol) as (instrument, driver):
        driver.announce(["A"])
        driver.identify()
        driver.announce(["A"])
        troubles = [b"", b"junk\r\n", b"\xff\xfe", b'I4 A "1"\r\n', b"ES\r\n", b"EC,E01\r\n"]
        for trouble in troubles:
            instrument.replies[instrument.request] = [trouble, instrument.frame]
            for _ in range(3):
                outcome(driver)
            driver.reconnect()
        driver.close()
        *commands, rest = instrument.received.split(b"\r\n")
        assert set(commands) <= ALLOWED[protocol] and rest == b""


@pytest.mark.parametrize("protocol", [*ALLOWED, "vaisala", "radwag-thb"])
def test_silence_costs_about_a_second_and_a_half(virtual, protocol):
    with virtual(protocol) as (instrument, driver):
        instrument.replies.clear()
        began = instrument.now
        assert driver.identify() == Identity()
        assert instrument.now - began < 1.7


@pytest.mark.parametrize("protocol", ALLOWED)
@pytest.mark.parametrize("reply", ["mass", "tail", "refusal"])
def test_nothing_else_becomes_an_identity(virtual, protocol, reply):
    with virtual(protocol) as (instrument, driver):
        line = {"mass": instrument.frame, "tail": instrument.frame[-9:], "refusal": b"ES\r\n"}[reply]
        instrument.replies = dict.fromkeys(instrument.replies, line)
        assert driver.identify() == Identity()


@pytest.mark.parametrize("protocol", ALLOWED)
@pytest.mark.parametrize("delay", [0.7, 2.5])
def test_a_late_serial_number_is_no_mass_model_or_restart(virtual, outcome, protocol, delay):
    with virtual(protocol) as (instrument, driver):
        query = list(instrument.replies)[1]
        instrument.replies[query] = (delay, instrument.replies[query])
        identity = driver.identify()
        assert "B123456789" not in identity.model + identity.software
        results = [outcome(driver), outcome(driver)]
        assert results[0] in ("-0.0153", "malformed")
        assert results[1] == "-0.0153"


@pytest.mark.parametrize("protocol", ALLOWED)
def test_only_a_simulator_is_told_what_is_on_its_pan(virtual, protocol):
    with virtual(protocol) as (instrument, driver):
        query = list(instrument.replies)[1]
        real = instrument.replies[query]
        instrument.replies[query] = real.replace(b"B123456789", b"MASSCAL-SIM")
        driver.announce(["early"])
        assert instrument.received == b""
        assert driver.identify().simulated
        driver.announce(["1 kg", "étalon"])
        assert instrument.received.endswith(b'\r\nSIM:LOAD ["1 kg", "\\u00e9talon"]\r\n')

        driver.reconnect()
        driver.announce([])
        assert instrument.commands[-1] == b"SIM:LOAD []"

        instrument.replies[query] = real
        driver.reconnect()
        driver.announce(["late"])
        assert b"late" not in instrument.received


def test_a_closed_driver_says_so(virtual):
    with virtual("mt-sics") as (_, driver):
        driver.close()
        driver.close()
        for call in (driver.read, driver.identify):
            with pytest.raises(InstrumentError) as caught:
                call()
            assert caught.value.kind == "disconnected"
