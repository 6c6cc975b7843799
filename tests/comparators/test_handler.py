"""The AX turntable."""

import pytest

from comparators import InstrumentError, open_handler

AX1006 = ("top", "weighing")
AX10005 = ("top", "panbraking", "weighing", "calibration")
FATAL = b"FATAL ERROR: Top Position, but light barrier (lift) open!\r\n"


class Table:
    def __init__(self, instrument, levels, level="top"):
        self.levels, self.level, self.position = levels, level, 1
        self.visited = []
        self._instrument = instrument
        instrument.replies |= {b"STATUS": self.status, b"SINK": self.sink, b"LIFT": self.lift}
        instrument.replies |= {b"MOVE%d" % n: lambda n=n: self.move(n) for n in range(1, 5)}

    @property
    def moves(self):
        return [
            sent.decode() for sent in self._instrument.commands if sent[:4] in (b"SINK", b"LIFT", b"MOVE")
        ]

    def status(self):
        return f"{self.position} in {self.level} position. ready\r\n".encode()

    def sink(self):
        self.level = self.levels[self.levels.index(self.level) + 1]
        self.visited.append(self.level)
        return b"ready\r\n"

    def lift(self):
        self.level = "weighing" if self.level == "calibration" else "top"
        return b"\r\nready\r\r\n"

    def move(self, position):
        self.position, self.level = position, "top"
        return b"ready\r\n"


@pytest.mark.parametrize("transport", ["socket", "pty"])
def test_moves_and_readings_share_one_link(wired, outcome, transport):
    instrument, connect = wired("mt-sics", transport)
    table = Table(instrument, AX1006)
    comparator = connect()
    handler = open_handler(comparator, pause=0)
    for position in (3, 2):
        handler.load(position)
        assert (table.position, table.level, outcome(comparator)) == (position, "weighing", "-0.0153")
    handler.unload()
    handler.unload()
    assert table.moves == ["MOVE3", "SINK", "LIFT", "MOVE2", "SINK", "LIFT"]


@pytest.mark.parametrize(("start", "lifts"), [("top", 0), ("panbraking", 1), ("calibration", 2)])
def test_the_ax10005_stops_at_the_weighing_level(virtual, start, lifts):
    with virtual("mt-sics") as (instrument, comparator):
        table = Table(instrument, AX10005, start)
        open_handler(comparator).load(4)
        assert table.moves == ["LIFT"] * lifts + ["MOVE4", "SINK", "SINK"]
        assert table.visited == ["panbraking", "weighing"]
        assert instrument.slept >= 5


@pytest.mark.parametrize("reply", [b"", b"rea\xffy\r\n", b"ready\r\nready\r\n", (70, b"ready\r\n")])
def test_a_move_whose_reply_is_lost_is_not_sent_again(virtual, reply):
    with virtual("mt-sics") as (instrument, comparator):
        table = Table(instrument, AX10005)
        instrument.replies[b"SINK"] = lambda: table.sink() and reply
        open_handler(comparator).load(2)
        assert table.visited == ["panbraking", "weighing"]


@pytest.mark.parametrize("reply", [b"ready\r\n", FATAL, b"ERROR: In weighing position already. ready\r\n"])
def test_a_failed_move_unloads_and_is_reported(virtual, reply):
    with virtual("mt-sics") as (instrument, comparator):
        table = Table(instrument, AX10005)
        instrument.replies[b"SINK"] = [table.sink, reply]
        with pytest.raises(InstrumentError) as caught:
            open_handler(comparator).load(2)
        assert (caught.value.kind, table.level) == ("device", "top")
        assert table.moves == ["MOVE2", "SINK", "SINK", "LIFT"]


def test_the_wrong_position_is_never_lowered(virtual):
    with virtual("mt-sics") as (instrument, comparator):
        table = Table(instrument, AX1006)
        instrument.replies[b"MOVE3"] = lambda: table.move(2)
        with pytest.raises(InstrumentError, match="is at position 2"):
            open_handler(comparator).load(3)
        assert table.moves == ["MOVE3"]


def test_a_weight_that_cannot_be_lifted_is_mentioned(virtual):
    with virtual("mt-sics") as (instrument, comparator):
        Table(instrument, AX1006, "weighing")
        instrument.replies[b"LIFT"] = FATAL
        with pytest.raises(InstrumentError, match=r"light barrier.*may still be on the pan"):
            open_handler(comparator).unload()


def test_a_restart_during_a_move_reaches_the_next_reading(virtual, outcome):
    with virtual("mt-sics") as (instrument, comparator):
        table = Table(instrument, AX1006)
        instrument.replies[b"SINK"] = lambda: b'I4 A "B123456789"\r\n' + table.sink()
        open_handler(comparator).load(1)
        assert outcome(comparator) == "restart"


@pytest.mark.parametrize(
    ("protocol", "reply", "kind"),
    [
        ("mt-sics", b"ES\r\n", "syntax"),
        ("mt-sics", b"", "silent"),
        ("kcp", b"", "port"),
        ("and", b"", "port"),
    ],
)
def test_a_missing_handler_is_found_on_opening(virtual, protocol, reply, kind):
    with virtual(protocol) as (instrument, comparator):
        instrument.replies[b"STATUS"] = reply
        with pytest.raises(InstrumentError) as caught:
            open_handler(comparator)
        assert caught.value.kind == kind
        assert protocol == "mt-sics" or instrument.received == b""


def test_only_a_simulator_is_told_the_positions(virtual):
    with virtual("mt-sics") as (instrument, comparator):
        Table(instrument, AX1006)
        handler = open_handler(comparator)
        comparator.identify()
        handler.announce({1: ["A"]})
        assert b"SIM" not in instrument.received
        instrument.replies[b"I4"] = b'I4 A "MASSCAL-SIM"\r\n'
        comparator.identify()
        handler.announce({1: ["A"], 2: ["B", "C"]})
        assert instrument.commands[-1] == b'SIM:POSITIONS {"1": ["A"], "2": ["B", "C"]}'


def test_any_run_of_spaces_may_come_before_ready(virtual):
    with virtual("mt-sics") as (instrument, comparator):
        table = Table(instrument, AX1006)
        instrument.replies[b"STATUS"] = lambda: table.status().replace(b" ready", b"   ready")
        harmless = b"ERROR: In weighing position already.  ready\r\n"
        instrument.replies[b"SINK"] = lambda: table.sink() and harmless
        open_handler(comparator).load(2)
        assert (table.position, table.level) == (2, "weighing")
        assert 5 <= instrument.slept < 10  # the pause after MOVE, and no timeout
