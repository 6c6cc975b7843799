"""The table [nistir] of a job file."""

from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any, Literal, Self

from pydantic import StrictBool, model_validator

from masscal.balances.calculation.nistir import Disturbance, Options, Site
from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.inputs import values
from masscal.inputs.forms import Form, one_of, parsed
from masscal.metrology.stated import UncertainValue
from schemes.checks import spread

FEWEST_RECORDED = 30


def _disturbance(value: object) -> Disturbance:
    if not isinstance(value, list):
        return Disturbance(values.size(value))
    if len(value) < FEWEST_RECORDED:
        problem = msg(
            "a record needs at least {fewest_recorded} readings, and has {count}",
            fewest_recorded=FEWEST_RECORDED,
            count=len(value),
        )
        raise InputError(
            problem,
            msg("Record more, or give the largest departure from the reported reading"),
            code="record-needs-least",
        )
    return Disturbance(spread([float(values.quantity(each).base) for each in value]), recorded=True)


def _control_chart(value: object) -> tuple[float, ...]:
    deviations = tuple(map(values.size, value if isinstance(value, list) else [value]))
    if not all(deviations):
        raise InputError(
            msg("a standard deviation of zero is not possible"),
            msg("Leave control_chart out"),
            code="standard-deviation-zero",
        )
    return deviations


def _extra(value: object) -> dict[str, UncertainValue]:
    if not isinstance(value, Mapping):
        raise InputError(
            msg("each component needs a name"),
            msg('Write { draught = "0.1 mg" }'),
            code="each-component-needs",
        )
    components = {}
    for name, each in value.items():
        with located(place=quoted(name)):
            components[values.name(name)] = values.uncertainty(each)
    return components


class Table(Form):
    site: Annotated[Site, one_of("laboratory", "semi-controlled", "uncontrolled")] = "semi-controlled"
    control_chart: Annotated[tuple[float, ...], parsed(_control_chart)] = ()
    discrimination: StrictBool = False
    wind: Annotated[Disturbance | None, parsed(_disturbance)] = None
    vibration: Annotated[Disturbance | None, parsed(_disturbance)] = None
    independent_weights: StrictBool = False
    extra: Annotated[dict[str, UncertainValue] | None, parsed(_extra)] = None
    k: Annotated[float, parsed(partial(values.number, low=1, high=5))] = 2.0
    k_reason: Annotated[str, parsed(values.text)] = ""
    handbook_44: Annotated[Literal["I", "III L"] | None, one_of("I", "III L")] = None
    uncertainty_ratio: Annotated[float, parsed(partial(values.number, low=1, high=100))] = 3.0
    display_resolution: StrictBool = True
    rounded_factors: StrictBool = False

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.wind or self.vibration) and self.site != "uncontrolled":
            problem = msg("a {site} site has no wind or vibration", site=self.site)
            raise ValueError(InputError(problem, msg('Write site = "uncontrolled"'), code="site-no-wind"))
        if self.k != 2 and not self.k_reason:
            raise ValueError(
                InputError(
                    msg("a k other than 2 needs its justification"), msg("Add k_reason"), code="k-other-2"
                )
            )
        return self

    def frozen(self) -> Options:
        keys: dict[str, Any] = {**dict(self), "extra": self.extra or {}}
        return Options(**keys)
