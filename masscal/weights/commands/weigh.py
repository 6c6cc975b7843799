"""What `masscal weigh` does with its options: each comparator of the job in turn."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import comparators
from masscal.core.errors import MasscalError, located, quoted
from masscal.core.rounding import format_quantity, mass_figure
from masscal.core.translation import msg
from masscal.inputs import values
from masscal.inputs.air import AirTable
from masscal.inputs.forms import check, read_toml
from masscal.inputs.jobfile import resolve_path, usual_readings
from masscal.inputs.journal import Journal
from masscal.inputs.output import write_atomically
from masscal.inputs.schema import ComparatorTable
from masscal.inputs.weigh_request import WeighRequest
from masscal.metrology.weighing import SENSORS
from masscal.ui.bench import instruments
from masscal.ui.record_options import act, open_record
from masscal.ui.terminal import LANGUAGE, print_table, printable, say, warn
from masscal.weights.calculation.climate import readings_need_air
from masscal.weights.calculation.job import Job
from masscal.weights.commands.dialogue import TerminalDialogue
from masscal.weights.jobfile.build import build_job
from masscal.weights.jobfile.schema import JobFile
from masscal.weights.weighing import session, trial
from masscal.weights.weighing.air import air_to_type
from schemes.bench import Bench
from schemes.run import Run
from schemes.turntable import HandlerSettings, weigh_unattended

if TYPE_CHECKING:
    from masscal.weights.record.bench import RecordedJob

RECONNECT_TIMEOUT = 120.0  # s to find a cable and plug it back in


def weigh(request: WeighRequest) -> None:
    """Take the readings of a job of weights, into a file or, with --lab, into the record."""
    if request.lab is None:
        TerminalSession(request, request.readings).run()
        return
    from masscal.record.jobs.composition import compose
    from masscal.ui.job_files import store_for_weighing
    from masscal.weights.record import bench

    with open_record(request.lab) as record:
        job, readings = store_for_weighing(record, request, compose)
        recorded = bench.ready(record, act(request.by or job.form.job.operator, request.why), job.id)
        for finding in recorded.checks:
            warn(finding.text(LANGUAGE.get()))
        TerminalSession(request, readings, recorded).run()


class TerminalSession:
    """One run of `masscal weigh` on weights. With a `recorded` job, `readings` only gets a copy."""

    def __init__(
        self, request: WeighRequest, readings: Path | None, recorded: "RecordedJob | None" = None
    ) -> None:
        self.request, self.path, self.readings, self.recorded = request, request.path, readings, recorded
        self.choice = session.Choice(
            weights=request.weights,
            comparators=request.comparators,
            cycles=request.cycles,
            before_adjustment=request.before_adjustment,
            repeatability=request.repeatability,
        )

    def run(self) -> None:
        """Weigh what is left on each comparator in turn, then print a summary and the next step."""
        with located(file=str(self.path)):
            form = self.recorded.form if self.recorded else check(JobFile, read_toml(self.path))
            job = self.recorded.job if self.recorded else build_job(form, self.path.parent)
            wanted = {weight.comparator.id for weight in session.chosen_weights(job, self.choice)}
            tables = [
                session.overridden(t, **self.request.overrides) for t in form.comparators if t.id in wanted
            ]
            for table in () if self.request.simulate else tables:
                instruments.check_comparator(table, form.protocols)
        if self.request.overrides["port"] and len(tables) > 1:
            warn(f"--port applies to all of {', '.join(sorted(wanted))}. --comparator picks one of them.")
        with ExitStack() as stack:
            if self.recorded:
                stack.enter_context(self.recorded.holding([table.id for table in tables]))
            journal = self._journal(form, stack)
            target = journal.name
            with located(file=str(self.path)):
                runs = session.remaining_runs(
                    form, job, self.choice, recorded=journal.content(), name=target, store=journal.append
                )
            if done := sum(t.count for run in runs if not run.starts_over for t in run.tallies.values()):
                say(printable(f"Resuming {target}: {done} complete cycle{'s' * (done > 1)} on file."))
            with resumable(target):
                for table in tables:
                    if own := [run for run in runs if run.comparison.comparator == table.id]:
                        self._weigh_on(table, own, form, job, journal)
        self._conclude(runs, target, form, "design" if job.design else "calibrate")

    def _journal(self, form: JobFile, stack: ExitStack) -> "Journal | RecordedJob":
        if self.recorded is None or self.choice.repeatability:
            return stack.enter_context(Journal(self._target(form)))
        if self.readings is None:
            return self.recorded
        copy = stack.enter_context(Journal(self.readings))
        self.recorded.take_over(copy.content(), copy.name)
        return replace(self.recorded, copy=copy)

    def _target(self, form: JobFile) -> Path:
        if self.readings:
            return self.readings
        if self.choice.repeatability:
            return usual_readings(
                self.path, "simulated-repeatability" if self.request.simulate else "repeatability"
            )
        if self.request.simulate and not self.request.trial:
            return usual_readings(self.path, "simulated")
        return (
            resolve_path(self.path.parent, form.job.readings)
            if form.job.readings
            else usual_readings(self.path)
        )

    def _weigh_on(
        self,
        table: ComparatorTable,
        runs: list[Run],
        form: JobFile,
        job: Job,
        journal: "Journal | RecordedJob",
    ) -> None:
        if not any(run.step for run in runs):
            return
        dialogue, air, simulation = TerminalDialogue(ignore_eof=self.request.trial), form.air, None
        with ExitStack() as stack, located(file=str(self.path)):
            if self.request.simulate:
                simulation = stack.enter_context(trial.simulated(job, table, air, self.request.seed))
                table, air = simulation.table, simulation.air
            bench = stack.enter_context(closing(instruments.open_bench(table, air, form.protocols)))
            if self.recorded and self.choice.repeatability and bench.simulated:
                self.recorded.refuse_simulated_test()
            if self.recorded and self.choice.repeatability:
                with located(place="--cycles"):
                    values.whole(runs[0].comparison.cycles, 5, 100_000)  # what the register will accept
            session.refuse_mixing(journal.content(), journal.name, simulated=bench.simulated)
            bench.watcher, bench.typed_air, dialogue.unit = dialogue, self.request.air, table.unit
            if dialogue.interactive:
                bench.timing = replace(bench.timing, reconnect=RECONNECT_TIMEOUT)
            say(printable(f"Comparator {table.id}: {str(bench.identity) or table.protocol}"), bold=True)
            for warning in instruments.identity_warnings(bench, table, air):
                warn(warning)
            unmeasured = self._air_to_type(job, air, bench, interactive=dialogue.interactive)

            stack.enter_context(instruments.instrument_errors(msg("comparator {id}", id=quoted(table.id))))
            if table.handler:
                assert bench.comparator is not None
                if unmeasured:
                    bench.typed_air = dialogue.air(unmeasured, self.request.air)
                if simulation:
                    simulation.prepare(runs[0].comparison)
                routine = HandlerSettings(**dict(table.handler))
                routine = (
                    routine if self.request.delay is None else replace(routine, delay=self.request.delay)
                )
                handler = comparators.open_handler(bench.comparator)
                weigh_unattended(
                    runs, bench, handler, routine, fill=dialogue.fill, tell=dialogue.show, observer=dialogue
                )
                return
            for run in (run for run in runs if run.step):
                say(printable(_heading(run)), bold=True)
                if unmeasured:
                    bench.typed_air = dialogue.air(unmeasured, self.request.air)
                if simulation:
                    simulation.prepare(run.comparison)
                dialogue.weigh(run, bench)

    def _air_to_type(self, job: Job, air: AirTable, bench: Bench, *, interactive: bool) -> tuple[str, ...]:
        """The quantities to ask for. Warns of those that nobody is there to type."""
        lacking = air_to_type(job, air, bench)
        if not lacking and self.recorded and not (bench.stations or bench.typed_air or air.logged):
            lacking = SENSORS if readings_need_air(job) else ()
        if lacking and not interactive:
            what = "air" if lacking == SENSORS else " and ".join(lacking)
            warn(f"The {what} is not recorded. Use --temperature, --pressure and --humidity, or a station.")
        return lacking if interactive else ()

    def _conclude(self, runs: list[Run], target: str, form: JobFile, command: str) -> None:
        def figure(mass: float | None, digits: int) -> str:
            return "" if mass is None else format_quantity(mass_figure(mass, digits), signed=digits > 2)

        say()
        tallies = [(run.comparison, weight, tally) for run in runs for weight, tally in run.tallies.items()]
        print_table(
            (
                "Comparator",
                "Comparison" if command == "design" else "Weight",
                ">Cycles",
                ">Mean B − A",
                ">s",
                ">Repeatability",
            ),
            [
                (
                    c.comparator,
                    weight,
                    str(t.count),
                    "circular" if c.circular else figure(t.mean, 4),
                    "" if c.circular else figure(t.spread, 2),
                    figure(c.repeatability, 2),
                )
                for c, weight, t in tallies
            ],
        )
        say()
        say(printable(f"The readings are in {target}."))
        if self.choice.repeatability and self.recorded:
            self.recorded.keep_repeatability(runs, Path(target))
            say("The test is saved in the record, and shown on its comparator's control chart.")
        elif self.choice.repeatability:
            for comparison, weight, tally in tallies:
                if tally.spread:
                    stated = f'{{ u = "{mass_figure(tally.spread, 3)}", dof = {tally.count - 1} }}'
                    say(printable(f"For {comparison.comparator} at {weight}: repeatability = {stated}"))
                else:
                    say(
                        printable(
                            f"For {comparison.comparator} at {weight}: no scatter shows at this resolution."
                        )
                    )
        elif self.request.trial:
            self._finish_trial(Path(target))
        elif self.recorded:
            say(printable(f"Next: masscal lab calculate {self.recorded.job.id}"))
        else:
            usual = (
                resolve_path(self.path.parent, form.job.readings)
                if form.job.readings
                else usual_readings(self.path)
            )
            say(
                printable(
                    f"Next: masscal {command} {self.path}{f' --readings {target}' * (Path(target) != usual)}"
                )
            )

    def _finish_trial(self, target: Path) -> None:
        from masscal.weights.commands.results import print_results
        from masscal.weights.documents import outputs
        from masscal.weights.files import calibrate_file

        result, pdf = calibrate_file(self.path, target), self.path.with_name("certificate.pdf")
        with located(file=str(pdf)):
            content = outputs.pdf(result)
        write_atomically(pdf, content)
        say(f"\nThis is what `masscal calibrate {self.path} --pdf {pdf}` prints:\n")
        print_results(result)
        say(f"\nWrote {pdf} as a DRAFT, as is every certificate from simulated readings.")


def _heading(run: Run) -> str:
    comparison, names = run.comparison, ", ".join(run.comparison.weights)
    if not comparison.of_design:
        return f"Weight {names}"
    sides = "; ".join(f"{side} is {' + '.join(pieces)}" for side, pieces in comparison.sides.items())
    return f"{'Circular weighing' if comparison.circular else 'Comparison'} {names}: {sides}"


@contextmanager
def resumable(target: str) -> Iterator[None]:
    """Add to an error or an interruption that the readings are saved in `target`, and how to resume."""
    advice = msg(
        "Every reading that was shown is in {file}, and the same command resumes from there.", file=target
    )
    try:
        yield
    except (EOFError, KeyboardInterrupt):
        raise MasscalError(msg("stopped before the end."), advice, code="weighing-interrupted") from None
    except MasscalError as error:
        raise MasscalError(msg("{error}", error=error), advice, code=error.code) from None
