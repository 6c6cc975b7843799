"""What single frames mean."""

import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from comparators import Climate, InstrumentError, comparator_protocols, parse_frame, station_protocols

COLLECTION = Path(__file__).resolve().parents[3] / "shared" / "instruments" / "frames.jsonl"
AIR = (17.7, 1003.8, 40.9)


def meaning(protocol, frame):
    try:
        result = parse_frame(protocol, frame.encode("latin-1"))
    except InstrumentError as error:
        assert str(error).endswith(".") and str(error).isprintable()
        return error.kind
    if isinstance(result, Climate):
        return result.temperature, result.pressure, result.humidity
    return f"{result.value:f}", result.unit, result.stable


def test_every_frame_of_the_collection():
    if not COLLECTION.exists():
        pytest.skip("the collection of frames is not beside this checkout")
    cases = [json.loads(line) for line in COLLECTION.read_text(encoding="utf-8").splitlines()]
    assert len(cases) >= 110
    for case in cases:
        expect = case["expect"]
        if "error" in expect:
            expected = expect["error"]
        elif "value" in expect:
            expected = expect["value"], expect["unit"], expect["stable"]
        else:
            expected = pytest.approx((expect["t_C"], expect["p_hPa"], expect["rh_pct"]), abs=1e-9)
        assert meaning(case["protocol"], case["frame"]) == expected, case


@pytest.mark.parametrize(
    ("protocol", "frame", "expected"),
    [
        ("mt-sics", "S S  0.0000020 g\r\n", ("0.0000020", "g", True)),
        ("mt-sics", "S D       -7.5 \xb5g\r", ("-7.5", "ug", False)),
        ("mt-sics", "S S 10000.00021 g\r\n", ("10000.00021", "g", True)),
        ("mt-sics", "S S    20.001  g\r\n", ("20.001", "g", True)),
        ("mt-sics", "S S    20.001 g\r\n", "malformed"),
        ("mt-sics", "S S      20.001 g\r\n", ("20.001", "g", True)),
        ("mt-sics", "S S     20.001 g", "malformed"),
        ("mt-sics", "S S     20.001 g\r\nS S     20.002 g\r\n", "malformed"),
        ("mt-sics", "S S     20.001 ozt\r\n", "not-a-reading"),
        ("mt-sics", "TA A     20.001 g\r\n", "not-a-reading"),
        ("mt-sics", "S S  Error 15b\r\n", "device"),
        ("kcp", "S S      2.500 kg\r\n", ("2.500", "kg", True)),
        ("kcp", "S S 2.500 kg\r\n", ("2.500", "kg", True)),
        ("sbi", "N     - 1000.0000021 g  \r\n", ("-1000.0000021", "g", True)),
        ("sbi", "+ 1000.0000021    \r\n", ("1000.0000021", None, False)),
        ("sbi", "G           0.0000000 g  \r\n", ("0.0000000", "g", True)),
        ("sbi", "    1000.0000021 g  \r\n", "malformed"),
        ("sbi", "T1    + 1000.0000021 g  \r\n", "malformed"),
        ("kcp", "S -\r\n", "underload"),
        ("sbi", "-200.00031 g  \r\n", ("-200.00031", "g", True)),
        ("sbi", "G#    + 20.00[4]kg \r\n", "malformed"),
        ("sbi", "G#    +  20.00[4]kg \r\n", ("20.004", "kg", True)),
        ("sbi", "+    7.250    \r\n", ("7.250", None, False)),
        ("sbi", "T1    +    7.250 g  \r\n", "not-a-reading"),
        ("sbi", "+    7.250 %  \r\n", "not-a-reading"),
        ("sbi", "   E    54    \r\n", "device"),
        ("sbi", "Stat     Cal.Ext.   \r\n", "busy"),
        ("sbi", "Stat        Low     \r\n", "underload"),
        ("sbi", "    7.250 g  \r\n", "malformed"),
        ("and", "\x06US,-0002.500 kg\r\n", ("-2.500", "kg", False)),
        ("and", "OL,+9999999E+19\r", "overload"),
        ("and", "ST,+0099.950  %\r\n", "not-a-reading"),
        ("and", "SN,12345678\r\n", "not-a-reading"),
        ("and", "EC,E20\r\n", "device"),
        ("radwag", "S A\r\nS       50.0002 g  \r\n", ("50.0002", "g", True)),
        ("radwag", "SI ? -    0.031 mg \r\n", ("-0.031", "mg", False)),
        ("radwag", "SI ^\r\n", "overload"),
        ("radwag", "ES \r\n", "syntax"),
        ("radwag", 'NB A "123456"\r\n', "not-a-reading"),
        ("ohaus", "    -20.004     g ? N\r\n", ("-20.004", "g", False)),
        ("ohaus", "-  20.004 kg    G\r\n", ("-20.004", "kg", True)),
        ("ohaus", "  20.004 kg    G\r\n", "malformed"),
        ("ohaus", "     20.004 g   T\r\n", "not-a-reading"),
        ("ohaus", "Err 8.3\r\n", "device"),
        ("vaisala", "P= 99.82 kPa T= 68.0 'F Td= 8.0 'C RH= 45.5 %RH\r\n", (20.0, 998.2, 45.5)),
        ("vaisala", "P= 760.0 torr QNH= 1020.0 hPa\r\n", (None, pytest.approx(1013.25), None)),
        ("vaisala", "P= 9982 hPa T= 20.1 'C RH= 45.5 %RH\r\n", "malformed"),
        ("vaisala", "Q= 998.2 hPa T= 20.1 'C RH= 45.5 %RH\r\n", "malformed"),
        ("vaisala", "T= 20.1 'C T= 21.1 'C\r\n", "malformed"),
        ("vaisala", "P= 998.2 mmH2O\r\n", "not-a-reading"),
        ("vaisala", "998.2 20.1 45.5\r\n", "malformed"),
        ("vaisala", "998.200 ***.** 45.50 X123\r\n", "device"),
        ("vaisala", "P=  1003.8 hPa   T= 17.7 'C RH= 40.9 %RH TD=  4.3 'C  trend=***** tend=*\r\n", AIR),
        ("vaisala", "P=  1003.8 hPa   T= 17.7 'C RH= 40.9 %RH TD= 4.2 'C  trend=-0.4 tend=7\r\n", AIR),
        ("vaisala", "RH= 40.9 %RH T= 17.7 'C Tdp= 4.3 'C a= 6.2 g/m3 H2O= 8200 ppmV P= 1003.8 hPa\r\n", AIR),
        ("vaisala", "1003.8 hPa  17.7 'C  40.9 %RH\r\n", AIR),
        ("vaisala", "40.9%RH\t17.7\xb0C\t100.38 kPa X1234567\r\n", AIR),
        ("vaisala", "P=1003.8hPa,Temp=17.7'C,RH=40.9%\r\n", AIR),
        ("vaisala", "1003.8 hPa\r\n", (None, 1003.8, None)),
        ("vaisala", "RH= 40.9 %RH Ta= 17.7 'C\r\n", (17.7, None, 40.9)),
        ("vaisala", "RH= 40.9 %RH Td= 4.3 'C\r\n", (None, None, 40.9)),
        ("vaisala", "1003.8 hPa 17.7 'C 4.3 'C\r\n", "malformed"),
        ("vaisala", "P= 1003.8 hPa 17.7 'C\r\n", "malformed"),
        ("vaisala", "P= 1003.8 hPa T= 17.7 'C RH= 4\r\n", "malformed"),
        ("vaisala", "P= 1003.8 hPa T= 1 7.7 'C\r\n", "malformed"),
        ("vaisala", "P= 1003.8 hPa U= 17.7 'C\r\n", "malformed"),
        ("and", "ST,+10000.003  g\r\n", ("10000.003", "g", True)),
        ("and", "ST,+0008.574  t\r\n", "not-a-reading"),
        ("mt-at", "S   10.000021 g\r\n", ("10.000021", "g", True)),
        ("mt-at", "SD   -0.0153 mg\r\n", ("-0.0153", "mg", False)),
        ("mt-at", "SI\r\n", "busy"),
        ("mt-at", "SI+\r\n", "overload"),
        ("mt-at", "SI-\r\n", "underload"),
        ("mt-at", "EL\r\n", "logical"),
        ("mt-at", "S D    10.0002 g\r\n", "malformed"),
        ("mt-at", "S   10.000021\r\n", "malformed"),
        ("radwag-thb", "THB <P=998.20> <D=1.181> <H=45.5> <T=20.13>\r\n", (20.13, 998.2, 45.5)),
        ("radwag-thb", "<T=20.13><H=45.5>\r\n", "malformed"),
        ("radwag-thb", "<T=nan><H=45.5><P=998.20>\r\n", "malformed"),
        ("radwag-thb", "<HW_MODEL=THB_SENSOR>\r\n", "not-a-reading"),
    ],
)
def test_frames_written_from_the_layouts(protocol, frame, expected):
    assert meaning(protocol, frame) == expected


def test_a_foreign_unit_is_named_with_the_mend():
    with pytest.raises(InstrumentError, match=r"'dwt'.*Set it to weigh in g"):
        parse_frame("mt-sics", b"S S     20.001 dwt\r\n")


@settings(derandomize=True, deadline=None)
@given(st.sampled_from(comparator_protocols() + station_protocols()), st.binary(max_size=30))
def test_random_bytes_are_an_error(protocol, noise):
    assert isinstance(meaning(protocol, noise.decode("latin-1") + "\r\n"), str)
