"""What `masscal weigh` does with its options: each comparator of the job in turn."""

import sys
from collections.abc import Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

import comparators
from masscal.core import resources
from masscal.core.errors import MasscalError, located, quoted
from masscal.core.rounding import format_quantity, mass_figure
from masscal.core.translation import msg
from masscal.inputs.forms import check, read_toml
from masscal.inputs.jobfile import beside, usual_readings
from masscal.inputs.journal import Journal
from masscal.inputs.output import unwritable, write_whole
from masscal.inputs.schema import ComparatorTable
from masscal.ui.bench import instruments
from masscal.ui.terminal import print_table, printable, say
from masscal.weights.calculation.climate import readings_need_air
from masscal.weights.calculation.job import Job
from masscal.weights.commands.dialogue import TerminalDialogue, warn
from masscal.weights.jobfile.build import build_job
from masscal.weights.jobfile.schema import JobFile
from masscal.weights.weighing import session, trial
from schemes.run import Run
from schemes.turntable import Routine, weigh_unattended

if TYPE_CHECKING:
    from masscal.weights.record.bench import RecordedJob

PATIENCE_OF_A_PERSON = 120.0  # s to find a cable and plug it back in


def trial_job() -> Path:
    """An invented job in a new folder."""
    for n in count(1):
        folder = Path("masscal-trial" if n == 1 else f"masscal-trial-{n}")
        try:
            folder.mkdir()
            break
        except FileExistsError:
            continue
        except OSError as error:
            raise unwritable(folder, error) from None
    write_whole(folder / "job.toml", resources.text("trial_job.toml").encode())
    return folder / "job.toml"


@dataclass(frozen=True, kw_only=True)
class TerminalSession:
    path: Path
    readings: Path | None
    choice: session.Choice
    options: Mapping[str, object]  # keys of a comparator that the command line replaces
    air: comparators.Climate | None
    delay: float | None
    simulate: bool
    seed: int
    trial: bool
    recorded: "RecordedJob | None" = None

    def hold(self) -> None:
        with located(file=str(self.path)):
            form = self.recorded.form if self.recorded else check(JobFile, read_toml(self.path))
            job = self.recorded.job if self.recorded else build_job(form, self.path.parent)
            wanted = {weight.comparator.id for weight in session.chosen_weights(job, self.choice)}
            tables = [session.overridden(t, **self.options) for t in form.comparators if t.id in wanted]
            for table in () if self.simulate else tables:
                instruments.check_comparator(table)
        if self.options["port"] and len(tables) > 1:
            warn(f"--port stands for all of {', '.join(sorted(wanted))}. --comparator picks one of them.")
        with ExitStack() as stack:
            if self.recorded:
                stack.enter_context(self.recorded.holding([table.id for table in tables]))
            journal = self._journal(form, stack)
            target = journal.name
            with located(file=str(self.path)):
                runs = session.remaining_runs(
                    form, job, self.choice, recorded=journal.content(), name=target, store=journal.append
                )
            if kept := sum(t.count for run in runs if not run.starts_over for t in run.tallies.values()):
                say(printable(f"Going on with {target}: {kept} complete cycle{'s' * (kept > 1)} on file."))
            try:
                for table in tables:
                    if own := [run for run in runs if run.comparison.comparator == table.id]:
                        self._at(table, own, form, job, journal)
            except (EOFError, KeyboardInterrupt):
                raise MasscalError(
                    msg("stopped before the end. {target}", target=how_to_resume(target)),
                    code="weigh-stopped-before-end",
                ) from None
            except MasscalError as error:
                raise MasscalError(f"{error} {how_to_resume(target)}", code="weigh-2") from None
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
            return usual_readings(self.path, "simulated-repeatability" if self.simulate else "repeatability")
        if self.simulate and not self.trial:
            return usual_readings(self.path, "simulated")
        return beside(self.path.parent, form.job.readings) if form.job.readings else usual_readings(self.path)

    def _at(
        self,
        table: ComparatorTable,
        runs: list[Run],
        form: JobFile,
        job: Job,
        journal: "Journal | RecordedJob",
    ) -> None:
        if not any(run.step for run in runs):
            return
        dialogue, air, simulation = TerminalDialogue(goes_on=self.trial), form.air, None
        with ExitStack() as stack, located(file=str(self.path)):
            if self.simulate:
                simulation = stack.enter_context(trial.simulated(job, table, air, self.seed))
                table, air = simulation.table, simulation.air
            bench = stack.enter_context(closing(instruments.open_bench(table, air)))
            session.refuse_mixing(journal.content(), journal.name, simulated=bench.simulated)
            bench.watcher, bench.typed_air, dialogue.unit = dialogue, self.air, table.unit
            if dialogue.person:
                bench.timing = replace(bench.timing, reconnect=PATIENCE_OF_A_PERSON)
            say(printable(f"Comparator {table.id}: {str(bench.identity) or table.protocol}"), bold=True)
            for warning in instruments.strangers(bench, table, air):
                warn(warning)
            unmeasured = not (bench.station or self.air) and (trial.lacks_air(job) or bool(air.protocol))
            wanted = bool(self.recorded) and not (bench.station or self.air) and readings_need_air(job)
            # A program that pipes in the readings of such a job expects no question about the air.
            unmeasured |= wanted and sys.stdin.isatty()
            if (unmeasured and not dialogue.person) or (wanted and not unmeasured):
                warn("The air is not recorded. Give --temperature, --pressure and --humidity, or a station.")

            stack.enter_context(instruments.faults_of(f"comparator {quoted(table.id)}"))
            if table.handler:
                assert bench.comparator is not None
                if unmeasured and dialogue.person:
                    bench.typed_air = dialogue.air()
                if simulation:
                    simulation.prepare(runs[0].comparison)
                routine = Routine(**dict(table.handler))
                routine = routine if self.delay is None else replace(routine, delay=self.delay)
                handler = comparators.open_handler(bench.comparator)
                weigh_unattended(runs, bench, handler, routine, fill=dialogue.fill, tell=dialogue.show)
                return
            for run in (run for run in runs if run.step):
                say(printable(_heading(run)), bold=True)
                if unmeasured and dialogue.person:
                    bench.typed_air = dialogue.air()
                if simulation:
                    simulation.prepare(run.comparison)
                dialogue.weigh(run, bench)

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
            say("The record has the test, on the chart of its comparator.")
        elif self.choice.repeatability:
            for comparison, weight, tally in tallies:
                if tally.spread:
                    stated = f'{{ u = "{mass_figure(tally.spread, 3)}", dof = {tally.count - 1} }}'
                    say(printable(f"For {comparison.comparator} at {weight}: repeatability = {stated}"))
                else:
                    say(
                        printable(
                            f"For {comparison.comparator} at {weight}: no scatter shows in these digits."
                        )
                    )
        elif self.trial:
            self._finish_trial(Path(target))
        elif self.recorded:
            say(printable(f"Next: masscal lab calculate {self.recorded.job.id}"))
        else:
            usual = (
                beside(self.path.parent, form.job.readings)
                if form.job.readings
                else usual_readings(self.path)
            )
            say(
                printable(
                    f"Next: masscal {command} {self.path}{f' --readings {target}' * (Path(target) != usual)}"
                )
            )

    def _finish_trial(self, target: Path) -> None:
        from masscal import api
        from masscal.weights.commands.results import print_results

        result, pdf = api.calibrate(self.path, readings=target), self.path.with_name("certificate.pdf")
        result.write_pdf(pdf)
        say(f"\nThis is what `masscal calibrate {self.path} --pdf {pdf}` gives:\n")
        print_results(result)
        say(f"\nWrote {pdf} as a DRAFT, as is every certificate from simulated readings.")


def _heading(run: Run) -> str:
    comparison, names = run.comparison, ", ".join(run.comparison.weights)
    if not comparison.of_design:
        return f"Weight {names}"
    sides = "; ".join(f"{side} is {' + '.join(pieces)}" for side, pieces in comparison.sides.items())
    return f"{'Circular weighing' if comparison.circular else 'Comparison'} {names}: {sides}"


def how_to_resume(target: str) -> str:
    return f"Every reading that was shown is in {target}, and the same command goes on from there."
