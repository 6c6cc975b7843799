"""The reference value, by each of the methods."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.interlab.calculation.consistency import ChiSquared, chi_squared, largest_consistent_subset
from masscal.interlab.calculation.robust import algorithm_a
from masscal.interlab.calculation.round import K, Participant, Rules


@dataclass(frozen=True)
class ParticipantResult:
    """A participant's result, moved by `years` of drift. `u_mg` includes the uncertainty of that."""

    participant: Participant
    value_mg: float
    u_mg: float
    years: float = 0.0

    @property
    def laboratory(self) -> str:
        """The participant's name, or its code in a coded comparison."""
        return self.participant.laboratory

    @property
    def U_mg(self) -> float:
        """The expanded uncertainty at k = 2, whatever k the participant stated."""
        return K * self.u_mg

    @property
    def correction_mg(self) -> float:
        """What was added for drift; 0 without a pilot."""
        return self.value_mg - self.participant.value_mg


@dataclass(frozen=True)
class ReferenceValue:
    """`own_u_mg` leaves out the drift, which `years` carries, since it is common to all results."""

    value_mg: float
    own_u_mg: float
    members: tuple[str, ...] = ()
    years: float = 0.0
    shares: Mapping[str, float] = field(default_factory=dict)  # of each result in a weighted mean
    test: ChiSquared | None = None
    subset: tuple[str, ...] | None = None
    subset_unique: bool = True
    robust_s_mg: float | None = None
    pooled: bool = False  # the mean's uncertainty is weighted by the numbers of determinations


def reference_of(results: Sequence[ParticipantResult], rules: Rules) -> ReferenceValue:
    """The reference value by the rules' method. A mean needs two results, and a robust mean three."""
    if rules.method == "given":
        return ReferenceValue(*rules.given_mg)
    if rules.method == "laboratory":
        (own,) = (result for result in results if result.laboratory == rules.laboratory)
        if len(results) == 1:
            raise InputError(
                msg("{laboratory} is the only laboratory", laboratory=quoted(own.laboratory)),
                msg("Add the result of another laboratory"),
                code="too-few-laboratories",
            )
        return ReferenceValue(own.value_mg, own.participant.u_mg, (own.laboratory,), own.years)

    members = [result for result in results if result.participant.in_reference]
    if len(members) < (least := 3 if rules.method == "robust" else 2):
        held = ", ".join(quoted(member.laboratory) for member in members) or msg("none")
        raise InputError(
            msg(
                "the reference {method} needs {minimum} laboratories or more, but has {names}",
                method=quoted(rules.method),
                minimum=least,
                names=held,
            ),
            msg(
                "Add results, name a laboratory with {reference}, or use {value} and {U}",
                reference="--reference",
                value="--value",
                U="--U",
            ),
            code="too-few-laboratories",
        )
    if rules.method == "weighted-mean":
        return _weighted_mean(members, rules.subset)
    names, years = tuple(m.laboratory for m in members), fmean(m.years for m in members)
    if rules.method == "robust":
        mean, s = algorithm_a([member.value_mg for member in members])
        return ReferenceValue(mean, 1.25 * s / math.sqrt(len(members)), names, years, robust_s_mg=s)
    # GTA 22 table 4.A. Its weights nh − 1 would silence a laboratory that gives one result.
    dofs = [len(member.participant.values_mg) - 1 for member in members]
    variance = fmean([member.participant.u_mg**2 for member in members], dofs if all(dofs) else None)
    return ReferenceValue(
        fmean(m.value_mg for m in members), math.sqrt(variance), names, years, pooled=all(dofs)
    )


def _weighted_mean(members: Sequence[ParticipantResult], only_subset: bool) -> ReferenceValue:
    found = largest_consistent_subset([m.value_mg for m in members], [m.u_mg for m in members])
    subset = [members[index] for index in found.members]
    if only_subset:
        if not subset:
            raise InputError(
                msg("no two results are consistent"),
                msg("Leave out {option}, or use another reference", option="--subset"),
                code="no-consistent-subset",
            )
        members = subset
    total = math.fsum(member.u_mg**-2 for member in members)
    shares = [member.u_mg**-2 / total for member in members]
    names = tuple(member.laboratory for member in members)
    return ReferenceValue(
        fmean([member.value_mg for member in members], shares),
        math.hypot(*(share * m.participant.u_mg for share, m in zip(shares, members, strict=True))),
        names,
        fmean([member.years for member in members], shares),
        dict(zip(names, shares, strict=True)),
        chi_squared([m.value_mg for m in members], [m.u_mg for m in members]),
        tuple(member.laboratory for member in subset),
        found.unique,
    )
