"""The weight handler of the Mettler AX comparators."""

import re

# The name that it gives, and its levels from the top down.
HANDLERS = {
    "ax1006": ("H1006", ("top", "weighing")),
    "ax10005": ("H10005", ("top", "panbraking", "weighing", "calibration")),
}
_POSITIONS = 4
FATAL = "FATAL ERROR: Top Position, but light barrier (lift) open!"
MOTION = re.compile(r"SINK|LIFT|MOVE *([1-4]) *")


class SimulatedTurntable:
    """A lift and four positions. It starts raised, at position 1."""

    def __init__(self, model: str) -> None:
        if model not in HANDLERS:
            raise ValueError(f"There is no handler {model!r}. Use one of {', '.join(HANDLERS)}.")
        self._name, self._levels = HANDLERS[model]
        self._level = "top"
        self._position = 1

    @property
    def on_pan(self) -> int | None:
        """The position whose pieces the pan carries."""
        return self._position if self._level in ("weighing", "calibration") else None

    def distance(self, command: str) -> int:
        """The positions by which a command would turn the table, the shorter way round."""
        motion = MOTION.fullmatch(command)
        steps = abs(int(motion[1]) - self._position) if motion and motion[1] else 0
        return min(steps, _POSITIONS - steps)

    def answer(self, command: str) -> str | None:
        """The reply to IDENTIFY or STATUS; None for any other command."""
        if command == "IDENTIFY":
            return f"{self._name}, serial number #0001, software V 1.00. ready"
        if command == "STATUS":
            return f"{self._position} in {self._level} position. ready"
        return None

    def move(self, motion: re.Match[str]) -> str:
        """Execute SINK, LIFT or MOVE, and return the reply."""
        if motion[1]:
            self._position, self._level = int(motion[1]), "top"
            return "ready"
        lifting = motion[0] == "LIFT"
        if self._level == self._levels[0 if lifting else -1]:
            return f"ERROR: In {self._level} position already. ready"
        self._level = self._levels[self._levels.index(self._level) + (-1 if lifting else 1)]
        if lifting and self._level == "panbraking":
            self._level = "top"
        return "ready"
