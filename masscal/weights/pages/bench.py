"""The bench: choose a comparator, then weigh on it."""

import math
from typing import cast

from fastapi import APIRouter, HTTPException
from starlette.responses import JSONResponse, Response

from masscal.core import units
from masscal.core.errors import InputError, located
from masscal.core.translation import msg, translate
from masscal.documents.wording import Wording
from masscal.inputs import values
from masscal.ui.bench import instruments
from masscal.ui.bench.rows import typed_reading
from masscal.ui.pages.context import Approver, RequestContext, Staff, format_error
from masscal.ui.pages.rendering import environment, url
from masscal.weights.pages.sessions.registry import SessionRegistry
from masscal.weights.pages.sessions.session import WeighingSession
from masscal.weights.pages.sessions.unattended import HandlerSession
from masscal.weights.pages.sessions.workplace import Source, WeighingOptions, Workplace, workplaces
from masscal.weights.record import bench

router = APIRouter()
_UNITS = ("g", "mg", "µg", "kg")
_MOST_EXTRA = 10
_MOST_CYCLES = 1000
_LONGEST_WAIT = 7  # days


@router.get("/bench")
def page(visit: Staff) -> Response:
    """The user's session on this job or, without one, the comparators to choose from."""
    if session := _own(visit):
        return visit.page("bench.html", session=session, view=session.view)
    return _offers(visit)


@router.post("/bench/start")
def start(visit: Staff) -> Response:
    """Reserve a comparator with the chosen options, or show why that is refused."""
    places, name = _places(visit), visit.text("comparator")
    try:
        if name not in places:
            raise InputError(
                msg("the job does not use this comparator"),
                msg("Choose one from the list"),
                code="comparator-not-in-job",
            )
        if visit.text("extra") not in ("", *map(str, range(_MOST_EXTRA + 1))):
            raise InputError(
                msg("the number of extra cycles must be from 0 to {maximum}", maximum=_MOST_EXTRA),
                msg("Choose one from the list"),
                code="extra-cycles-out-of-range",
            )
        if (unit := visit.text("unit") or places[name].table.unit or "g") not in _units(places[name]):
            raise InputError(
                msg("this unit cannot be used at the bench"),
                msg("Choose one from the list"),
                code="unit-not-offered",
            )
        options = WeighingOptions(
            source=cast(Source, visit.text("source")),
            weights=tuple(filter(None, visit.texts("weight"))),
            repeatability=bool(visit.text("repeatability")),
            cycles=_cycles(visit),
            settle=_seconds(visit.text("settle"), msg("Settling time")),
            delay=_seconds(visit.text("delay"), msg("Start delay")),
            before_adjustment=bool(visit.text("before")),
            extra_cycles=visit.count("extra"),
            typed_air=bool(visit.text("typed_air")),
            unit=unit,
        )
        session = _registry(visit).begin(places[name], options)
    except InputError as error:
        return _offers(visit, error)
    return visit.go("/bench", job=session.job, comparator=name)


@router.get("/bench/state")
def state(visit: Staff) -> Response:
    """The session as JSON, which the page polls."""
    return _state(visit, _own(visit))


@router.post("/bench/press")
def press(visit: Staff) -> Response:
    """Answer the prompt with what it asks for: a reading, the air or another try."""
    session, token = _own(visit), visit.text("token")
    if session is None or token != session.token(view := session.view):
        return _state(visit, session, accepted=False)
    field = "reading"
    try:
        if view.state == "air":
            for field in view.air_to_type:
                if not visit.text(field):
                    return _beside(field, visit.say("Type what the sensor shows."))
                instruments.typed_air({field: visit.text(field)})
            air = instruments.typed_air({name: visit.text(name) for name in view.air_to_type})
            accepted = session.enter_air(token, air)
        elif view.state == "review":
            if not (why := _reason(visit, "replaces")) and view.needs_reason:
                return _beside("replaces", visit.say("Give the reason, in at most 200 characters."))
            accepted = session.save_test(token, why)
        elif view.state in ("fill", "misplaced") and isinstance(session, HandlerSession):
            accepted = session.confirm(token, as_they_are=bool(visit.text("as_they_are")))
        elif view.state in ("fault", "stopped"):
            accepted = session.try_again(token)
        elif view.state == "ready" and session.options.source == "typed":
            if not visit.text(field):
                return _beside(field, visit.say("Type what the comparator shows."))
            typed = typed_reading(visit.text(field), session.options.unit)
            accepted = session.read(token, instruments.indication_of(typed))
        else:
            accepted = view.state == "ready" and session.read(token, None)
    except InputError as error:
        return _beside(field, format_error(error, visit.language, beside_a_field=True))
    return _state(visit, session, accepted=accepted)


@router.post("/bench/repeat")
def repeat(visit: Staff) -> Response:
    """Exclude a cycle, with a reason, so that it is weighed again."""
    session, token = _own(visit), visit.text("token")
    if session is None or token != session.token(view := session.view):
        return _state(visit, session, accepted=False)
    cycle, _, weight = visit.text("cycle").partition(":")
    if not view.has_cycle(weight, cycle):
        return _beside("cycle", visit.say("Choose a cycle."))
    if not (cause := _reason(visit, "why")):
        return _beside("why", visit.say("Give the reason, in at most 200 characters."))
    return _state(visit, session, accepted=session.repeat(token, weight, cycle, cause))


@router.post("/bench/undo")
def undo(visit: Staff) -> Response:
    """Take back the last typed reading, which stays in the record."""
    session = _own(visit)
    return _state(visit, session, accepted=session is not None and session.undo(visit.text("token")))


@router.post("/bench/decide")
def decide(visit: Staff) -> Response:
    """Answer a stop at a failing weight or a blocking finding. No press of the foot switch leads here."""
    session, token, decision = _own(visit), visit.text("token"), visit.text("decision")
    if session is None:
        return _state(visit, session, accepted=False)
    if decision == "go-on":
        return _state(visit, session, accepted=session.accept(token))
    action, why = session.offered.get(decision), _reason(visit, "why")
    if action and not why and (action.needs_reason or visit.text("why")):
        return _beside(f"why-{decision}", visit.say("Give the reason, in at most 200 characters."))
    try:
        return _state(visit, session, accepted=session.act(token, decision, why))
    except InputError as error:
        return _beside(f"why-{decision}", format_error(error, visit.language, beside_a_field=True))


@router.post("/bench/stop")
def stop(visit: Staff) -> Response:
    """Stop a handler's run and lift the load, keeping the comparator."""
    session = _own(visit)
    accepted = isinstance(session, HandlerSession) and session.stop(visit.text("token"))
    return _state(visit, session, accepted=accepted)


@router.post("/bench/release")
def release(visit: Staff) -> Response:
    """End the session and free its comparator. Once the whole job is weighed, go to the results."""
    if session := _own(visit):
        session.close(f"{session.holder} released the comparator")
        if session.view.saved:
            return visit.go("/entry", kind="comparator", key=session.comparator)
        if session.view.state != "done":
            return visit.go("/bench", job=session.job, unfinished=1)
    elif visit.text("comparator") in _registry(visit).sessions():
        raise HTTPException(403, msg("Your role does not allow this."))
    if any(run.step for place in _places(visit).values() for run in place.standing()):
        return visit.go("/bench", job=visit.text("job"))
    return visit.go("/job/results", id=visit.text("job"))


@router.post("/bench/take-over")
def take_over(visit: Approver) -> Response:
    """Let an approver end another person's session, to free its comparator."""
    held = _registry(visit).sessions().get(visit.text("comparator"))
    if held and held.id == visit.text("sitting"):  # not one that began after the page was shown
        held.close(f"{visit.act().who} took the comparator over from {held.holder}")
    return visit.go("/bench", job=visit.text("job"))


def _registry(visit: RequestContext) -> SessionRegistry:
    return visit.settings.service(SessionRegistry)


def _own(visit: RequestContext) -> WeighingSession | None:
    mine = (visit.act().who, visit.text("job"))
    sessions = _registry(visit).sessions().items()
    return next(
        (s for name, s in sessions if (s.holder, s.job) == mine and visit.text("comparator") in ("", name)),
        None,
    )


def _places(visit: RequestContext) -> dict[str, Workplace]:
    return workplaces(bench.ready(visit.settings.record, visit.act(), visit.text("job")))


def _cycles(visit: RequestContext) -> int | None:
    if visit.text("cycles") and not 1 <= visit.count("cycles") <= _MOST_CYCLES:
        raise InputError(
            msg("the number of cycles must be from 1 to {maximum}", maximum=_MOST_CYCLES),
            msg("Correct it, or leave it empty"),
            code="cycles-out-of-range",
        )
    return visit.count("cycles") or None


def _seconds(text: str, label: str) -> float | None:
    if not text:
        return None
    with located(place=label):
        if (seconds := values.size(text, units.DURATION)) > _LONGEST_WAIT * 86400:
            raise InputError(
                msg("a wait cannot be longer than {days} days", days=_LONGEST_WAIT),
                msg("Correct it, or leave it empty"),
                code="wait-too-long",
            )
    return seconds


def _reason(visit: RequestContext, field: str) -> str:
    """Empty if it is missing or too long."""
    text = " ".join(visit.text(field).split())
    return text if len(text) <= 200 else ""


def _units(place: Workplace) -> list[str]:
    """Grams come first: milligrams that are taken for grams cannot pass unnoticed, as the reverse can."""
    return list(dict.fromkeys([place.table.unit or "g", *_UNITS]))


def _offers(visit: RequestContext, error: InputError | None = None) -> Response:
    places = list(_places(visit).values())
    offers = [(place, place.standing(), _units(place)) for place in places]
    return visit.page(
        "bench_offers.html",
        error=error,
        at=() if error is None else "start",
        job=visit.text("job"),
        offers=offers,
        following=next((place for place, runs, _ in offers if any(run.step for run in runs)), None),
        checks=[("", check) for place in places[:1] for check in place.recorded.checks],
        held=_registry(visit).sessions(),
        most_extra=_MOST_EXTRA,
    )


def _beside(field: str, error: str) -> Response:
    return JSONResponse({"error": error, "field": field}, 422)


def _state(visit: RequestContext, session: WeighingSession | None, **more: bool) -> Response:
    """The view's HTML comes along only if the page has not `seen` this state."""
    if session is None:
        return JSONResponse({"ended": url("/bench", job=visit.text("job"), ended=1), **more})
    view, shown = session.view, session.indication
    token = session.token(view)
    found: dict[str, object] = {
        "state": view.state,
        "step": view.prompt,
        "token": token,
        "settling_s": math.ceil(session.seconds_left),
        "reading": f"{Wording(visit.language).number(shown.value)} {shown.unit or ''}" if shown else "",
        "stable": bool(shown and shown.stable),
        "remark": translate(session.remark, visit.language),
    }
    if visit.text("seen") != f"{token} {view.state}":
        template = environment(visit.language).get_template("bench_view.html")
        found["html"] = template.render(visit=visit, session=session, view=view)
    return JSONResponse(found | more)
