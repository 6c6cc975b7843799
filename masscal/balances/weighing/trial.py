"""A simulated balance in this process, reached over loopback like a real one."""

import random
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal

from comparators.simulator import Behaviour, Piece, SimulatedComparator, serve
from comparators.simulator.pan import FINEST
from masscal.balances.calculation.job import Balance
from masscal.balances.jobfile.schema import BalanceFile

_SPAN_ERROR = 3  # scale intervals at Max, at most
_NOISE = 0.6  # scale intervals


@contextmanager
def simulated(form: BalanceFile, balance: Balance, masses: Mapping[str, Decimal], seed: int) -> Iterator[str]:
    """Serve a simulated balance that speaks mt-sics, and yield its port.

    The weights are as certified, and the span error is invented.
    """
    limit = _SPAN_ERROR * float(balance.intervals[-1].d_mg / balance.max_mg)
    span = 1 + random.Random(seed).uniform(-limit, limit)
    errors = {table.id: table.error.value for table in form.standards if table.error}
    pieces = {name: Piece((float(mass) + errors.get(name, 0)) * span) for name, mass in masses.items()}

    def behaviour(load: list[str]) -> Behaviour:
        d = balance.intervals[balance.interval_of(sum((masses[name] for name in load), Decimal(0)))].d_mg
        step = (balance.service_d_mg or d).normalize()
        if len(step.as_tuple().digits) > 1:  # such as 0.01 lb, for which a frame in grams has no room
            step = Decimal(10) ** step.adjusted()
        unit = "kg" if balance.unit in ("kg", "t") else "g"
        return Behaviour(max(step, FINEST), unit, noise=_NOISE * float(d), seed=seed)

    device = SimulatedComparator("mt-sics", pieces, behaviour([]))
    device.behaviour_for = behaviour
    with serve(device) as served:
        yield served.url
