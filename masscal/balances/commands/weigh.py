"""What `masscal weigh` does with the job of a balance."""

from contextlib import ExitStack, closing
from dataclasses import replace

from masscal.balances.commands.dialogue import BalanceDialogue
from masscal.balances.jobfile.schema import BalanceFile
from masscal.balances.weighing import trial as balance_trial
from masscal.balances.weighing.session import Session, Store, session_of
from masscal.core.errors import InputError, located
from masscal.core.translation import msg
from masscal.inputs.connections import Driven
from masscal.inputs.forms import check, read_toml
from masscal.inputs.jobfile import resolve_path, usual_readings
from masscal.inputs.journal import Journal
from masscal.inputs.schema import AirTable, ComparatorTable
from masscal.inputs.weigh_request import WeighRequest
from masscal.ui.bench import instruments
from masscal.ui.record_options import act, open_record
from masscal.ui.terminal import LANGUAGE, printable, say, warn
from masscal.weights.commands.weigh import RECONNECT_TIMEOUT, resumable
from masscal.weights.weighing.session import overridden, refuse_mixing


def weigh(request: WeighRequest) -> None:
    """Take the readings of a balance, into a file or, with --lab, into the record."""
    _refuse_options(request)
    if request.lab is not None:
        _into_record(request, request.lab)
        return
    path = request.path
    with located(file=str(path)):
        form = check(BalanceFile, read_toml(path))
    usual = resolve_path(path.parent, form.job.readings) if form.job.readings else usual_readings(path)
    target = request.readings or (usual_readings(path, "simulated") if request.simulate else usual)
    with Journal(target) as journal:
        weigh_balance(form, str(path), journal, request)
    say(printable(f"Next: masscal balance {path}{f' --readings {target}' * (target != usual)}"))


def weigh_balance(form: BalanceFile, name: str, journal: Store, request: WeighRequest) -> None:
    """Take every test that has readings neither in the job nor in the journal. `name` is that of the job."""
    with located(file=name):
        session = session_of(form, journal, request.weights)
        table = _connection(form, request) if session.remaining else None
    if table is None:
        say("Each of these tests has its readings already.")
        return
    if done := session.on_file:
        say(printable(f"Resuming {journal.name}: {done} complete test{'s' * (done > 1)} on file."))
    for warning in session.warnings:
        warn(warning)
    with resumable(journal.name), located(file=name):
        _weigh_on(table, form, session, journal, request)
    say(printable(f"The readings are in {journal.name}."))


def _refuse_options(request: WeighRequest) -> None:
    for option, given, mend in (
        ("--comparator", request.comparators, msg("Leave it out")),
        ("--cycles", request.cycles, msg("Set count under [[repeatability]]")),
        ("--before-adjustment", request.before_adjustment, msg('Set stage = "as-found" on those tests')),
        ("--repeatability", request.repeatability, msg('Choose a test as in --weight "repeatability 1"')),
        ("--delay", request.delay is not None, msg("Leave it out")),
    ):
        if given:
            raise InputError(
                msg("{option} does not apply to a balance", option=option),
                mend,
                code="option-not-for-balance",
            )


def _connection(form: BalanceFile, request: WeighRequest) -> ComparatorTable:
    """The drivers know a balance as a comparator."""
    keys = {key: getattr(form.balance, key) for key in Driven.model_fields}
    keys |= {"id": "balance", "serial": form.balance.serial or form.job.serial}
    table = overridden(ComparatorTable.model_construct(**keys), **request.overrides)
    with located(place="[balance]"):
        if table.handler:
            raise InputError(
                msg("a balance is loaded by hand, so it cannot have a weight handler"),
                msg("Remove handler"),
                code="handler-on-balance",
            )
        if not request.simulate:
            instruments.check_driven(table, form.protocols)
    return table


def _weigh_on(
    table: ComparatorTable, form: BalanceFile, session: Session, journal: Store, request: WeighRequest
) -> None:
    dialogue, air = BalanceDialogue(), form.air
    with ExitStack() as stack:
        if request.simulate:
            trial = balance_trial.simulated(form, session.balance, session.masses, request.seed)
            table = overridden(table, protocol="mt-sics", port=stack.enter_context(trial))
            air = AirTable()
        bench = stack.enter_context(closing(instruments.open_bench(table, air, form.protocols)))
        refuse_mixing(journal.content(), journal.name, simulated=bench.simulated)
        bench.watcher, bench.typed_air, dialogue.unit = dialogue, request.air, table.unit
        if dialogue.interactive:
            bench.timing = replace(bench.timing, reconnect=RECONNECT_TIMEOUT)
        say(printable(f"Balance: {str(bench.identity) or table.protocol}"), bold=True)
        for warning in instruments.identity_warnings(bench, table, air, msg("balance")):
            warn(warning)
        stack.enter_context(instruments.instrument_errors(msg("the balance")))
        reminded = not form.balance.adjusted
        for planned, run in session.remaining:
            if not (planned.as_found or reminded):
                say("The tests as left follow. Adjust the balance on its own keys now, unless that is done.")
                reminded = True
            dialogue.weigh_test(planned, run, bench, session.balance)


def _into_record(request: WeighRequest, lab: str) -> None:
    from masscal.balances.record import compose
    from masscal.ui.job_files import store_for_weighing

    with open_record(lab) as record, ExitStack() as stack:
        job, readings = store_for_weighing(record, request)
        stack.enter_context(record.hold(msg("job {job}", job=job.id)))
        recorded = compose.ready(record, act(request.by or job.form.job.operator, request.why), job.id)
        for finding in recorded.checks:
            warn(finding.text(LANGUAGE.get()))
        if readings:
            copy = stack.enter_context(Journal(readings))
            recorded.take_over(copy.content(), copy.name)
            recorded = replace(recorded, copy=copy)
        weigh_balance(recorded.form, str(request.path), recorded, request)
    say(printable(f"Next: masscal lab calculate {job.id}"))
