"""The run of one test of a balance."""

from collections.abc import Iterator, Sequence

from comparators.faults import InstrumentError
from comparators.instruments import Indication
from comparators.messages import msg
from schemes.bench import Bench
from schemes.comparison import BenchComparison, Load
from schemes.run import Reading, Recorder, Run


class LoadingSeries(Run):
    """One cycle with no determination. A balance with several scale intervals has no `one_resolution`."""

    def __init__(
        self, loads: Sequence[Load], recorder: Recorder, labels: Iterator[int], *, one_resolution: bool
    ) -> None:
        super().__init__(
            BenchComparison(loads=tuple(loads), cycles=1, comparator="", nominal=0), recorder, labels
        )
        self.readings: tuple[Reading, ...] = ()  # once it is complete
        self._one_resolution = one_resolution

    @property
    def _counted(self) -> int:
        return int(bool(self.readings))

    def _due(self, bench: Bench, placed: float) -> float:
        """No drift cancels between these loadings, so they keep no pace."""
        since = self._moments[-1] + bench.timing.interval if self._moments else placed
        return max(placed + bench.timing.settle, since)

    def _change(self, indication: Indication) -> str:
        if self._one_resolution or (self._taken and indication.unit != self._taken[0].indication.unit):
            return super()._change(indication)
        return ""

    def _break(self, cause: str) -> None:
        try:
            super()._break(cause)
        except InstrumentError as fault:
            message = msg(
                "The series ended early several times in a row, the last because {cause}. Check the power "
                "supply and the cable, and that the job lists every scale interval of the balance.",
                cause=cause,
            )
            raise InstrumentError(fault.kind, message) from None

    def _leave_out(self, cycle: str, cause: str) -> None:
        self._recorder.exclude(self.comparison.loads[0].weight, cycle, cause)
        self.readings, self._taken, self._moments = (), [], []

    def _complete(self) -> str:
        self.readings = tuple(self._taken)
        self._taken, self._moments, self._broken = [], [], 0
        return self.readings[0].cycle
