import pytest

from comparators.simulator import SimulatedStation

LINE = "P=  998.2 hPa T= 20.1 'C RH= 45.5 %RH"


@pytest.fixture
def vaisala(connect):
    return connect(SimulatedStation("vaisala", 20.1, 998.2, 45.5, noise=False))


def test_echo_and_prompt_until_switched_off(vaisala):
    vaisala.send("SEND")
    assert vaisala.receive(b">").decode() == f"SEND\r\n{LINE}\r\n>"
    vaisala.send("?")
    assert b"\r\nSerial number : MASSCAL-SIM\r\n" in vaisala.receive(b">")
    vaisala.ask("echo off", 2)
    vaisala.send("S")
    assert vaisala.ask("send") == LINE


def test_formats(vaisala):
    vaisala.ask("ECHO OFF", 2)
    assert vaisala.ask('FORM 4.3 P " " 2.2 T " " RH " " SN #r #n') == "OK"
    assert vaisala.ask("SEND") == " 998.200 20.10 45.50 MASSCAL-SIM"
    assert vaisala.ask("FORM").endswith(r"SN \r \n")
    assert (vaisala.ask("FORM /"), vaisala.ask("SEND")) == ("OK", LINE)


@pytest.mark.parametrize(
    ("fault", "old", "new"), [("device", " 45.5", "*****"), ("unit", "20.1 'C", "68.2 'F")]
)
def test_faults(vaisala, fault, old, new):
    vaisala.ask("ECHO OFF", 2)
    vaisala.device.fail(fault)
    assert (vaisala.ask("SEND"), vaisala.ask("SEND")) == (LINE.replace(old, new), LINE)


def test_thb(connect):
    client = connect(SimulatedStation("radwag-thb", noise=False))
    assert client.ask("RMX.WHOIS") == "<HW_MODEL=THB_SENSOR><SN=MASSCAL-SIM>"
    # (0.34848 × 1013.25 − 0.009 × 50 × exp(1.22)) / 293.15 = 1.1993
    assert client.ask("THB.CURR") == "<T=20.00><H=50.00><P=1013.25><D=1.1993>"
    with pytest.raises(ValueError, match="no fault 'overload'"):
        client.device.fail("overload")
