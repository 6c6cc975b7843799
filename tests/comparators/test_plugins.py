"""Another package adds a protocol through an entry point."""

import re
import sys
from pathlib import Path

import pytest

from comparators import (
    InstrumentError,
    comparator_protocols,
    factory_line,
    open_comparator,
    open_station,
    parse_frame,
    station_protocols,
)

BUILT_IN = ["mt-sics", "sbi", "and", "radwag", "kcp", "ohaus", "mt-at"]
PAGE = Path(__file__).resolve().parents[2] / "docs" / "instruments.md"
ENTRY_POINTS = """\
[masscal.protocols]
acme = acme_balance:PROTOCOL
careless = acme_balance:CARELESS
absent = acme_absent:PROTOCOL
mistaken = acme_balance:parse
sbi = acme_balance:PROTOCOL
"""
CARELESS = """
CARELESS = WireProtocol(
    line=LineSettings(), request=b"W", parse=lambda frame: Indication(Decimal(frame.decode()), "stone", True)
)
"""


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """The example of the manual, installed beside entry points that do not work."""
    example = re.search(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)[1]
    (tmp_path / "acme_balance.py").write_text(example + CARELESS, encoding="utf-8")
    for name, entry_points in (("acme", ENTRY_POINTS), ("torn", "[masscal.protocols]\nno sign\n")):
        folder = tmp_path / f"{name}-1.0.dist-info"
        folder.mkdir()
        (folder / "METADATA").write_text(f"Name: {name}\nVersion: 1.0\n", encoding="utf-8")
        (folder / "entry_points.txt").write_text(entry_points, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    yield
    sys.modules.pop("acme_balance", None)


def test_an_added_protocol_drives_an_instrument(installed, wired):
    instrument, _ = wired("ohaus")
    instrument.replies = {b"W": b"OK +0012.345\r\n", b"SN": b"SN 42\r\n"}
    comparator = open_comparator("acme", instrument.port)
    assert (comparator.identify().serial, str(comparator.read().value)) == ("42", "12.345")
    comparator.close()
    assert factory_line("acme").baud == 19200


def test_broken_plugins_leave_the_others_alone(installed):
    assert comparator_protocols() == [*BUILT_IN, "acme", "careless"]
    assert station_protocols() == ["vaisala", "radwag-thb"]
    assert factory_line("sbi").baud == 1200
    for name, reason in (("absent", "No module named"), ("mistaken", "not a WireProtocol")):
        with pytest.raises(InstrumentError, match=reason):
            factory_line(name)
    for frame in (b"12\r\n", b"twelve\r\n"):
        with pytest.raises(InstrumentError, match="damaged"):
            parse_frame("careless", frame)


def test_an_unknown_protocol_lists_the_known_ones():
    for name in ("sics", "vaisala"):
        with pytest.raises(InstrumentError, match=", ".join(BUILT_IN)) as caught:
            open_comparator(name, "unused")
        assert caught.value.kind == "port"
    with pytest.raises(InstrumentError, match="vaisala, radwag-thb"):
        open_station("sbi", "unused")
