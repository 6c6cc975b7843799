"""What `masscal weigh` does with the job of a balance."""

from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

import comparators
from masscal.balances.commands.dialogue import BalanceDialogue
from masscal.balances.jobfile.schema import BalanceFile
from masscal.balances.weighing import trial as balance_trial
from masscal.balances.weighing.session import Session, Store, session_of
from masscal.core.errors import InputError, MasscalError, located
from masscal.core.translation import msg
from masscal.inputs.connections import Driven
from masscal.inputs.forms import check, read_toml
from masscal.inputs.jobfile import beside, usual_readings
from masscal.inputs.journal import Journal
from masscal.inputs.schema import AirTable, ComparatorTable
from masscal.ui.bench import instruments
from masscal.ui.record_options import act, open_record
from masscal.ui.terminal import printable, say
from masscal.weights.commands.dialogue import warn
from masscal.weights.commands.weigh import PATIENCE_OF_A_PERSON, TerminalSession, how_to_resume
from masscal.weights.weighing.session import overridden, refuse_mixing


def hold(sitting: TerminalSession, lab: str | None, by: str, why: str) -> None:
    _refuse_options(sitting)
    if lab is not None:
        _into_record(sitting, lab, by, why)
        return
    path = sitting.path
    with located(file=str(path)):
        form = check(BalanceFile, read_toml(path))
    usual = _usual(path, form.job.readings)
    target = sitting.readings or (usual_readings(path, "simulated") if sitting.simulate else usual)
    with Journal(target) as journal:
        weigh_balance(form, str(path), journal, sitting)
    say(printable(f"Next: masscal balance {path}{f' --readings {target}' * (target != usual)}"))


def weigh_balance(form: BalanceFile, name: str, journal: Store, sitting: TerminalSession) -> None:
    """Take every test that has readings neither in the job nor in the journal. `name` is that of the job."""
    with located(file=name):
        session = session_of(form, journal, sitting.choice.weights)
        table = _connection(form, sitting) if session.remaining else None
    if table is None:
        say("Each of these tests has its readings already.")
        return
    if kept := session.on_file:
        say(printable(f"Going on with {journal.name}: {kept} complete test{'s' * (kept > 1)} on file."))
    for warning in session.warnings:
        warn(warning)
    try:
        with located(file=name):
            _at(table, form, session, journal, sitting)
    except (EOFError, KeyboardInterrupt):
        raise MasscalError(
            msg("stopped before the end. {journal}", journal=how_to_resume(journal.name)),
            code="stopped-before-end",
        ) from None
    except MasscalError as error:
        raise MasscalError(f"{error} {how_to_resume(journal.name)}", code="weigh") from None
    say(printable(f"The readings are in {journal.name}."))


def _refuse_options(sitting: TerminalSession) -> None:
    choice = sitting.choice
    for option, given, mend in (
        ("--comparator", choice.comparators, "Leave it out"),
        ("--cycles", choice.cycles, "Give count under [[repeatability]]"),
        ("--before-adjustment", choice.before_adjustment, 'Give those tests stage = "as-found"'),
        ("--repeatability", choice.repeatability, 'Choose a test as in --weight "repeatability 1"'),
        ("--delay", sitting.delay is not None, "Leave it out"),
    ):
        if given:
            raise InputError(
                msg("{option} does not apply to a balance", option=option), mend, code="not-apply-balance"
            )


def _connection(form: BalanceFile, sitting: TerminalSession) -> ComparatorTable:
    """The drivers know a balance as a comparator."""
    keys = {key: getattr(form.balance, key) for key in Driven.model_fields}
    keys |= {"id": "balance", "serial": form.balance.serial or form.job.serial}
    table = overridden(ComparatorTable.model_construct(**keys), **sitting.options)
    with located(place="[balance]"):
        if table.handler:
            raise InputError(
                msg("a balance is loaded by hand"), msg("Remove handler"), code="balance-loaded-hand"
            )
        if not sitting.simulate:
            instruments.check_connection(table, comparators.comparator_protocols(), ", or give --port")
    return table


def _at(
    table: ComparatorTable, form: BalanceFile, session: Session, journal: Store, sitting: TerminalSession
) -> None:
    dialogue, air = BalanceDialogue(), form.air
    with ExitStack() as stack:
        if sitting.simulate:
            trial = balance_trial.simulated(form, session.balance, session.masses, sitting.seed)
            table = overridden(table, protocol="mt-sics", port=stack.enter_context(trial))
            air = AirTable()
        bench = stack.enter_context(closing(instruments.open_bench(table, air)))
        refuse_mixing(journal.content(), journal.name, simulated=bench.simulated)
        bench.watcher, bench.typed_air, dialogue.unit = dialogue, sitting.air, table.unit
        if dialogue.person:
            bench.timing = replace(bench.timing, reconnect=PATIENCE_OF_A_PERSON)
        say(printable(f"Balance: {str(bench.identity) or table.protocol}"), bold=True)
        for warning in instruments.strangers(bench, table, air):
            warn(warning.replace("comparator balance", "balance"))
        stack.enter_context(instruments.faults_of("the balance"))
        reminded = not form.balance.adjusted
        for planned, run in session.remaining:
            if not (planned.as_found or reminded):
                say("The tests as left follow. Adjust the balance on its own keys now, unless that is done.")
                reminded = True
            dialogue.lead(planned, run, bench, session.balance)


def _into_record(sitting: TerminalSession, lab: str, by: str, why: str) -> None:
    """A job file keeps its readings file as a copy. A job of the record needs none."""
    from masscal.balances.record import compose
    from masscal.record.jobs import job_files, jobs
    from masscal.record.register import register

    path, readings = sitting.path, sitting.readings
    with open_record(lab) as record, ExitStack() as stack:
        with record.write(act(by, why), "store job file") as writer:
            if sitting.simulate and not register.laboratory(writer).training:
                mend = msg("Leave out --lab, or use a training record (masscal lab demo)")
                raise InputError(
                    msg("simulated readings would stay in the record for good"),
                    mend,
                    code="simulated-readings-stay",
                )
            job = job_files.store(writer, path) if path.is_file() else jobs.get(writer, _id(path))
        if path.is_file() and not (readings or sitting.simulate):
            readings = _usual(path, jobs.form_of(read_toml(path)).job.readings)
        stack.enter_context(record.hold(f"job {job.id}"))
        recorded = compose.ready(record, act(by or job.form.job.operator, why), job.id)
        for finding in recorded.checks:
            warn(finding.message)
        if readings:
            copy = stack.enter_context(Journal(readings))
            recorded.take_over(copy.content(), copy.name)
            recorded = replace(recorded, copy=copy)
        weigh_balance(recorded.form, str(path), recorded, sitting)
    say(printable(f"Next: masscal lab calculate {job.id}"))


def _usual(job: Path, named: str) -> Path:
    return beside(job.parent, named) if named else usual_readings(job)


def _id(path: Path) -> str:
    return str(path).replace("\\", "/")
