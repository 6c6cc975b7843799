"""The run loop at a terminal. A line that starts with "Place" is a prompt, and no other line does."""

import math
import sys
from collections.abc import Sequence
from dataclasses import replace

from comparators import Climate, Indication
from masscal.core.errors import InputError
from masscal.core.rounding import exact, format_number, format_quantity, mass_figure
from masscal.core.translation import msg
from masscal.metrology.weighing import SENSORS
from masscal.ui.bench import instruments
from masscal.ui.bench.rows import typed_reading
from masscal.ui.terminal import print_findings, printable, say, warn
from masscal.weights.weighing.doubts import doubts
from schemes.bench import Bench, BenchObserver
from schemes.comparison import BenchComparison, change
from schemes.progress import PositionProblem, RunProgress, UnattendedObserver
from schemes.run import Outcome, Run, Step
from schemes.turntable import Positions

_AIR_UNITS = dict(zip(SENSORS, ("°C", "hPa", "%"), strict=True))
_PHASES = {
    "checking": "Checking each position; please stay",
    "delay": "The positions are checked, and you may leave",
    "centring": "Centring",
    "pre-runs": "Timing the moves, then the pre-runs",
}


class TerminalDialogue(BenchObserver, UnattendedObserver):
    """Prompts and progress. With `ignore_eof`, for a trial only, the end of input answers every prompt."""

    def __init__(self, *, ignore_eof: bool = False) -> None:
        self.interactive = sys.stdin is not None and sys.stdin.isatty()
        self.unit: str | None = None
        self._ignore_eof = ignore_eof
        self._phase = ""
        self._on_pan: tuple[str, ...] = ()
        self._offered: set[tuple[str, str, tuple[str, ...]]] = set()

    def waiting(self, seconds_left: float) -> None:
        """Count down the settling time on the status line."""
        self._status(f"settling, {math.ceil(seconds_left)} s")

    def live(self, indication: Indication) -> None:
        """Show an indication on the status line, without recording it."""
        self._status(f"{indication.value:f} {indication.unit or ''}")

    def trouble(self, message: str) -> None:
        """Replace the status line with a warning."""
        self._status("")
        warn(message)

    def weigh(self, run: Run, bench: Bench) -> None:
        """Prompt for each remaining loading of a run, and take its reading."""
        if run.starts_over:
            say("  It was interrupted, so it starts again from its first round.")
        while step := run.step:
            run.rest(bench)
            if run.comparison.of_design:
                self._tell_change(step.load.pieces)
            typed = self._place(step, run.comparison, typed=bench.comparator is None)
            outcome = run.take(bench, typed)
            self.show(run, outcome, offer=self.interactive)

    def fill(self, positions: Positions) -> None:
        """Wait until the operator has put the pieces on the weight handler."""
        places = ", ".join(f"{' + '.join(pieces)} at position {n}" for pieces, n in positions.items())
        self._ask(f"Place {places}, then press Enter")

    def misplaced(self, problems: Sequence[PositionProblem]) -> bool:
        """Let a person correct the positions. A script's run ends."""
        if not self.interactive:
            return super().misplaced(problems)
        for problem in problems:
            self.trouble(problem.message)
        answer = self._ask("Correct the positions and press Enter, or type ignore to weigh them as they are:")
        return answer.casefold() != "ignore"

    def progress(self, progress: RunProgress) -> None:
        """Print each new phase, and the count of cycles with the expected end."""
        self._status("")
        end = f"expected end {progress.end:%Y-%m-%d %H:%M}" if progress.end else ""
        if progress.phase == "weighing":
            say(f"  {progress.done} of {progress.total} cycles done; {end}")
        elif progress.phase != self._phase:
            say(f"  {_PHASES[progress.phase]}{f'; {end}' if end else ''}")
        self._phase = progress.phase
        sys.stdout.flush()

    def show(self, run: Run, outcome: Outcome, *, offer: bool = False) -> None:
        """Print a reading and any cycle that it completes. With `offer`, ask to repeat a doubtful one."""
        self._status("")
        if reading := outcome.reading:
            value = f"{reading.indication.value:f} {reading.indication.unit}"
            say(f"  {reading.load.label} = {value}{' (simulated)' if reading.source == 'simulator' else ''}")
        if outcome.broken:
            what = "circular weighing" if run.comparison.circular else "cycle"
            say(f"  The {what} is left out and starts again: {outcome.broken}.")
        for weight in run.tallies if outcome.completed else ():
            self._summarise(run, weight, outcome.completed)
        for weight in run.tallies if outcome.completed else ():
            for doubt, cycles in doubts(run, weight):
                if (key := (weight, doubt.code, cycles)) not in self._offered:
                    self._offered = {each for each in self._offered if each[:2] != key[:2]} | {key}
                    print_findings([(weight, doubt)])
                    if offer and cycles:
                        self._offer_repeat(run, cycles, doubt.code)
        sys.stdout.flush()

    def air(self, names: tuple[str, ...], known: Climate | None) -> Climate:
        """Ask for these quantities, each until it is plausible, and add them to the known ones."""
        texts = {}
        for name in names:
            while name not in texts:
                text = self._ask(f"Air {name} in {_AIR_UNITS[name]}, as the sensor shows it:")
                try:
                    if getattr(instruments.typed_air({name: text}), name) is not None:
                        texts[name] = text
                except InputError as error:
                    warn(str(error))
        typed = instruments.typed_air(texts)
        return replace(known, **{name: getattr(typed, name) for name in names}) if known else typed

    def _tell_change(self, pieces: tuple[str, ...]) -> None:
        moved = change(self._on_pan, pieces)
        moves = {"take off": moved.off, "leave": moved.kept, "put on": moved.on}
        text = "; ".join(f"{verb} {' + '.join(names)}" for verb, names in moves.items() if names)
        if not self._on_pan:
            text = f"clear the pan; {text}"
        elif not (moved.off or moved.on):
            text = "lift the load and put it back"
        say(printable(f"  Now {text}."))
        self._on_pan = pieces

    def _place(self, step: Step, comparison: BenchComparison, *, typed: bool) -> Indication | None:
        load = step.load
        role = "" if comparison.of_design else {"A": ", the standard", "B": ", the weight"}[load.side]
        prompt = (
            f"Place {load.label}{role}: {' + '.join(load.pieces)}   "
            f"({_cycle(comparison)} {step.cycle} of {step.cycles}, "
            f"loading {step.loading} of {step.loadings})"
        )
        return self._load(prompt, typed=typed)

    def _load(self, prompt: str, *, typed: bool) -> Indication | None:
        """Waits until the load is on the pan. A typed reading is asked for until it can be read."""
        if not typed:
            self._ask(f"{prompt}, then press Enter")
            return None
        unit = f"in {self.unit}" if self.unit else "with its unit"
        while True:
            answer = self._ask(f"{prompt}, then type the reading {unit}")
            try:
                quantity = typed_reading(answer, self.unit)
            except InputError as error:
                if not self.interactive:
                    error.file = msg("standard input")
                    raise
                warn(str(error))
            else:
                self.unit = quantity.unit
                return instruments.indication_of(quantity)

    def _summarise(self, run: Run, weight: str, cycle: str) -> None:
        tally = run.tallies[weight]
        differences = ", ".join(
            f"{side} − A = {format_number(exact(difference), signed=True)} mg"
            for side, difference in tally.latest[-1].against_a(run.comparison).items()
        )
        text = f"  {_cycle(run.comparison).capitalize()} {cycle} of {weight}: {differences}"
        if run.comparison.circular:
            text += ", drift included"
        elif tally.spread is not None:
            text += f"; s = {format_quantity(mass_figure(tally.spread, 2))} over {tally.count} cycles"
        say(printable(text), bold=True)

    def _offer_repeat(self, run: Run, cycles: Sequence[str], code: str) -> None:
        what = "the circular weighing" if run.comparison.circular else f"cycle {', '.join(cycles)}"
        question = f"Repeat {what}? Enter keeps it; to repeat it, type the reason or y:"
        answer = self._ask(question).strip()
        if answer.casefold() not in ("", "n", "no", "non"):
            short = answer.casefold() in ("y", "yes", "o", "oui")
            for cycle in cycles:
                run.repeat(cycle, code.replace("-", " ") if short else answer)

    def _ask(self, prompt: str) -> str:
        if self.interactive:
            _forget_typeahead()
        print(printable(prompt), flush=True)
        line = sys.stdin.buffer.readline(1000) if sys.stdin else b""
        if not line and not self._ignore_eof:
            raise EOFError
        try:
            return line.decode(sys.stdin.encoding).strip() if line else ""
        except UnicodeDecodeError:
            return line.decode("cp1252", errors="replace").strip()

    def _status(self, text: str) -> None:
        if sys.stderr.isatty():
            print(f"\r  {text:<40}\r", end="", file=sys.stderr, flush=True)


def _cycle(comparison: BenchComparison) -> str:
    return "round" if comparison.circular else "cycle"


def _forget_typeahead() -> None:
    """A foot switch that bounced would otherwise answer this prompt before the load has changed."""
    if sys.platform == "win32":
        import msvcrt

        while msvcrt.kbhit():
            msvcrt.getwch()
    else:
        import termios

        termios.tcflush(sys.stdin, termios.TCIFLUSH)
