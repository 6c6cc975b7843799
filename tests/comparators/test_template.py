"""Described protocols: real formats, damaged replies, and descriptions that must be refused."""

import json
from decimal import Decimal
from pathlib import Path

import pytest

from comparators import Climate, InstrumentError
from comparators.protocols.layout import DescriptionError
from comparators.protocols.template import ProtocolDescription, compile_protocol, shape_of
from comparators.wire import interpret_frame

COLLECTION = Path(__file__).resolve().parents[3] / "shared" / "instruments" / "frames.jsonl"
OWN = {"request": "D05\r", "reply": "W:{status} {value} {unit}", "stable": "S"}
SICS = {
    "reply": "S {status} {value} {unit}",
    "stable": "S",
    "unstable": "D",
    "overload": "S +",
    "underload": "S -",
}
SBI = {"stable": "g", "overload": "H | High", "underload": "L | Low"}
# For each make: a description, and how many of its readings in the collection that one must read.
REAL = [
    ("mt-sics", SICS, 12),
    ("kcp", SICS, 2),
    ("and", SICS | {"reply": "{status},{value}{unit}", "stable": "ST", "unstable": "US"}
     | {"overload": "OL,+", "underload": "OL,-"}, 6),
    ("radwag", {"reply": "SI {status} {value} {unit}", "unstable": "?"}
     | {"overload": "^", "underload": "v"}, 4),
    ("radwag", {"reply": "S {status} {value} {unit}", "unstable": "?", "ignore": "S A"}, 1),
    ("sbi", SBI | {"reply": "{value} {status}", "length": 14}, 5),
    ("sbi", SBI | {"reply": "N {value} {status}", "length": 20}, 4),
    ("sbi", SBI | {"reply": "{value} {status}", "length": 14, "decimal": ","}, 1),
    ("ohaus", {"reply": "{value} {unit} {status}", "unstable": "?"}, 3),
    ("vaisala", {"request": "SEND\r", "prompt": ">"}
     | {"reply": "P={pressure} {unit} T={temperature} {unit} RH={humidity} %RH"}, 3),
    ("vaisala", {"reply": "RH={humidity} %RH T={temperature} {unit}"}, 2),
    ("vaisala", {"reply": "{pressure} {temperature} {humidity} {skip}", "pressure_unit": "hPa"}, 1),
]  # fmt: skip


def read(frame, **keys):
    try:
        return interpret_frame(compile_protocol(ProtocolDescription(**keys)), frame.encode("latin-1"))
    except InstrumentError as error:
        return error.kind


def outcome(line, **keys):
    got = read(line + keys.get("line_end", "\r\n"), **keys)
    if isinstance(got, Climate):
        return (got.temperature, got.pressure, got.humidity)
    return got if isinstance(got, str) else f"{got.value} {got.unit}{'' if got.stable else ' ?'}"


@pytest.mark.skipif(not COLLECTION.exists(), reason="the collection of frames is not here")
@pytest.mark.parametrize(("make", "keys", "count"), REAL)
def test_a_template_reads_a_real_format_and_misreads_none_of_its_frames(make, keys, count):
    cases = [json.loads(line) for line in COLLECTION.read_text(encoding="utf-8").splitlines()]
    right = 0
    for case in (case for case in cases if case["protocol"] == make):
        got, expected = read(case["frame"], **keys), case["expect"]
        if isinstance(got, str):
            if expected.get("error") in ("overload", "underload") and "overload" in keys:
                assert got == expected["error"], case
        elif isinstance(got, Climate):
            wanted = (expected["t_C"], expected["p_hPa"], expected["rh_pct"])
            assert (got.temperature, got.pressure, got.humidity) == pytest.approx(wanted), case
            right += 1
        elif got.unit or ("value" in expected and expected["unit"] is None):
            assert {"value": str(got.value), "unit": got.unit, "stable": got.stable} == expected, case
            right += 1
    assert right == count


@pytest.mark.parametrize(
    ("line", "keys", "expected"),
    [
        ("W:S   100.00012 g", {}, "100.00012 g"),
        ("W:S-  0.120mg ", {}, "-0.120 mg"),
        ("W:S +1.5 \xb5g", {}, "1.5 ug"),
        ("W:U 1.5 g", {"unstable": "U"}, "1.5 g ?"),
        ("W:O 999.9 g", {}, "999.9 None ?"),  # no unit, so no window takes it
        ("W:O 999.9 g", {"unstable": "U"}, "malformed"),
        ("W:O 999.9 g", {"overload": "O"}, "overload"),
        ("W:S 999.9 g", {"overload": "999.9"}, "overload"),
        ("W: ------", {"underload": "------"}, "underload"),
        ("W:SD 1.5 g", {}, "1.5 None ?"),
        ("W:S 1.5 gn", {}, "not-a-reading"),
        ("W:S 1.5 t", {}, "not-a-reading"),
        ("W:S 1,234 g", {}, "malformed"),
        ("W:S -1,234 g", {"decimal": ","}, "-1.234 g"),
        ("W:S 1.234 g", {"decimal": ","}, "malformed"),
        ("W:S 1.2E+3 g", {}, "malformed"),
        ("W:S 1. g", {}, "malformed"),
        ("W:S 1.5 gW:S 1.5 g", {}, "malformed"),
        ("1.5 g", {}, "malformed"),
        ("W:S 1.5 g", {"length": 10}, "malformed"),
        ("\x02S 1.5 g", {"reply": r"\x02{status} {value} {unit}", "line_end": "\x03"}, "1.5 g"),
        ("S 1.5- g", {"reply": "{status} {value}{sign} {unit}"}, "-1.5 g"),
        ("-S 1.5 GRAM", {"reply": "{sign}{status} {value} GRAM", "unit": "g"}, "-1.5 g"),
        ("S 1.5 kg", {"reply": "{status} {value} kg"}, "1.5 kg"),
        ("1;12:00:01;-1.5", {"reply": "{status};{skip};{value}", "stable": "1", "unit": "mg"}, "-1.5 mg"),
        ("S - 1.5 g", {"reply": "{status} {skip} {value} g"}, "malformed"),
        ("S 1.5 -", {"reply": "{status} {value} {skip}", "unit": "g"}, "malformed"),
        ("S 1.5 mg", {"reply": "{status} {value} {skip}", "unit": "g"}, "malformed"),
        ("S 1.5E3", {"reply": "{status} {value} {skip}", "unit": "g"}, "malformed"),
        ("1.5 g", {"reply": "{value} {unit}", "stable": ""}, "1.5 g ?"),
    ],
)
def test_a_line_of_a_comparator(line, keys, expected):
    assert outcome(line, **OWN | keys) == expected


def test_a_line_of_a_station():
    # (68 − 32) × 5/9 = 20; 750 mmHg × 1.333224 = 999.918 hPa
    reply = "{temperature}°F;{pressure} mmHg;{humidity}"
    for degree in ("\xb0", "\xc2\xb0", "\xf8"):
        assert outcome(f"68.0{degree}F;750 mmHg;45.5", reply=reply) == pytest.approx((20, 999.918, 45.5))
    assert outcome("293.15", reply="{temperature}", temperature_unit="K") == (20, None, None)
    assert outcome("68.0", reply="{temperature}") == "malformed"
    assert outcome("20.1 hPa", reply="{temperature} {unit}") == "not-a-reading"


@pytest.mark.parametrize("line", ["W:S -100.00012 mg", "W:S  +  7.50 kg"])
def test_a_lost_byte_never_leaves_the_shape_or_the_length(line):
    for damaged in (line[:at] + line[at + 1 :] for at in range(len(line))):
        assert shape_of(damaged.encode()) != shape_of(line.encode())
        assert outcome(damaged, **OWN, length=len(line)) == "malformed"
    assert read(line + "\r", **OWN, length=len(line)).value in (Decimal("-100.00012"), Decimal("7.50"))


@pytest.mark.parametrize(
    ("keys", "key", "words"),
    [
        ({"reply": "W:{status} {valeu} g"}, "reply", "no field {valeu} (character 12). Write {value}"),
        ({"reply": "W:{status} {value g"}, "reply", "brace at character 12"),
        ({"reply": "W:{status} {unit}"}, "reply", "Use {value}"),
        ({"reply": "{status} {value} g {temperature}"}, "reply", "either a mass or the air"),
        ({"reply": "{status} {value} {value} g"}, "reply", "character 18 has no use"),
        ({"reply": "{status} {value}"}, "reply", "Add {unit} after it, or state unit"),
        ({"reply": "{pressure}", "stable": ""}, "reply", "state pressure_unit"),
        ({"reply": "{status} {value} kg", "unit": "g"}, "unit", "given twice"),
        ({"unit": "g"}, "unit", "given twice"),
        ({"unit": "grams"}, "unit", "Use one of ug, mg, g"),
        ({"reply": "{status} - {value} g"}, "reply", "Delete the sign"),
        ({"reply": "{status} 10{value} g"}, "reply", "Delete the digits"),
        ({"reply": "{status} {value}.00 g"}, "reply", "Delete the digits"),
        ({"reply": "{status} {skip}{value} g"}, "reply", "{skip} next to {value}"),
        ({"reply": "OK\r\n{status} {value} g"}, "reply", "more than one line"),
        ({"reply": "{value} {unit}"}, "stable", "no {status}"),
        ({"stable": ""}, "stable", "means stable"),
        ({"unstable": "-"}, "unstable", "start of a number"),
        ({"overload": "S"}, "overload", "also listed under stable"),
        ({"request": r"D05\q"}, "request", r"\q at character 4"),
        ({"request": "D€"}, "request", "single byte"),
        ({"prompt": "-"}, "prompt", "start of a number"),
        ({"line_end": "0"}, "line_end", "part of a reading"),
        ({"serial_request": "SN\r"}, "serial_reply", "{serial}"),
    ],
)
def test_a_bad_description_says_where_and_what_to_do(keys, key, words):
    with pytest.raises(DescriptionError) as caught:
        compile_protocol(ProtocolDescription(**OWN | keys))
    assert caught.value.key == key
    assert words in str(caught.value)
