"""What a job tells a layout: which load a named piece is, and how many readings make a cycle."""

from collections.abc import Mapping, Sequence
from string import ascii_uppercase

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.weights.calculation.job import Procedure
from masscal.weights.jobfile.design import WeighedTable
from masscal.weights.jobfile.schema import JobFile
from schemes.cycles import SERIES, loads_of


def _squeezed(name: str) -> str:
    return "".join(name.split()).casefold()


def _group(pieces: str) -> tuple[str, ...]:
    return tuple(sorted(_squeezed(pieces).split("+")))


class WeightLoads:
    """The `JobLoads` of a substitution or a design."""

    def __init__(self, form: JobFile) -> None:
        self._weights = {_squeezed(weight.id): weight for weight in form.weights}
        self._comparisons = [w.comparison for w in form.weights if isinstance(w, WeighedTable)]
        self._standards = {_squeezed(standard.id): standard.id for standard in form.standards}
        self._scheme = form.procedure.scheme or Procedure.scheme

    def in_series(self) -> bool:
        """Whether the scheme is AB1..BnA."""
        return self._scheme == SERIES

    def cycle_length(self, weight: str, weights: int) -> int:
        """A round of a circular weighing, or the readings of the scheme."""
        if isinstance(table := self._weights.get(_squeezed(weight)), WeighedTable):
            return len(table.comparison.loads or loads_of(table.comparison.scheme or self._scheme))
        return weights + 2 if self.in_series() else len(loads_of(self._scheme))

    def identify(self, pieces: Sequence[str], weight: str) -> Mapping[str, tuple[str, str, str]]:
        """The job's weights are B and the one other load is A; in a design, the comparison of these loads."""
        listed = ", ".join(map(quoted, pieces[:12]))
        if self._comparisons:
            fitting = []
            for table in self._comparisons:
                groups = [_group("+".join(group)) for group in table.groups]
                if {*groups} == {*map(_group, pieces)} and _squeezed(weight) in ("", _squeezed(table.id)):
                    places = {each: groups.index(_group(each)) for each in pieces}
                    fitting.append(
                        {
                            each: (table.id, ascii_uppercase[n], " + ".join(table.groups[n]))
                            for each, n in places.items()
                        }
                    )
            if len(fitting) == 1:
                return fitting[0]
            problem = msg(
                "{count} comparisons of the job have the loads {loads}", count=len(fitting), loads=listed
            )
            mend = msg("Name the pieces as the job does, and the comparison too if it is repeated")
            raise InputError(problem, mend, code="layout-pieces-unknown")
        own = [p for p in pieces if _squeezed(p) in self._weights and _squeezed(weight) in ("", _squeezed(p))]
        if not own or len(pieces) != len(own) + 1 or (len(own) > 1 and not self.in_series()) or "" in pieces:
            problem = msg("the loads {loads} are not one standard and a weight of the job", loads=listed)
            mend = msg("Name the pieces as the job does, and give each comparison a heading")
            raise InputError(problem, mend, code="layout-pieces-unknown")
        return {p: (p, "B", p) if p in own else (own[0], "A", self._spelt(p)) for p in pieces}

    def _spelt(self, pieces: str) -> str:
        """Whether these are the job's standards is checked later, by their exact ids."""
        parts = [pieces] if _squeezed(pieces) in self._standards else pieces.split("+")
        return " + ".join(self._standards.get(_squeezed(part), part.strip()) for part in parts)
