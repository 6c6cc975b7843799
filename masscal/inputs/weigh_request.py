"""What `masscal weigh` was asked to do, as it reaches a kind of calibration."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from comparators import Climate


@dataclass(frozen=True, kw_only=True)
class WeighRequest:
    """The checked options of `masscal weigh`. With `lab`, `path` may be the id of a job in the record."""

    path: Path
    readings: Path | None
    weights: Sequence[str]  # empty means all
    comparators: Sequence[str]
    cycles: int | None
    before_adjustment: bool
    repeatability: bool
    overrides: Mapping[str, object]  # keys of a comparator that the command line replaces
    air: Climate | None
    delay: float | None  # s
    simulate: bool
    seed: int
    trial: bool  # the job was invented, because none was named
    lab: str | None
    by: str
    why: str

    @property
    def job_id(self) -> str | None:
        """The id of a job in the record, or None if `path` is a job file."""
        if self.lab is None or self.path.is_file() or self.path.suffix == ".toml":
            return None
        return str(self.path).replace("\\", "/")
