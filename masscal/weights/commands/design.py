"""masscal design"""

from typing import Annotated

import typer

from masscal.ui import options
from masscal.ui.record_options import By, MaybeLab, Why
from masscal.ui.terminal import JsonOption


def design(
    job: options.JobFile,
    readings: options.Readings = None,
    sheet: options.Sheet = None,
    plan: Annotated[
        bool, typer.Option("--plan", help="List the comparisons and predict each U, before weighing.")
    ] = False,
    monte_carlo: options.MonteCarlo = False,
    seed: options.Seed = 1,
    pdf: options.CertificatePdf = None,
    dcc: options.Dcc = None,
    xlsx: options.Xlsx = None,
    language: options.MaybeLanguage = None,
    annex: options.Annex = None,
    budgets: options.Budgets = False,
    lab: MaybeLab = None,
    by: By = "",
    why: Why = "",
    json: JsonOption = False,
) -> None:
    """Calibrate weights by a weighing design. The job has comparisons or series."""
    from masscal import api
    from masscal.ui.outputs import Outputs

    if plan:
        from masscal.weights.commands.design_plan import show_plan

        unused = {"--readings": readings, "--sheet": sheet, "--monte-carlo": monte_carlo, "--pdf": pdf}
        unused |= {"--dcc": dcc, "--xlsx": xlsx, "--lab": lab}
        options.refuse_given(unused, "--plan reads the job file alone, so it takes no {}")
        show_plan(job, json=json)
        return
    outputs = Outputs(
        pdf=pdf,
        dcc=dcc,
        xlsx=xlsx,
        job=job,
        readings=readings,
        language=language.value if language else None,
        annex=annex,
        budgets=budgets,
        json=json,
    )
    if lab is not None:
        from masscal.cli.lab.job_files import calibrate_in_record

        calculation = calibrate_in_record(
            "design", job, readings, sheet, seed if monte_carlo else None, lab, by, why
        )
        outputs.give(calculation.result, calculation)
    outputs.give(api.design(job, readings=readings, sheet=sheet, monte_carlo=monte_carlo, seed=seed))
