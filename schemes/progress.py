"""What an unattended run tells its front end."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from comparators.faults import InstrumentError
from comparators.messages import msg

Phase = Literal["checking", "delay", "centring", "pre-runs", "weighing"]


@dataclass(frozen=True)
class RunProgress:
    """How far an unattended run is. The operator may leave once the phase "checking" is over."""

    phase: Phase
    done: int  # good cycles, of all the runs
    total: int
    end: datetime | None  # when this filling of the turntable should be finished


@dataclass(frozen=True)
class PositionProblem:
    """A position of the turntable that does not seem to hold its pieces."""

    position: int
    pieces: tuple[str, ...]
    message: str


class UnattendedObserver:
    """Called on the thread that weighs.

    To stop the run, raise anything but InstrumentError here, in `Bench.watcher` or in `Bench.clock.sleep`;
    the last two are called several times a second in every wait. The pan is then unloaded.
    """

    def progress(self, progress: RunProgress) -> None:
        """Called at each phase, and after each cycle, good or not."""

    def misplaced(self, problems: Sequence[PositionProblem]) -> bool:
        """Return True once the operator has corrected the positions, or False to weigh them as they are.

        The pan is unloaded. By default the run ends.
        """
        message = problems[0].message
        for problem in problems[1:]:
            message = msg("{first} {second}", first=message, second=problem.message)
        raise InstrumentError("logical", message)
