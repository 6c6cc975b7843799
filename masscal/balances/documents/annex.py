"""The indications and budgets behind the results of a balance."""

from collections.abc import Sequence

from masscal.balances.calculation.job import BalanceJob
from masscal.balances.documents.rows import BalanceStage, label, round_like_display
from masscal.documents.budget import BudgetRow, budget_blocks
from masscal.documents.layout import section
from masscal.documents.wording import Wording, listed
from masscal.metrology.indications import written
from reports.document import Block, Fields, Heading, PageBreak, Together


def annex_blocks(job: BalanceJob, stages: Sequence[BalanceStage], say: Wording) -> list[Block]:
    """The annex, from a new page: for each stage, its indications and the budget of each load."""
    balance = job.balance
    blocks: list[Block] = [PageBreak(), Heading(say("annex.title"))]
    for stage in stages:
        when = f" ({say(f'stages.{stage.name}-short')})" if len(stages) > 1 else ""
        series = [
            (
                f"{say(f'{kind}.title')}, {say.quantity(written(test.load_mg, balance.unit))}",
                " | ".join(
                    say.quantity(round_like_display(balance, each, test.load_mg, test.range_index))
                    for each in test.indications
                ),
            )
            for kind in ("repeatability", "eccentricity")
            for test in getattr(stage.tests, kind)
        ]
        blocks += section(say("stages.indications") + when, [Fields(series)] if series else [], 2)
        for row in stage.rows:
            load = row.load
            lines = [BudgetRow(say.term("lines", line.name), line.u_mg, line.share) for line in load.budget]
            closing = [(say("budget.expanded", k=say.figure(load.k, -2)), say.quantity(row.printed.U))]
            pieces = listed(weight.id for weight in load.loading.weights)
            parts = [
                *([Fields([(say("stages.weights"), pieces)])] if pieces else []),
                *budget_blocks(lines, load.u_mg, balance.unit, say, closing=closing),
            ]
            blocks.append(Together(section(label(balance, load, row.nominal_mg, say) + when, parts, 2)))
    return blocks
