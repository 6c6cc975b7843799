"""The options of a comparison, as its rules.

An error names an option in a parameter, never in its template, so that a page can show its field instead.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeVar, cast

from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.inputs import values
from masscal.inputs.tables.words import yes_or_no
from masscal.interlab.calculation.round import K, Method, Rules

T = TypeVar("T")
Options = Mapping[str, str]


def rules_of(options: Options) -> Rules:
    """How the reference value is found. Refuses options that do not go together."""
    reference = read_option(options, "reference", values.name) or ""
    rules = Rules(
        subset=bool(read_option(options, "subset", yes_or_no)),
        pilot=read_option(options, "pilot", values.name) or "",
        pilot_u_mg=read_option(options, "pilot-u", positive_mass),
    )
    if any(options.get(key) for key in ("value", "U", "k")):
        value, U = read_option(options, "value", values.quantity), read_option(options, "U", values.size)
        if value is None or U is None or reference:
            raise InputError(
                msg(
                    "a given reference value needs both {value} and {U}, and cannot be used with {reference}",
                    value="--value",
                    U="--U",
                    reference="--reference",
                ),
                msg("State the value with its uncertainty, or choose another reference"),
                code="given-value-incomplete",
            )
        k = read_option(options, "k", coverage_factor) or K
        rules = replace(rules, method="given", given_mg=(float(value.base), U / k))
    elif (method := reference.casefold()) in ("weighted-mean", "mean", "robust"):
        rules = replace(rules, method=cast(Method, method))
    elif reference:
        rules = replace(rules, method="laboratory", laboratory=reference)
    if rules.subset and rules.method != "weighted-mean":
        raise InputError(
            msg("{option} applies only to the weighted mean", option="--subset"),
            msg("Leave it out, or change the reference"),
            code="subset-needs-weighted-mean",
        )
    if rules.pilot_u_mg and not rules.pilot:
        raise InputError(
            msg("{option} needs a pilot laboratory", option="--pilot-u"),
            msg("Name it with {pilot}", pilot="--pilot"),
            code="pilot-missing",
        )
    return rules


def read_option(options: Options, key: str, read: Callable[[str], T]) -> T | None:
    """None if the option is absent or empty. An error gets the option as its place."""
    with located(place=f"--{key}"):
        return read(options[key]) if options.get(key) else None


def choice(choices: Mapping[str, T], text: str) -> T:
    """The meaning of one of the names, in any case."""
    for name, meaning in choices.items():
        if name.casefold() == text.strip().casefold():
            return meaning
    raise InputError(
        msg("{text} is not known here", text=quoted(text)),
        msg("Use one of {choices}", choices=", ".join(choices)),
        code="unknown-choice",
    )


def coverage_factor(text: str) -> float:
    """A k from 1 to 15."""
    return values.number(text, 1, 15)


def positive_mass(text: str) -> float:
    """In mg."""
    if size := values.size(text):
        return size
    raise InputError(
        msg("this cannot be zero"), msg("Enter a mass above zero, or leave it out"), code="zero-not-allowed"
    )
