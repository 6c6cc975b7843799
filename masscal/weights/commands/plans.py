"""A job's plan and the draft scope, for people at a terminal."""

from collections.abc import Sequence

from masscal.core.rounding import format_quantity
from masscal.ui.outputs import print_checks
from masscal.ui.terminal import print_table, say
from masscal.ui.terminal_jobs import mass_cell
from masscal.weights.record.planning import Plan
from masscal.weights.record.scope import MATERIAL, DraftScopeLine


def print_plan(plan: Plan) -> None:
    """One row a weight. A row is marked if the weight cannot be weighed, or its U would exceed MPE/3."""
    rows, marked = [], []
    for index, line in enumerate(plan.weights):
        predicted, outlook = line.prediction, line.obstacle
        if predicted and predicted.reached is False:
            outlook = f"U is TOO LARGE, above all for: {predicted.largest}"
        if outlook:
            marked.append(index)
        figures = (mass_cell(predicted.U_mg), mass_cell(predicted.limit_mg, 3)) if predicted else ("", "")
        rows.append(
            (line.id, " + ".join(line.standards), line.comparator, str(line.cycles or ""), *figures, outlook)
        )
    print_table(("Weight", "Standards", "Comparator", ">Cycles", ">Predicted U", ">MPE/3", ""), rows, marked)
    print_checks(plan.checks)
    if not all(line.can_be_weighed for line in plan.weights):
        say("\nThe plan is not kept. Enter what is lacking, or withdraw those weights (masscal lab edit).")


def print_scope(lines: Sequence[DraftScopeLine]) -> None:
    """The best U at each nominal value, beside the accredited one."""
    if not lines:
        say("The record has no working standard yet.")
        return
    say(f"Object: weights of {MATERIAL}. Measurand: conventional mass. Place: {lines[0].place}.")
    say("Method: comparison with working standards by substitution. U is for k = 2.\n")
    rows = []
    for line in lines:
        predicted, floor = line.planned.prediction, line.accredited_U_mg
        remark = (
            f"largest line: {max(predicted.budget, key=lambda b: b.u_mg).name}"
            if predicted
            else line.planned.obstacle
        )
        if predicted and floor and floor < predicted.computed_U_mg:
            remark = f"the accredited U is NOT reached; {remark}"
        U = format_quantity(line.U) if line.U else ""
        rows.append(
            (str(line.nominal), U, mass_cell(floor), line.best_class or "", line.planned.comparator, remark)
        )
    print_table((">Nominal", ">Best U", ">Accredited", "Class", "Comparator", "Remarks"), rows)
