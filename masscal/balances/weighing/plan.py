"""The loadings of a balance's tests, in the series that share a zero or make one test."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import groupby

from masscal.balances.calculation.job import Balance
from masscal.balances.jobfile.named_tests import KINDS, POSITIONS, NamedTest, named_tests
from masscal.balances.jobfile.schema import BalanceFile
from masscal.balances.jobfile.series import BALLAST, LOAD, ZERO, label
from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.inputs.equipment import named
from masscal.metrology.indications import written
from schemes.comparison import Load

# cg-18 5.1
_REPEATS, _REPEATS_OF_HEAVY_LOADS, _HEAVY_MG = 5, 3, Decimal(100_000_000)


@dataclass(frozen=True)
class PlannedLoading(Load):
    """One loading of the balance. `weight` is the name of its test, and `pieces` all that is on the pan."""

    role: str
    words: str  # what follows "Place"
    nominal_mg: Decimal = Decimal(0)  # over its zero
    position: int | None = None


@dataclass(frozen=True)
class PlannedTest:
    """One series of loadings: a test, or the test loads that share a zero."""

    placings: tuple[PlannedLoading, ...]
    as_found: bool
    range: int | None

    @property
    def names(self) -> list[str]:
        """The tests that this series has readings for, in order."""
        return list(dict.fromkeys(placing.weight for placing in self.placings))


def tests_of(form: BalanceFile) -> dict[str, NamedTest]:
    """The tests of a validated job file, by name."""
    return named_tests({kind: [dict(table) for table in getattr(form, kind)] for kind in KINDS})


class Planner:
    """Turns tests into loadings.

    `masses` gains the nominal value of each piece that is not a standard: a load, a preload or ballast.
    """

    def __init__(self, form: BalanceFile, balance: Balance) -> None:
        self._balance = balance
        self._standards = {table.id: table.nominal.base for table in form.standards}
        self.masses = dict(self._standards)

    def plan(self, tests: Mapping[str, NamedTest], given: set[str]) -> list[PlannedTest]:
        """The series to weigh, those as found first. The tests in `given` have their readings in the job."""
        planned = []
        for as_found in (True, False):
            staged = [test for test in tests.values() if test.as_found == as_found]
            groups = [[test] for test in staged if test.kind != "errors"]
            groups += _sharing_a_zero([test for test in staged if test.kind == "errors"])
            for group in groups:
                if not (lacking := [test for test in group if test.name not in given]):
                    continue
                if lacking != group and any(test.entry["substituted"] for test in group):
                    problem = msg("it has no readings, but other loads of the same substitution have theirs")
                    raise InputError(
                        problem,
                        msg("Enter the readings of all of them, or of none"),
                        place=quoted(lacking[0].name),
                        code="substitution-partly-read",
                    )
                steps = list(self._errors(lacking) if group[0].kind == "errors" else self._repeated(group[0]))
                placings = (replace(p, label=label(p.role, n, len(steps))) for n, p in enumerate(steps, 1))
                planned.append(PlannedTest(tuple(placings), as_found, group[0].entry["range"]))
        return planned

    def _repeated(self, test: NamedTest) -> Iterator[PlannedLoading]:
        """Each load follows a zero of its own: cg-18 5.1, and method 3 of 5.3."""
        if not (load := self._load(test)):
            mend = msg('Write load = "…", or weights = ["…"]')
            raise InputError(msg("the load is missing"), mend, place=quoted(test.name), code="load-missing")
        what = " + ".join(test.pieces)
        if test.kind == "eccentricity":
            places = {n: f"at position {n}, {name}" for n, name in enumerate(POSITIONS, 1)}
            steps = [
                PlannedLoading("", test.name, test.pieces, LOAD, f"{what} {places[n]}", load, n)
                for n in places
            ]
        else:
            count = test.count or (_REPEATS_OF_HEAVY_LOADS if load >= _HEAVY_MG else _REPEATS)
            if count < 2:
                mend = msg("Set count to {repeats} or more", repeats=_REPEATS)
                raise InputError(
                    msg("the repeatability cannot be estimated from one reading"),
                    mend,
                    place=quoted(test.name),
                    code="too-few-repeats",
                )
            steps = [PlannedLoading("", test.name, test.pieces, LOAD, f"{what} at the centre", load)] * count
        for step in steps:
            yield PlannedLoading("", test.name, (), ZERO, "nothing on the pan, for the zero")
            yield step

    def _errors(self, tests: Sequence[NamedTest]) -> Iterator[PlannedLoading]:
        """Ballast stays on under all later loads, up to the return to zero (cg-18 4.3.3)."""
        preload = tests[0].preload
        ballast: tuple[str, ...] = ()
        if tare := _tare(tests[0]):
            self.masses[preload[0]] = tare
        empty = f"{preload[0]} alone" if preload else "nothing on the pan"
        yield PlannedLoading("", tests[0].name, preload, ZERO, f"{empty}, for the zero")
        for test in tests:
            if test is tests[-1] and test.entry["falling"] and not test.pieces:
                ballast = ()
            load = self._load(test, sum((self.masses[name] for name in ballast), Decimal(0)), tare)
            pieces = (*preload, *ballast, *test.pieces)
            words = f"{' + '.join(pieces)} at the centre" if pieces != preload else empty
            if len(tests) > 1 and pieces != preload and test is not tests[0]:
                words += ", without clearing the pan"
            yield PlannedLoading("", test.name, pieces, LOAD, words, load)
            if test.entry["substituted"]:
                ballast += (f"{BALLAST} {test.index + 1}",)
                self.masses[ballast[-1]] = sum((self.masses[name] for name in test.pieces), Decimal(0))
                words = f"{ballast[-1]} instead of {' + '.join(test.pieces)}, to about the same indication"
                yield PlannedLoading("", test.name, (*preload, *ballast), BALLAST, words, load)

    def _load(self, test: NamedTest, ballast: Decimal = Decimal(0), tare: Decimal = Decimal(0)) -> Decimal:
        """Checked now, before a balance is overloaded or a test is taken in vain."""
        intervals, number = self._balance.intervals, test.entry["range"]
        with located(place=quoted(test.name)):
            if not test.entry["weights"] and test.pieces:
                self.masses[test.pieces[0]] = test.entry["load"].base
            for name in test.entry["weights"]:
                named(name, self._standards, "standard")
            if len(set(test.pieces)) < len(test.pieces):
                raise InputError(
                    msg("a weight is named twice in one load"),
                    msg("Give each piece an id of its own"),
                    code="piece-named-twice",
                )
            if number and not (self._balance.multiple_range and number <= len(intervals)):
                raise InputError(
                    msg("the balance has no range {number}", number=number),
                    msg("Correct range, or leave it out"),
                    code="unknown-range",
                )
            load = ballast + sum(self.masses[name] for name in test.pieces)
            if load + tare > (top := intervals[(number or 0) - 1].max_mg):
                gross, limit = (written(mass, self._balance.unit) for mass in (load + tare, top))
                mend = msg("Check the load, its unit, and max under [balance]")
                raise InputError(
                    msg("the load of {load} is above Max, {max}", load=gross, max=limit),
                    mend,
                    code="load-above-max",
                )
        return load


def _tare(test: NamedTest) -> Decimal:
    return Decimal(test.entry["tare"].base if test.entry["tare"] else 0)


def _sharing_a_zero(tests: Sequence[NamedTest]) -> Iterator[list[NamedTest]]:
    """The pan is cleared between loads, unless some are falling or stand on ballast (cg-18 5.2)."""
    ballasted = any(test.entry["substituted"] for test in tests)
    runs = [list(run) for _, run in groupby(tests, lambda test: (_tare(test), test.entry["range"]))]
    if ballasted and len(runs) > 1:
        problem = msg("ballast stays on the pan, so tare and range cannot change during a substitution")
        raise InputError(
            problem,
            msg("Use the same tare and range for every load, or write the readings in the job"),
            place="[[errors]]",
            code="substitution-changes-tare-or-range",
        )
    for run in runs:
        if ballasted or any(test.entry["falling"] for test in run):
            yield run
        else:
            yield from ([test] for test in run)
