"""The tests of a balance at a terminal. Each prompt for a loading starts with "Place"."""

import sys

from masscal.balances.calculation.job import Balance
from masscal.balances.weighing.plan import PlannedTest
from masscal.balances.weighing.session import doubtful
from masscal.metrology.indications import written
from masscal.ui.terminal import printable, say, warn
from masscal.weights.commands.dialogue import TerminalDialogue
from schemes.bench import Bench
from schemes.loading_series import LoadingSeries


class BalanceDialogue(TerminalDialogue):
    """Prompts for a balance's tests, which are series of loadings and not cycles."""

    def weigh_test(self, planned: PlannedTest, run: LoadingSeries, bench: Bench, balance: Balance) -> None:
        """Prompt for each loading of a test, and warn of an indication far from its load."""
        notes = [*["as found"] * planned.as_found, *[f"in range {planned.range}"] * bool(planned.range)]
        say(printable(f"Test {', '.join([*planned.names, *notes])}"), bold=True)
        while step := run.step:
            placing = planned.placings[step.loading - 1]
            prompt = f"Place {placing.words}   ({placing.weight}, loading {step.loading} of {step.loadings})"
            outcome = run.take(bench, self._load(prompt, typed=not bench.comparator))
            self._status("")
            if reading := outcome.reading:
                mark = " (simulated)" if reading.source == "simulator" else ""
                say(f"  {placing.role} = {reading.indication.value:f} {reading.indication.unit}{mark}")
            if outcome.broken:
                say(f"  The series is left out and starts again: {outcome.broken}.")
            if outcome.completed:
                self._review(run, outcome.completed, balance)
            sys.stdout.flush()

    def _review(self, run: LoadingSeries, cycle: str, balance: Balance) -> None:
        doubts = list(doubtful(run.readings, balance))
        for placing, net in doubts:
            shown, load = (written(mass, balance.unit) for mass in (net, placing.nominal_mg))
            warn(f"{placing.weight} shows {shown} for a load of {load}. Check the weights and the unit.")
        if doubts and self.interactive:
            self._offer_repeat(run, [cycle], "far-from-the-load")
