"""What a Python program calls. docs/api.md lists the names that are kept stable."""

import os
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from masscal.balances.calculation.result import BalanceResult
from masscal.core.errors import InputError, located, quoted, suggest
from masscal.core.translation import Language, languages, msg
from masscal.documents.protocols import CalibrationResult, KindDocuments
from masscal.inputs.destinations import check_destinations, tables_of
from masscal.inputs.jobfile import StrPath
from masscal.inputs.output import write_atomically
from masscal.record import kinds
from masscal.weights.calculation.result import JobResult
from masscal.weights.designs.result import DesignResult
from masscal.weights.files import calibrate_file, solve_file

if TYPE_CHECKING:
    import pandas

R = TypeVar("R")


class Calibration(JobResult):
    """The result of a job of weights: `weights`, `findings` and `blocked`, and its documents."""

    def as_dict(self, *, language: Language = "en") -> dict[str, Any]:
        """The result as plain data.

        Args:
            language: The language of the findings and of the rounded values.

        Returns:
            The object that `masscal calibrate --json` prints.
        """
        return _documents(self).figures(self, _known(language))

    def to_frame(self) -> "pandas.DataFrame":
        """The results as a table.

        Returns:
            One row for each weight, with its error, uncertainty and verdict. Masses are in mg, unrounded.
        """
        import pandas

        return pandas.DataFrame(
            {
                **{key: getattr(w, key) for key in ("id", "nominal_mg", "error_mg", "u_mg", "k", "U_mg")},
                **{key: getattr(w.conformity, key, None) for key in ("mpe_mg", "conforms", "reason", "risk")},
                "best_class": w.best_class,
            }
            for w in self.weights
        )

    def budget_frame(self) -> "pandas.DataFrame":
        """The uncertainty budgets as a table.

        Returns:
            One row for each line of each weight's budget: `id`, `name`, `u_mg` and `share` of the variance.
        """
        import pandas

        return pandas.DataFrame(
            {"id": weight.id, "name": line.name, "u_mg": line.u_mg, "share": line.share}
            for weight in self.weights
            for line in weight.budget
        )

    def write_pdf(
        self, path: StrPath, *, language: Language | None = None, annex: bool | None = None
    ) -> None:
        """Write the certificate. It is marked as a draft if it may not be issued.

        Args:
            path: The PDF file to write.
            language: An installed language, such as "fr". By default, the job's.
            annex: Whether to add the readings and budgets. By default, as the job says.
        """
        _write_pdf(self, path, language, annex)

    def write_dcc(self, path: StrPath, *, language: Language | None = None) -> None:
        """Write the Digital Calibration Certificate.

        Args:
            path: The XML file to write.
            language: An installed language, such as "fr". By default, the job's.
        """
        _export(self, _documents(self).dcc, ".xml", path, language)

    def write_xlsx(self, path: StrPath, *, language: Language | None = None) -> None:
        """Write the workbook, whose live formulas lead from the readings to U.

        Args:
            path: The XLSX file to write. It must not be a table that the job reads.
            language: An installed language, such as "fr". By default, the job's.
        """
        _export(self, _documents(self).workbook, ".xlsx", path, language)


class DesignCalibration(DesignResult, Calibration):
    """The result of a weighing design: a `Calibration` with `fit` and `covariance_mg2`."""

    def covariance_frame(self) -> "pandas.DataFrame":
        """The covariance matrix of the results.

        Returns:
            The covariances in mg², with the weights' ids on both axes.
        """
        import pandas

        ids = [weight.id for weight in self.weights]
        return pandas.DataFrame(list(self.covariance_mg2), index=ids, columns=ids)


class BalanceCalibration(BalanceResult):
    """The result of a balance's calibration: `findings` and `blocked`, and its documents."""

    def as_dict(self, *, language: Language = "en") -> dict[str, Any]:
        """The result as plain data.

        Args:
            language: The language of the findings and of the rounded values.

        Returns:
            The object that `masscal balance --json` prints.
        """
        return _documents(self).figures(self, _known(language))

    def to_frame(self) -> "pandas.DataFrame":
        """The errors of indication as a table.

        Returns:
            One row for each test load, as left. Masses are in mg, unrounded.
        """
        import pandas

        keys = ("load_mg", "indication_mg", "error_mg", "u_mg", "k", "U_mg", "mpe_mg", "conforms")
        return pandas.DataFrame({key: getattr(load, key) for key in keys} for load in self.outcome.loads)

    def write_pdf(
        self, path: StrPath, *, language: Language | None = None, annex: bool | None = None
    ) -> None:
        """Write the certificate. It is marked as a draft if it may not be issued.

        Args:
            path: The PDF file to write.
            language: An installed language, such as "fr". By default, the job's.
            annex: Whether to add the readings and budgets. By default, as the job says.
        """
        _write_pdf(self, path, language, annex)

    def write_xlsx(self, path: StrPath, *, language: Language | None = None) -> None:
        """Write the workbook, whose live formulas lead from the readings to U.

        Args:
            path: The XLSX file to write. It must not be a table that the job reads.
            language: An installed language, such as "fr". By default, the job's.
        """
        _export(self, _documents(self).workbook, ".xlsx", path, language)


def calibrate(
    job: StrPath,
    *,
    readings: StrPath | None = None,
    sheet: str | None = None,
    layout: StrPath | None = None,
    monte_carlo: bool = False,
    seed: int = 1,
    progress: Callable[[int, int], object] | None = None,
) -> Calibration:
    """Calibrate the weights of a job file by substitution.

    Args:
        job: The job file.
        readings: A table of readings, instead of the one that the job names.
        sheet: The sheet, if the table is in a workbook.
        layout: The file with the table's layout, instead of the job's.
        monte_carlo: Whether to check each result by Monte Carlo (JCGM 101).
        seed: The seed of Monte Carlo, 0 or more.
        progress: Called as `progress(done, total)` after each weight.

    Returns:
        The result. A blocking finding raises nothing: see its `blocked`.

    Raises:
        InputError: The job or its readings are invalid, or the job is of another kind.
    """
    result = calibrate_file(job, readings, sheet, _seed(monte_carlo, seed), progress, layout)
    return _read_from(Calibration(result.job, result.weights), job, readings)


def design(
    job: StrPath,
    *,
    readings: StrPath | None = None,
    sheet: str | None = None,
    layout: StrPath | None = None,
    monte_carlo: bool = False,
    seed: int = 1,
) -> DesignCalibration:
    """Calibrate the weights of a job file by its weighing design.

    Args:
        job: The job file.
        readings: A table of readings, instead of the one that the job names.
        sheet: The sheet, if the table is in a workbook.
        layout: The file with the table's layout, instead of the job's.
        monte_carlo: Whether to check each result by Monte Carlo (JCGM 101).
        seed: The seed of Monte Carlo, 0 or more.

    Returns:
        The result, with the least-squares fit and the covariances.

    Raises:
        InputError: The job or its readings are invalid, or the job is of another kind.
    """
    result = solve_file(job, readings, sheet, _seed(monte_carlo, seed), layout)
    solved = DesignCalibration(**{field.name: getattr(result, field.name) for field in fields(result)})
    return _read_from(solved, job, readings)


def balance(
    job: StrPath,
    *,
    readings: StrPath | None = None,
    sheet: str | None = None,
    layout: StrPath | None = None,
    method: str | None = None,
) -> BalanceCalibration:
    """Calibrate the balance of a job file.

    Args:
        job: The job file.
        readings: A table of readings, instead of the one that the job names.
        sheet: The sheet, if the table is in a workbook.
        layout: The file with the table's layout, instead of the job's.
        method: cg18, cofrac, nistir or dkd, instead of the job's.

    Returns:
        The result. A blocking finding raises nothing: see its `blocked`.

    Raises:
        InputError: The job or its readings are invalid, or the job is of another kind.
    """
    from masscal.balances import files

    result = files.calibrate_file(job, readings, sheet, method, layout)
    return _read_from(BalanceCalibration(**vars(result)), job, readings)


def _documents(result: CalibrationResult) -> KindDocuments[Any]:
    return kinds.of_result(result).documents()


def _write_pdf(
    result: CalibrationResult, path: StrPath, language: Language | None, annex: bool | None
) -> None:
    with located(file=os.fspath(path)):
        content = _documents(result).pdf(result, _known(language) if language else None, annex)
    write_atomically(path, content)


def _read_from(result: R, job: StrPath, readings: StrPath | None) -> R:
    """Remember its files, so that no export replaces a table of readings."""
    vars(result)["_read_from"] = Path(job).absolute(), Path(readings).absolute() if readings else None
    return result


def _export(
    result: CalibrationResult,
    make: Callable[[CalibrationResult, Language | None], bytes],
    suffix: str,
    path: StrPath,
    language: Language | None,
) -> None:
    check_destinations({suffix: Path(path)}, tables_of(*vars(result).get("_read_from", (None, None))))
    with located(file=os.fspath(path)):
        content = make(result, _known(language) if language else None)
    write_atomically(path, content)


def _seed(monte_carlo: bool, seed: int) -> int | None:
    if seed < 0:
        raise InputError(
            msg("the seed {seed} is negative", seed=seed),
            msg("Use a whole number, 0 or more"),
            code="negative-seed",
        )
    return seed if monte_carlo else None


def _known(language: Language) -> Language:
    if language not in languages():
        raise InputError(
            msg("there is no language {language}", language=quoted(language)),
            suggest(language, languages()),
            code="unknown-language",
        )
    return language
