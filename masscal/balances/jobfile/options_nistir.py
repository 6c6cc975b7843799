"""The table [nistir] of a job file."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import StrictBool, model_validator

from masscal.balances.calculation.nistir import Disturbance, NistirOptions, Site
from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.inputs import values
from masscal.inputs.forms import Form, number, one_of, parsed
from masscal.metrology.stated import UncertainValue
from schemes.checks import spread

FEWEST_RECORDED = 30


def _disturbance(value: object) -> Disturbance:
    if not isinstance(value, list):
        return Disturbance(values.size(value))
    if len(value) < FEWEST_RECORDED:
        problem = msg(
            "a recorded series needs at least {minimum} readings, and has {count}",
            minimum=FEWEST_RECORDED,
            count=len(value),
        )
        raise InputError(
            problem,
            msg("Record more, or state the largest departure from the reported reading"),
            code="too-few-recorded-readings",
        )
    return Disturbance(spread([float(values.quantity(each).base) for each in value]), recorded=True)


def _control_chart(value: object) -> tuple[float, ...]:
    deviations = tuple(map(values.size, value if isinstance(value, list) else [value]))
    if not all(deviations):
        raise InputError(
            msg("a standard deviation of zero is not possible"),
            msg("Leave control_chart out"),
            code="zero-standard-deviation",
        )
    return deviations


def _extra(value: object) -> dict[str, UncertainValue]:
    if not isinstance(value, Mapping):
        raise InputError(
            msg("each component needs a name"),
            msg('Write { draught = "0.1 mg" }'),
            code="component-without-name",
        )
    components = {}
    for name, each in value.items():
        with located(place=quoted(name)):
            components[values.name(name)] = values.uncertainty(each)
    return components


class NistirTable(Form):
    """The choices that the NISTIR method leaves to the laboratory."""

    site: Annotated[Site, one_of("laboratory", "semi-controlled", "uncontrolled")] = "semi-controlled"
    """How well the environment is controlled."""
    control_chart: Annotated[tuple[float, ...], parsed(_control_chart)] = ()
    """The standard deviation of the balance's control chart; one for each range."""
    discrimination: StrictBool = False
    """The discrimination test was passed."""
    wind: Annotated[Disturbance | None, parsed(_disturbance)] = None
    """At an uncontrolled site: the largest departure from the reading, or 30 recorded readings or more."""
    vibration: Annotated[Disturbance | None, parsed(_disturbance)] = None
    """As `wind`."""
    independent_weights: StrictBool = False
    """Add the uncertainties of certified weights in quadrature."""
    extra: Annotated[dict[str, UncertainValue] | None, parsed(_extra)] = None
    """Other standard uncertainties, such as `{ draught = "0.1 mg" }`."""
    k: Annotated[float, number(1, 5)] = 2.0
    """The coverage factor."""
    k_reason: Annotated[str, parsed(values.text)] = ""
    """The justification of a k other than 2."""
    handbook_44: Annotated[Literal["I", "III L"] | None, one_of("I", "III L")] = None
    """Judge U by this class's maintenance tolerance, not by the balance's `mpe`."""
    uncertainty_ratio: Annotated[float, number(1, 100)] = 3.0
    """U should stay below the tolerance divided by this."""
    display_resolution: StrictBool = True
    """`false` leaves the display's resolution out of the budget, with a warning."""
    rounded_factors: StrictBool = False
    """Use 0.577 and 0.29, as the guide's examples do."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.wind or self.vibration) and self.site != "uncontrolled":
            problem = msg("a {site} site has no wind or vibration", site=self.site)
            raise ValueError(
                InputError(problem, msg('Write site = "uncontrolled"'), code="disturbance-at-controlled-site")
            )
        if self.k != 2 and not self.k_reason:
            raise ValueError(
                InputError(
                    msg("a k other than 2 needs its justification"),
                    msg("Add k_reason"),
                    code="missing-k-reason",
                )
            )
        return self

    def frozen(self) -> NistirOptions:
        """The options for the calculation, with masses in mg."""
        keys: dict[str, Any] = {**dict(self), "extra": self.extra or {}}
        return NistirOptions(**keys)
