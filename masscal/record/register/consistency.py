"""Entries whose keys are each valid, but that could only mislead a later job."""

import math
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from masscal.core.errors import InputError, located, quoted, suggest
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.inputs import plausible, schema
from masscal.inputs.equipment import at_load
from masscal.inputs.forms import Form
from masscal.inputs.forms import check as check_form
from masscal.inputs.protocols import refuse_taken_name
from masscal.inputs.tolerances import Tolerances
from masscal.metrology import classes
from masscal.metrology.reproducibility import study
from masscal.metrology.weighing import SENSORS
from masscal.record.register import forms
from masscal.record.register.entry_kinds import TOLERANCE, WEIGHT, piece_key
from masscal.record.store import Reader, RecordError, revisions


def check(reader: Reader, form: Form, before: Form | None, named: Mapping[str, Any]) -> None:
    """`named` holds the entries that it refers to, by its own keys."""
    day, due = getattr(form, "day", None), getattr(form, "due", None)
    if day and day > reader.today:
        raise InputError(
            msg("{day} is in the future", day=day),
            msg("Check the date"),
            place="date",
            code="consistency-future",
        )
    if day and due and due < day:
        raise InputError(
            msg("it is due on {due}, before its date {day}", due=due, day=day),
            msg("Check both dates"),
            place="due",
            code="due-before-date",
        )
    if isinstance(form, forms.PersonForm) and form.since and form.until and form.until < form.since:
        raise InputError(
            msg("{until} is before {since}", until=form.until, since=form.since),
            msg("Check both dates"),
            place="until",
            code="consistency-before",
        )
    if isinstance(form, schema.PieceTable):
        _piece(reader, form, before)
    if isinstance(form, forms.CalibrationForm):
        _errors(form, named["standard"].nominal)
    elif isinstance(form, forms.WeightCalibrationForm):
        _weight_calibration(reader, form)
    elif isinstance(form, forms.ComparatorForm):
        for load in [each.up_to for each in form.ranges] or [form.capacity or Quantity(Decimal(1), "g")]:
            at_load(form, load, "r111", in_design=True)
    elif isinstance(form, forms.SensorCalibrationForm):
        _sensor_calibration(form)
    elif isinstance(form, forms.ActionForm):
        if bool(form.standard) == bool(form.comparator) or not form.action:
            raise InputError(
                msg("it must say what was done, and to what"),
                msg("Give action, and standard or comparator"),
                code="must-say-done",
            )
        if form.impact and not form.standard:
            raise InputError(
                msg("only a standard has an impact on certificates"),
                msg("Name the standard, or leave out impact"),
                place="impact",
                code="impact-needs-standard",
            )
    elif isinstance(form, forms.ProtocolForm) and before is None:
        with located(place="name"):
            refuse_taken_name(form)
    elif isinstance(form, forms.StudyForm):
        with located(place="groups"):
            study(form.groups_mg)
    elif isinstance(form, forms.ToleranceForm):
        if form.table:
            raise InputError(
                msg("the record holds the MPEs themselves"),
                msg("Give them under mpe"),
                place="table",
                code="record-holds-mpes",
            )
        try:
            Tolerances([form], Path())
        except InputError as error:
            mend = msg('Enter mpe = { "100 g" = "0.25 mg", … }') if error.code == "no-mpe" else error.mend
            raise InputError(error.problem, mend, code=error.code) from None
    elif isinstance(form, forms.LaboratoryForm):
        _laboratory(reader, form, before)
    low = getattr(form, "minimum", None)
    high = getattr(form, "maximum", None) or getattr(form, "capacity", None)
    if low and high and low.base > high.base:
        raise InputError(
            msg("the minimum {low} is above {high}", low=low, high=high),
            msg("Check both"),
            place="minimum",
            code="minimum-above",
        )


def _piece(reader: Reader, form: schema.PieceTable, before: Form | None) -> None:
    if form.material and form.density is None and classes.find_alloy(form.material) is None:
        mend = msg("{suggestion}; or give its density", suggestion=suggest(form.material, classes.alloys()))
        raise InputError(
            msg("the density of {material} is not known", material=quoted(form.material)),
            mend,
            place="material",
            code="density-not-known",
        )
    if isinstance(before, schema.PieceTable) and before.nominal.base != form.nominal.base:
        mend = msg("Retire it (retired=true), and enter the right one under another id")
        raise InputError(
            msg("a nominal value cannot change"), mend, place="nominal", code="nominal-value-cannot"
        )
    if isinstance(form, forms.WeightForm):
        with plausible.lifted():
            own = [check_form(TOLERANCE.form, each.body) for each in revisions.listed(reader, TOLERANCE.name)]
        table = schema.WeightTable.model_construct(
            nominal=form.nominal, accuracy_class=form.accuracy_class, mpe=form.mpe
        )
        with located(place="mpe" if form.mpe else "class"):
            try:
                Tolerances(own, Path()).of(table)
            except InputError as error:
                if error.code == "unknown-class":
                    error.mend = msg(
                        "{suggestion}; or add its table first (masscal lab add tolerance)",
                        suggestion=error.parameters["suggestion"],
                    )
                raise


def _errors(form: forms.CalibrationValueForm, nominal: Quantity) -> None:
    for name, stated in (("error", form.error), ("as_found", form.as_found)):
        if stated and abs(stated.value) > float(nominal.base) / 2:
            mend = msg("Give the certified value minus the nominal value, and check its unit")
            raise InputError(
                msg("it is more than half the nominal value of {nominal}", nominal=nominal),
                mend,
                place=name,
                code="more-half-nominal",
            )
        if stated and not stated.u:
            raise InputError(
                msg("a certificate's uncertainty is never zero"),
                msg("Give its U and k"),
                place=name,
                code="certificate-uncertainty-never",
            )


def _weight_calibration(reader: Reader, form: forms.WeightCalibrationForm) -> None:
    weight = revisions.last(reader, WEIGHT.name, piece_key(form.set, form.weight))
    if weight is None:
        known = [each.body["id"] for each in revisions.under(reader, WEIGHT.name, form.set)]
        mend = suggest(form.weight, map(str, known)) if known else msg("Enter its weights first")
        raise InputError(
            msg("the set has no weight {weight}", weight=quoted(form.weight)),
            mend,
            place="weight",
            code="set-no-weight",
        )
    with plausible.lifted():
        _errors(form, check_form(WEIGHT.form, weight.body).nominal)


def _sensor_calibration(form: forms.SensorCalibrationForm) -> None:
    given = {name: sensor for name in SENSORS if (sensor := getattr(form, name))}
    if not given:
        raise InputError(
            msg("it covers no quantity"),
            msg("Give temperature, pressure or humidity, with U and k"),
            code="covers-no-quantity",
        )
    for name, sensor in given.items():
        if not math.isnan(sensor.stated.value):
            raise InputError(
                msg("a certificate gives no value of the air"),
                msg("Keep U, k and correction"),
                place=name,
                code="certificate-gives-no",
            )


def _laboratory(reader: Reader, form: forms.LaboratoryForm, before: Form | None) -> None:
    if isinstance(before, forms.LaboratoryForm) and before.training != form.training:
        raise InputError(
            msg("a record is for training or for real work, for good"),
            msg("Start another"),
            place="training",
            code="record-training-real",
        )
    if form.logo:
        try:
            reader.file(form.logo)
        except RecordError:
            raise InputError(
                msg("the record holds no such picture"),
                msg("Give the file (--logo)"),
                place="logo",
                code="record-holds-no",
            ) from None
