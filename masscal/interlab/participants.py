"""Participants of a comparison whose results come as Digital Calibration Certificates."""

from collections.abc import Sequence
from dataclasses import replace

from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.inputs.dcc import Dcc
from masscal.interlab.calculation.round import K, Participant, Round
from masscal.interlab.documents.report import Remark


def with_dcc_results(rounds: Sequence[Round], dccs: Sequence[Dcc]) -> Sequence[Round]:
    """Add each DCC as a participant of every round. One from a training record is refused."""
    for dcc in dccs:
        with located(file=dcc.file):
            if dcc.training:
                raise InputError(
                    msg("this DCC comes from a training record"),
                    msg("Use a real certificate"),
                    code="dcc-from-training-record",
                )
            rounds = [_with_result(round, dcc) for round in rounds]
    return rounds


def remarks(dccs: Sequence[Dcc]) -> tuple[Remark, ...]:
    """Warnings about the DCCs. They name no laboratory, since the report may be coded."""
    bases = dict.fromkeys(weight.basis for dcc in dccs for weight in dcc.weights if weight.gives_mass)
    return tuple(Remark("warning", f"dcc-{basis}") for basis in bases)


def _with_result(round: Round, dcc: Dcc) -> Round:
    if any(each.laboratory.casefold() == dcc.laboratory.casefold() for each in round.participants):
        raise InputError(
            msg("{laboratory} already has a result", laboratory=quoted(dcc.laboratory)),
            msg("Delete its rows, or leave out this file"),
            code="duplicate-participant",
        )
    found = [w for w in dcc.weights if round.weight.casefold() in map(str.casefold, w.names)]
    if not round.weight:
        found = [w for w in dcc.weights if round.nominal_mg in (None, float(w.nominal.base))]
    if len(found) != 1:
        ids = ", ".join(quoted(weight.names[0]) for weight in dcc.weights[:30])
        problem = msg(
            "this DCC lists {ids}, but not exactly one result for {weight}",
            ids=ids,
            weight=quoted(round.weight) if round.weight else msg("the table's weight"),
        )
        raise InputError(
            problem,
            msg('Write the weight\'s id, as on the certificate, in a column "weight"'),
            code="weight-not-on-certificate",
        )
    weight, error = found[0], found[0].error
    if round.nominal_mg not in (None, nominal := float(weight.nominal.base)):
        raise InputError(
            msg("this DCC has a different nominal value for {weight}", weight=quoted(weight.names[0])),
            msg("Check the nominal value in the table and on the certificate"),
            code="nominal-differs",
        )
    whole = replace(round, nominal_mg=nominal)
    value = float(error.value.base) + whole.offset_mg(round.participants[0].value_mg)
    assert error.uncertainty
    u = float(error.uncertainty.base / (error.k or 1))
    result = Participant(dcc.laboratory, (value,), u, float(error.k or K), days=(weight.day,))
    return replace(whole, participants=(*round.participants, result))
