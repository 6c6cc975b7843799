"""masscal calibrate"""

from masscal.ui import options
from masscal.ui.record_options import By, MaybeLab, Why
from masscal.ui.terminal import JsonOption, Progress


def calibrate(
    job: options.JobFile,
    readings: options.Readings = None,
    sheet: options.Sheet = None,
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
    """Calibrate weights by substitution."""
    from masscal import api
    from masscal.ui.outputs import Outputs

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
            "substitution", job, readings, sheet, seed if monte_carlo else None, lab, by, why
        )
        outputs.give(calculation.result, calculation)
    outputs.give(
        api.calibrate(
            job,
            readings=readings,
            sheet=sheet,
            monte_carlo=monte_carlo,
            seed=seed,
            progress=Progress("Weights"),
        )
    )
