"""The tests of a job file as indications less their zeros, each checked against its load."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import TypeVar

from masscal.balances.calculation.job import (
    Balance,
    BalanceTests,
    Eccentricity,
    ReferenceWeight,
    Repeatability,
    TestLoad,
)
from masscal.balances.jobfile import schema
from masscal.core.errors import InputError, located, quoted, suggest
from masscal.core.findings import Finding, finding
from masscal.core.translation import msg
from masscal.core.units import MASS, Quantity
from masscal.metrology.indications import written

Test = TypeVar("Test", bound=schema.TestTable)

# A reading further from its load than both of these is a typing mistake, not an error of the balance.
_FAR_SHARE, _FAR_INTERVALS = Decimal("0.05"), 50
_BALLAST_SHARE = Decimal("0.25")  # ballast only comes near the weights that it replaces


class Indications:
    """Converts the tests of a job file, and collects the `findings` on their readings."""

    def __init__(
        self, form: schema.BalanceFile, balance: Balance, weights: Mapping[str, ReferenceWeight]
    ) -> None:
        self._form, self._balance, self._weights = form, balance, weights
        self.findings: list[Finding] = []

    def tests(self, stage: schema.Stage) -> BalanceTests | None:
        """The tests of one stage; None if it has none."""
        repeatability, eccentricity = [], []
        for place, repeated in _of_stage(self._form.repeatability, "repeatability", stage):
            with located(place=place):
                repeatability.append(self._repeatability(repeated))
        for place, moved in _of_stage(self._form.eccentricity, "eccentricity", stage):
            with located(place=place):
                eccentricity.append(self._eccentricity(moved))
        errors, zero_return = self._errors(stage)
        if not (repeatability or eccentricity or errors):
            return None
        return BalanceTests(
            repeatability=tuple(repeatability),
            eccentricity=tuple(eccentricity),
            errors=errors,
            zero_return_mg=zero_return,
            adjusted=self._balance.adjusted and stage == "as-left",
        )

    def _repeatability(self, table: schema.RepeatabilityTable) -> Repeatability:
        load = self._load(table)
        index = self._range(table, load)
        if len(_present(table.readings)) < 2:
            raise InputError(
                msg("the repeatability cannot be estimated from one reading"),
                msg("Load the balance at least 5 times"),
                code="too-few-repeats",
            )
        indications = self._net(table.readings, _zeros(table.zeros, len(table.readings)), load, index)
        return Repeatability(load_mg=load, indications=indications, range_index=index)

    def _eccentricity(self, table: schema.EccentricityTestTable) -> Eccentricity:
        load, count = self._load(table), len(_present(table.readings))
        index = self._range(table, load)
        if count < 2:
            raise InputError(
                msg("there is no reading off centre"),
                msg("Enter the reading at the centre, then at each other position"),
                code="no-off-centre-reading",
            )
        if table.zeros and table.centres:
            raise InputError(
                msg("zeros and centres belong to different ways of testing"),
                msg("Keep one of the two"),
                code="zeros-with-centres",
            )
        if table.centres and len(table.centres) != count - 1:
            problem = msg(
                "there are {centres} centres for {positions} positions off centre",
                centres=len(table.centres),
                positions=count - 1,
            )
            raise InputError(
                problem, msg("Enter the reading at the centre before each position"), code="centre-count"
            )
        # cg-18 5.3: the load may be tared at the centre, and 6.3-2 needs no zero for the centre.
        tared = abs(table.readings[0].base) <= min(2 * self._d(load, index), load / 10)
        shown = Decimal(0) if tared else load
        if len(table.zeros) == count - 1:
            zeros = [Decimal(0), *(zero.base for zero in table.zeros)]
        else:
            zeros = _zeros(table.zeros, count)
        first, *others = indications = self._net(table.readings, zeros, shown, index, gross=load)
        centres = self._net(table.centres, _zeros((), len(table.centres)), shown, index, gross=load)
        differences = (a - b for a, b in zip(others, centres or [first] * len(others), strict=True))
        return Eccentricity(
            load_mg=load, indications=indications, differences=tuple(differences), range_index=index
        )

    def _errors(self, stage: schema.Stage) -> tuple[tuple[TestLoad, ...], Decimal | None]:
        loadings: list[TestLoad] = []
        replaced = ballast = Decimal(0)  # the nominal values that ballast replaces, and what it shows
        for place, table in _of_stage(self._form.errors, "errors", stage):
            with located(place=place):
                loading = self._loading(table, replaced, ballast)
            loadings.append(loading)
            if loading.substituted is not None:
                replaced, ballast = replaced + _nominal(loading.weights), loading.substituted
        if not loadings or loadings[-1].weights or not loadings[-1].falling:
            return tuple(loadings), None
        last = loadings[-1].indications
        if ballast and abs(last[0]) > ballast / 2:
            return tuple(loadings), None
        # Among the loads, the return to zero would be taken to have the ballast on.
        return tuple(loadings[:-1] if ballast else loadings), sum(last, Decimal(0)) / len(last)

    def _loading(self, table: schema.ErrorsTable, replaced: Decimal, ballast: Decimal) -> TestLoad:
        if table.reading and table.readings:
            raise InputError(
                msg("it has both reading and readings"),
                msg("Keep one of the two"),
                code="conflicting-keys",
            )
        readings = _present((table.reading,) if table.reading else table.readings)
        weights, tare = self._named(table.weights), table.tare.base if table.tare else Decimal(0)
        if tare < 0:
            raise InputError(
                msg("the tare {tare} is negative", tare=table.tare),
                msg("Write it without the minus sign"),
                code="tare-negative",
            )
        if not weights and table.falling and abs(readings[0].base) < ballast / 2:
            replaced = ballast = Decimal(0)
        index = self._range(table, _nominal(weights) + replaced, tare)
        load, zeros = _nominal(weights) + ballast, _zeros(table.zero, len(readings))
        indications = self._net(readings, zeros, load, index)
        substituted = None
        if table.substituted:
            if not weights:
                raise InputError(
                    msg("there are no weights for the ballast to replace"),
                    msg("Name them in weights"),
                    code="ballast-without-weights",
                )
            substituted = table.substituted.base - zeros[-1]
            if abs(substituted - load) > _BALLAST_SHARE * _nominal(weights):
                problem = msg(
                    "substituted = {substituted} is far from the load of {load}",
                    substituted=table.substituted,
                    load=self._shown(load),
                )
                raise InputError(
                    problem,
                    msg("Enter the whole indication with the ballast on, and check its unit"),
                    code="ballast-far-from-load",
                )
        return TestLoad(
            weights=weights,
            indications=indications,
            tare_mg=tare,
            falling=table.falling,
            range_index=index,
            substituted=substituted,
        )

    def _named(self, names: Sequence[str]) -> tuple[ReferenceWeight, ...]:
        for position, name in enumerate(names):
            if name not in self._weights:
                mend = (
                    suggest(name, self._weights) if self._weights else msg("Describe it under [[standards]]")
                )
                raise InputError(
                    msg("there is no weight {name} among the standards", name=quoted(name)),
                    mend,
                    code="unknown-standard",
                )
            if name in names[:position]:
                mend = msg("Give each piece an id of its own under [[standards]]")
                raise InputError(
                    msg("the weight {name} is named twice in one load", name=quoted(name)),
                    mend,
                    code="piece-named-twice",
                )
        return tuple(self._weights[name] for name in names)

    def _load(self, table: schema.RepeatabilityTable | schema.EccentricityTestTable) -> Decimal:
        named = _nominal(self._named(table.weights))
        if table.load and named and table.load.base != named:
            problem = msg(
                "the load is {load}, but its weights add up to {total}",
                load=table.load,
                total=self._shown(named),
            )
            raise InputError(
                problem, msg("Correct load or weights, or leave load out"), code="load-differs-from-weights"
            )
        if not (table.load or named):
            raise InputError(
                msg("the load is missing"), msg('Write load = "…", or weights = ["…"]'), code="load-missing"
            )
        return table.load.base if table.load else named

    def _range(self, table: schema.TestTable, load: Decimal, tare: Decimal = Decimal(0)) -> int | None:
        """The range as stated, from 0, once the load is known to fit it."""
        intervals, index = self._balance.intervals, None if table.range is None else table.range - 1
        if index is not None and not self._balance.multiple_range:
            raise InputError(
                msg("range is for a balance with several ranges"),
                msg("Leave it out"),
                code="key-not-applicable",
            )
        if index is not None and index >= len(intervals):
            raise InputError(
                msg("the balance has no range {number}", number=table.range),
                msg("Use 1 to {count}", count=len(intervals)),
                code="unknown-range",
            )
        if load + tare > (top := intervals[-1 if index is None else index].max_mg):
            shown: object = self._shown(load)
            if tare:
                shown = msg("{load} on a tare of {tare}", load=shown, tare=self._shown(tare))
            problem = msg("the load of {load} is above Max, {max}", load=shown, max=self._shown(top))
            raise InputError(
                problem, msg("Check the load, its unit, and max under [balance]"), code="load-above-max"
            )
        return index

    def _net(
        self,
        readings: Sequence[Quantity],
        zeros: Sequence[Decimal],
        load: Decimal,
        index: int | None,
        *,
        gross: Decimal = Decimal(0),
    ) -> tuple[Decimal, ...]:
        allowed = max(_FAR_SHARE * (gross or load), _FAR_INTERVALS * self._d(gross or load, index))
        for reading, zero in zip(readings, zeros, strict=True):
            if abs(reading.base - zero - load) > allowed:
                raise self._far(reading, zero, load, allowed)
            # Near the top of an interval, the finer of the two that load and reading suggest.
            step = self._balance.service_d_mg or self._d(min(load, abs(reading.base)), index)
            if reading.base % step and not self.findings:
                self.findings.append(finding("reading-finer-than-d", reading=reading, d=self._shown(step)))
        return tuple(reading.base - zero for reading, zero in zip(readings, zeros, strict=True))

    def _far(self, reading: Quantity, zero: Decimal, load: Decimal, allowed: Decimal) -> InputError:
        net = msg("{reading}, less its zero of {zero},", reading=reading, zero=self._shown(zero))
        problem = msg(
            "the reading {reading} is far from the load of {load}",
            reading=net if zero else reading,
            load=self._shown(load),
        )
        for unit in (self._balance.unit, *MASS.factors):
            if load > allowed and abs(MASS.to_base(reading.number, unit) - zero - load) <= allowed:
                return InputError(
                    problem,
                    msg('Check its unit: "{number:f} {unit}" would fit', number=reading.number, unit=unit),
                    code="reading-far-from-load",
                )
        return InputError(
            problem,
            msg("Check the reading, its unit, and the weights that made the load"),
            code="reading-far-from-load",
        )

    def _d(self, load: Decimal, index: int | None) -> Decimal:
        return self._balance.intervals[self._balance.interval_of(load, index)].d_mg

    def _shown(self, mass_mg: Decimal) -> Quantity:
        return written(mass_mg, self._balance.unit)


def _of_stage(tables: Sequence[Test], key: str, stage: schema.Stage) -> Iterator[tuple[str, Test]]:
    for number, table in enumerate(tables, 1):
        if table.stage == stage:
            numbered = msg("{table} entry {number}", table=f"[[{key}]]", number=number)
            yield f"[[{key}]] {quoted(table.id)}" if table.id else numbered, table


def _present(readings: Sequence[Quantity]) -> Sequence[Quantity]:
    if not readings:
        mend = msg("Write them here, name a table with --readings, or take them with `masscal weigh`")
        raise InputError(msg("this test has no readings"), mend, code="test-has-no-readings")
    return readings


def _nominal(weights: Sequence[ReferenceWeight]) -> Decimal:
    return sum((weight.nominal.base for weight in weights), Decimal(0))


def _zeros(zeros: Sequence[Quantity], count: int) -> list[Decimal]:
    """One for each reading (cg-18 4.4.1-1a), or the mean of those before and after it (4.4.1-1b)."""
    seen = [zero.base for zero in zeros] or [Decimal(0)]
    if len(seen) == count + 1:
        return [(before + after) / 2 for before, after in pairwise(seen)]
    if len(seen) not in (1, count):
        mend = msg("Enter one zero before each reading, and optionally one more after the last")
        raise InputError(
            msg("there are {zeros} zeros for {readings} readings", zeros=len(seen), readings=count),
            mend,
            code="zero-count",
        )
    return seen * (count // len(seen))
