"""The commands under `masscal lab` that concern weights alone."""

from typing import Annotated

import typer

from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.ui.key_values import parse_settings
from masscal.ui.record_options import By, JobId, Lab, Why, Words, act, open_record
from masscal.ui.terminal import JsonOption, print_json, printable, say

WeightId = Annotated[str, typer.Option("--weight", help="The weight's id in the job.")]


def receive(
    lab: Lab,
    words: Words = None,
    set_id: Annotated[str, typer.Option("--set", help="The client's set that has come in.")] = "",
    weight: Annotated[list[str] | None, typer.Option(help="Only this weight of it; may be repeated.")] = None,
    standard: Annotated[
        list[str] | None, typer.Option(help="Or one of your own standards; may be repeated.")
    ] = None,
    arrived: Annotated[str, typer.Option(help='As "2026-03-12 09:30"; else now.')] = "",
    each: Annotated[
        list[str] | None, typer.Option(help="KEY=VALUE for each weight: inspection.surface=clean.")
    ] = None,
    by: By = "",
    why: Why = "",
    json: JsonOption = False,
) -> None:
    """Open a job for a set, or for the laboratory's own standards."""
    from masscal.inputs import values
    from masscal.record import serializers
    from masscal.record.jobs import jobs
    from masscal.ui.terminal_jobs import print_job
    from masscal.weights.record import reception

    if bool(set_id) == bool(standard):
        raise InputError(
            msg("a job is for a set or for standards"),
            msg("Give either --set or --standard"),
            code="job-set-standards",
        )
    tables, each_weight = parse_settings(words or ()), parse_settings(each or ())
    with open_record(lab) as record:
        with record.write(act(by, why), "receive") as writer:
            if standard:
                job = reception.receive_standards(writer, standard, tables=tables, each_weight=each_weight)
            else:
                moment = values.moment(arrived) if arrived else None
                job = reception.receive_set(
                    writer,
                    set_id,
                    weights=weight or (),
                    arrived=moment,
                    tables=tables,
                    each_weight=each_weight,
                )
        with record.read() as reader:
            job = jobs.get(reader, job.id)
            print_json(serializers.job_details(job)) if json else print_job(reader, job)


def plan(
    job: JobId,
    lab: Lab,
    afresh: Annotated[
        bool, typer.Option("--afresh", help="Plan again, replacing what the job already names.")
    ] = False,
    by: By = "",
    why: Why = "",
    json: JsonOption = False,
) -> None:
    """Choose standards, comparator and cycles for each weight, and predict U."""
    from masscal.record.jobs import jobs
    from masscal.weights.commands.plans import print_plan
    from masscal.weights.record import planning, serializers

    with open_record(lab) as record, record.write(act(by, why), "plan", job) as writer:
        made = planning.adopt(writer, jobs.get(writer, job), afresh=afresh)
    print_json(serializers.plan_figures(made)) if json else print_plan(made)
    raise typer.Exit(0 if all(line.can_be_weighed for line in made.weights) else 1)


def adjust(job: JobId, lab: Lab, weight: WeightId, by: By = "", why: Why = "") -> None:
    """Record that a weight is adjusted. Its cycles so far are as found, and later ones as left."""
    _take("adjust", job, weight, lab, by, why)
    say(printable(f"{weight} is adjusted. Its next readings are as left: weigh it, or store a table."))


def clean(job: JobId, lab: Lab, weight: WeightId, by: By = "", why: Why = "") -> None:
    """Record that a weight is cleaned. Its cycles so far are as found, and later ones as left."""
    _take("clean", job, weight, lab, by, why)
    say(printable(f"{weight} is cleaned. Let it stabilise, then weigh it."))


def weigh_again(job: JobId, lab: Lab, weight: WeightId, by: By = "", why: Why = "") -> None:
    """Void a weight's cycles, so that it is weighed again. The certificate lists them, with --why."""
    _take("weigh-again", job, weight, lab, by, why)
    say(printable(f"The cycles of {weight} are voided. Weigh it again."))


def replace(job: JobId, lab: Lab, weight: WeightId, by: By = "", why: Why = "") -> None:
    """Record that a new piece takes a weight's place. The certificate prints --why as what it replaces."""
    _take("replace", job, weight, lab, by, why)
    say(printable(f"{weight} is replaced. Check its material and marking, then weigh it."))


def _take(action: str, job: str, weight: str, lab: str, by: str, why: str) -> None:
    from masscal.record.jobs import jobs
    from masscal.weights.record import actions

    with open_record(lab) as record, record.write(act(by, why), action, job) as writer:
        actions.take(writer, jobs.get(writer, job), action, weight)


def scope(
    lab: Lab,
    site: Annotated[str, typer.Option(help="Where, if the laboratory has several sites.")] = "",
    cycles: Annotated[int, typer.Option(min=1, max=100, help="Of a routine calibration.")] = 3,
    json: JsonOption = False,
) -> None:
    """Draft the scope table (LAB GTA 22 §6) from today's standards and comparators."""
    from masscal.weights.commands.plans import print_scope
    from masscal.weights.record import serializers
    from masscal.weights.record.scope import draft

    with open_record(lab) as record, record.read() as reader:
        lines = draft(reader, site=site, cycles=cycles)
    print_json({"scope": [serializers.scope_figures(line) for line in lines]}) if json else print_scope(lines)
