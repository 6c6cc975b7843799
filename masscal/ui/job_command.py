"""The options and the steps that every command from a job file to its result has in common."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Any, Concatenate, NoReturn

from masscal.core.errors import located
from masscal.ui import options
from masscal.ui.record_options import By, MaybeLab, Why, act, open_record
from masscal.ui.terminal import JsonOption

if TYPE_CHECKING:
    from masscal.documents.protocols import CalibrationResult
    from masscal.ui.outputs import Outputs

_INPUTS = 4  # a command's own options are listed after job, readings, sheet and layout


@dataclass(frozen=True)
class JobOptions:
    """The shared options, in the order in which --help lists them."""

    job: options.JobFile
    readings: options.Readings = None
    sheet: options.Sheet = None
    layout: options.TableLayout = None
    pdf: options.CertificatePdf = None
    dcc: options.Dcc = None
    xlsx: options.Xlsx = None
    language: options.MaybeLanguage = None
    annex: options.Annex = None
    budgets: options.Budgets = False
    lab: MaybeLab = None
    by: By = ""
    why: Why = ""
    json: JsonOption = False

    def outputs(self) -> "Outputs":
        """Where the result goes. A file that must not be overwritten is refused here."""
        from masscal.ui.outputs import Outputs

        return Outputs(
            pdf=self.pdf,
            dcc=self.dcc,
            xlsx=self.xlsx,
            job=self.job,
            readings=self.readings,
            language=self.language.value if self.language else None,
            annex=self.annex,
            budgets=self.budgets,
            json=self.json,
        )

    def run(
        self,
        calculate: Callable[[], "CalibrationResult"],
        require: Callable[[Mapping[str, Any]], None],
        seed: int | None = None,
    ) -> NoReturn:
        """Write the result of `calculate`, and exit.

        With --lab the record calculates instead, by Monte Carlo too if there is a `seed`. Before that,
        `require` refuses the tables of a job file that is meant for another command.
        """
        outputs = self.outputs()
        if self.lab is None:
            outputs.write(calculate())
        from masscal.inputs.forms import read_toml
        from masscal.ui.job_files import calibrate_in_record

        with located(file=str(self.job)):
            require(read_toml(self.job))
        with open_record(self.lab) as record:
            audit = act(self.by, self.why)
            calculation = calibrate_in_record(
                record, audit, self.job, self.readings, self.sheet, seed, self.layout
            )
        outputs.write(calculation.result, calculation)


def job_command(
    *, without: tuple[str, ...] = ()
) -> Callable[[Callable[Concatenate[JobOptions, ...], None]], Callable[..., None]]:
    """Add the fields of `JobOptions` to a command's own options. It receives them as its first argument."""
    shared = {name: p for name, p in inspect.signature(JobOptions).parameters.items() if name not in without}

    def decorate(function: Callable[Concatenate[JobOptions, ...], None]) -> Callable[..., None]:
        @wraps(function)
        def command(**given: Any) -> None:
            function(JobOptions(**{name: given.pop(name) for name in shared}), **given)

        parameters = list(shared.values())
        parameters[_INPUTS:_INPUTS] = list(inspect.signature(function).parameters.values())[1:]
        # typer reads a command's options from these two.
        vars(command)["__signature__"] = inspect.Signature(parameters)
        command.__annotations__ = {each.name: each.annotation for each in parameters}
        return command

    return decorate
