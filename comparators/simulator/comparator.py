"""A comparator: a pan, a display and a make's dialect, and a weight handler if it has one."""

import json
from collections.abc import Callable, Mapping

from comparators.simulator.device import Device, lines
from comparators.simulator.dialects import DIALECTS, sics_value
from comparators.simulator.display import Display, DisplayedValue
from comparators.simulator.pan import Behaviour, Pan, Piece
from comparators.simulator.schedule import FAULTS, REFUSALS, Schedule
from comparators.simulator.turntable import FATAL, MOTION, SimulatedTurntable

_IDEAL = Behaviour()


class SimulatedComparator(Device):
    """A comparator that answers in a maker's protocol. Pass it to `serve`.

    Args:
        protocol: One of COMPARATORS.
        pieces: What can be put on the pan, by id.
        behaviour: The attribute may be replaced between loadings; `behaviour_for`, if set, chooses it for
            each load.
        handler: One of HANDLERS, for the protocol mt-sics only.
    """

    def __init__(
        self,
        protocol: str,
        pieces: Mapping[str, Piece],
        behaviour: Behaviour = _IDEAL,
        handler: str | None = None,
    ) -> None:
        if protocol not in DIALECTS:
            raise ValueError(f"There is no protocol {protocol!r}. Use one of {', '.join(DIALECTS)}.")
        if handler and protocol != "mt-sics":
            raise ValueError("A handler needs the protocol mt-sics.")
        super().__init__(tuple(fault for fault in FAULTS if handler or fault != "handler"))
        for fault in behaviour.faults:
            self._check(fault.kind)
        self.behaviour = behaviour
        self.behaviour_for: Callable[[list[str]], Behaviour] | None = None
        self._dialect = DIALECTS[protocol]
        self._display = Display(self._dialect.width, self._dialect.includes_sign)
        self._pan = Pan(pieces, behaviour.seed)
        self._turntable = SimulatedTurntable(handler) if handler else None
        self._positions: dict[str, object] | None = {}
        self._motions = Schedule()
        self._last_command = ""

    def place(self, pieces: list[str]) -> None:
        """Replace the load on the pan, as SIM:LOAD does.

        Args:
            pieces: The ids of the new load. An unknown id reads as an underload.
        """
        with self._lock:
            self._place(list(pieces))

    def _place(self, announced: object) -> None:
        if not isinstance(announced, list) or not all(isinstance(name, str) for name in announced):
            self._pan.place(None, self.behaviour)
            return
        if self.behaviour_for and announced:
            self.behaviour = self.behaviour_for(announced)
        self._pan.place(announced, self.behaviour)

    def _schedule_of(self, fault: str) -> Schedule:
        return self._motions if fault == "handler" else self._requests

    def _execute(self, command: str) -> None:
        dialect = self._dialect
        if dialect.repeats and not command.startswith("SIM:"):
            command = self._last_command = command or self._last_command
        word, _, argument = command.partition(" ")
        if word == "SIM:LOAD":
            self._place(_parsed(argument))
        elif word == "SIM:POSITIONS":
            positions = _parsed(argument)
            self._positions = positions if isinstance(positions, dict) else None
            if self._turntable and self._turntable.on_pan:
                self._follow(self._turntable)
        elif command in dialect.now or command in dialect.when_stable:
            self._read(command)
        elif command in dialect.answers:
            self._send(lines(*dialect.answers[command]))
        elif command in dialect.cancel:
            self._cancel()
            self._send(lines(*dialect.cancel[command]))
        elif command in dialect.zero or command in dialect.tare or command in dialect.clear_tare:
            self._send(lines(*self._set_origin(command)))
        elif command:
            travel = self._turntable.distance(command) * self.behaviour.travel if self._turntable else 0.0
            self._send(lines(self._handle(command) or dialect.refusals["syntax"]), travel)

    def _set_origin(self, command: str) -> tuple[str, ...]:
        dialect, pan, resolution = self._dialect, self._pan, self.behaviour.resolution
        pan.tare = 0.0
        gross = pan.net(self.behaviour) or 0.0
        if command in dialect.zero:
            pan.zero += gross
            return dialect.zero[command]
        if command in dialect.clear_tare:
            return dialect.clear_tare[command]
        pan.tare = gross
        unit = self._display.unit_for(resolution, self.behaviour.unit)
        tare = DisplayedValue.of(
            gross - self._display.counterweight(gross, resolution, unit), resolution, unit
        )
        return tuple(reply.format(tare=sics_value(tare)) for reply in dialect.tare[command])

    def _handle(self, command: str) -> str | None:
        if (turntable := self._turntable) is None:
            return None
        if (motion := MOTION.fullmatch(command)) is None:
            return turntable.answer(command)
        if "handler" in self._motions.next(self.behaviour.faults):
            return FATAL
        before, reply = turntable.on_pan, turntable.move(motion)
        if turntable.on_pan != before:
            self._follow(turntable)
        return reply

    def _follow(self, turntable: SimulatedTurntable) -> None:
        if turntable.on_pan is None:
            self._place([])
        else:
            self._place(None if self._positions is None else self._positions.get(str(turntable.on_pan), []))

    def _read(self, command: str) -> None:
        dialect, pan, behaviour = self._dialect, self._pan, self.behaviour
        faults = self._requests.next(behaviour.faults)
        if "swap" in faults:
            pan.swap()
        if "outlier" in faults:
            pan.add_outlier(behaviour)
        if "restart" in faults:
            pan.restart(behaviour)
            if not dialect.greeting:
                return  # all that the host can notice is one lost request
            self._send(lines(dialect.greeting))

        waits = command in dialect.when_stable or "held" in faults
        stable = "unstable" not in faults and (waits or not pan.unsettled_for())
        shown = self._indicate(behaviour, faults, stable)
        outcome = next((fault for fault in REFUSALS if fault in faults), shown)
        if waits and not stable and isinstance(outcome, DisplayedValue):
            outcome = "timeout"
        accepted = outcome not in ("busy", "device", "syntax") and not faults & {"silent", "garbage"}
        if command in dialect.when_stable and accepted:
            self._send(lines(dialect.started.format(command=command)))

        if isinstance(outcome, DisplayedValue):
            reply = dialect.frame(command, outcome, stable)
        elif waits and dialect.mute_out_of_range and outcome in ("overload", "underload"):
            reply = ""
        else:
            reply = dialect.refusals.get(outcome, "").format(command=command)
        self._send_reading(lines(reply), faults, behaviour.lateness, pan.unsettled_for() if waits else 0.0)

    def _indicate(self, behaviour: Behaviour, faults: set[str], stable: bool) -> DisplayedValue | str:
        """The digits, or the name of the refusal that takes their place."""
        display, resolution = self._display, behaviour.resolution
        if (mass := self._pan.net(behaviour)) is None:
            return "underload"
        unit = display.unit_for(resolution, behaviour.unit)
        if display.counterweight(self._pan.lacks((self._positions or {}).values()), resolution, unit):
            return "underload"  # the counterweights for a handler's loads stay on
        mass -= display.counterweight(mass, resolution, unit)
        if not stable:
            mass += self._pan.swing(behaviour)
        if "resolution" in faults:
            resolution *= 10
        if "unit" in faults:
            unit = display.other_unit(mass, resolution, unit)
        shown = display.show(DisplayedValue.of(mass, resolution, unit), frozen="frozen" in faults)
        if display.fits(shown):
            return shown
        return "overload" if mass > 0 else "underload"


def _parsed(text: str) -> object:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return None
