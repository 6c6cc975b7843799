"""The steps from an empty record to its first job. Whether one is done is read from the register."""

from dataclasses import dataclass

from starlette.responses import Response

from masscal.core.translation import msg
from masscal.record.register import entry_kinds, register
from masscal.record.register.forms import PersonForm, Role, SiteForm
from masscal.record.store import Reader, revisions
from masscal.ui.pages.context import RequestContext
from masscal.web.register.layouts import LAYOUTS


@dataclass(frozen=True)
class SetupStep:
    """`name` is the kind of entry that it makes, which decides who may take it."""

    name: str
    title: str
    task: str
    path: str
    done: bool

    @property
    def roles(self) -> tuple[Role, ...]:
        """Those of which a person needs one to take this step."""
        return LAYOUTS[self.name].roles


def setup_steps(reader: Reader) -> list[SetupStep]:
    """In their order. Only an accredited laboratory has a scope."""
    sites, people = own_sites(reader), [each.form for each in register.in_use(reader, entry_kinds.PERSON)]
    working = (each for each in register.in_use(reader, entry_kinds.STANDARD) if each.form.role == "working")
    steps = [
        SetupStep(
            "laboratory",
            msg("Laboratory"),
            msg("Choose the method, and give the altitude"),
            "/setup/laboratory",
            # A laboratory that measures its air needs no altitude.
            (bool(sites) and all(site.altitude is not None for site in sites))
            or bool(revisions.listed(reader, entry_kinds.SENSOR_CALIBRATION.name, limit=1)),
        ),
        SetupStep(
            "standard",
            msg("Standards"),
            msg("Enter a set of working standards from its certificate"),
            "/standard-set/certificate?setup=1",
            any(register.dated(reader, entry_kinds.CALIBRATION, each.key) for each in working),
        ),
        SetupStep(
            "comparator",
            msg("Comparator"),
            msg("Enter a comparator, with its repeatability"),
            "/entry/new?kind=comparator&setup=1",
            bool(register.in_use(reader, entry_kinds.COMPARATOR)),
        ),
        SetupStep(
            "person",
            msg("Operator"),
            msg("Say who weighs, up to what mass, and who approves"),
            "/setup/operator",
            any(map(weighs, people)) and any("approver" in each.role for each in people),
        ),
    ]
    if register.laboratory(reader).accreditation:
        entered = bool(register.in_use(reader, entry_kinds.SCOPE))
        task = msg("Adopt the drafted scope, or enter the accredited one")
        steps.append(SetupStep("scope", msg("Scope"), task, "/setup/scope", entered))
    return steps


def own_sites(reader: Reader) -> list[SiteForm]:
    """The laboratory's premises, without its clients'."""
    return [
        each.form for each in register.in_use(reader, entry_kinds.SITE) if each.form.place == "laboratory"
    ]


def weighs(person: PersonForm) -> bool:
    """Whether the person has both a qualification and a role that opens the bench."""
    return bool(person.maximum) and not {"technician", "approver"}.isdisjoint(person.role)


def next_path(visit: RequestContext, steps: list[SetupStep], after: str) -> str:
    """The address of the first later step that is open to this user and not done; else that of Today."""
    names = [step.name for step in steps]
    later = steps[names.index(after) + 1 :] if after in names else []
    return next((step.path for step in later if not step.done and visit.may(*step.roles)), "/")


def guide(visit: RequestContext, current: str) -> dict[str, object]:
    """What setup_parts.html needs to show a page as one step of the set-up."""
    with visit.read() as reader:
        steps = setup_steps(reader)
    return {"steps": steps, "current": current, "later": next_path(visit, steps, current)}


def go_on(visit: RequestContext, after: str) -> Response:
    """Redirect from a step that was saved to the next one or, when none is left, to the first job."""
    with visit.read() as reader:
        steps = setup_steps(reader)
    visit.identify()  # the step may have given the user a role
    if all(step.done for step in steps):
        first = "/jobs/new" if visit.may("technician", "approver") else "/"
        return visit.go(first, notice="The laboratory is set up, and ready for a job.")
    return visit.go(next_path(visit, steps, after), notice="Entered.")
