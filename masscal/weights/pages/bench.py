"""The bench: choose a comparator, then weigh on it."""

import math
from typing import cast

from fastapi import APIRouter, HTTPException
from starlette.responses import JSONResponse, Response

from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.documents.wording import Wording
from masscal.ui.bench import instruments
from masscal.ui.bench.rows import typed_reading
from masscal.ui.pages.context import Approver, RequestContext, Staff, format_error
from masscal.ui.pages.rendering import environment, url
from masscal.weights.pages.sessions.sitting import WeighingSession
from masscal.weights.pages.sessions.workplace import Source, WeighingOptions, Workplace, workplaces
from masscal.weights.record import bench

router = APIRouter()
_UNITS = ("g", "mg", "µg", "kg")
_MOST_EXTRA = 10


@router.get("/bench")
def page(visit: Staff) -> Response:
    if sitting := _own(visit):
        return visit.page("bench.html", sitting=sitting, board=sitting.board)
    return _offers(visit)


@router.post("/bench/start")
def start(visit: Staff) -> Response:
    places, name = _places(visit), visit.text("comparator")
    try:
        if name not in places:
            raise InputError(
                msg("the job does not use this comparator"), msg("Choose one of the list"), code="job-not-use"
            )
        if visit.text("extra") not in ("", *map(str, range(_MOST_EXTRA + 1))):
            raise InputError(
                msg("there may be 0 to {most_extra} extra cycles", most_extra=_MOST_EXTRA),
                msg("Choose one of the list"),
                code="may-0-extra",
            )
        if (unit := visit.text("unit") or places[name].table.unit or "g") not in _units(places[name]):
            raise InputError(
                msg("the bench does not know this unit"), msg("Choose one of the list"), code="bench-not-know"
            )
        wish = WeighingOptions(
            source=cast(Source, visit.text("source")),
            weight=visit.text("weight"),
            before_adjustment=bool(visit.text("before")),
            extra_cycles=visit.count("extra"),
            typed_air=bool(visit.text("typed_air")),
            unit=unit,
        )
        sitting = visit.settings.room.begin(places[name], wish)
    except InputError as error:
        return _offers(visit, error)
    return visit.go("/bench", job=sitting.job, comparator=name)


@router.get("/bench/state")
def state(visit: Staff) -> Response:
    return _state(visit, _own(visit))


@router.post("/bench/press")
def press(visit: Staff) -> Response:
    """Whatever the prompt asks for: a reading, the air or another try."""
    sitting, token = _own(visit), visit.text("token")
    if sitting is None or token != sitting.token(board := sitting.board):
        return _state(visit, sitting, accepted=False)
    field = "reading"
    try:
        if board.state == "air":
            for field in board.air_to_type:
                if not visit.text(field):
                    return _beside(field, visit.say("Type what the sensor shows."))
                instruments.typed_air({field: visit.text(field)})
            air = instruments.typed_air({name: visit.text(name) for name in board.air_to_type})
            accepted = sitting.give_air(token, air)
        elif board.state == "fault":
            accepted = sitting.try_again(token)
        elif board.state == "ready" and sitting.wish.source == "typed":
            if not visit.text(field):
                return _beside(field, visit.say("Type what the comparator shows."))
            typed = typed_reading(visit.text(field), sitting.wish.unit)
            accepted = sitting.read(token, instruments.indication_of(typed))
        else:
            accepted = board.state == "ready" and sitting.read(token, None)
    except InputError as error:
        return _beside(field, format_error(error, visit.language, beside_a_field=True))
    return _state(visit, sitting, accepted=accepted)


@router.post("/bench/repeat")
def repeat(visit: Staff) -> Response:
    sitting, token = _own(visit), visit.text("token")
    if sitting is None or token != sitting.token(board := sitting.board):
        return _state(visit, sitting, accepted=False)
    cycle, _, weight = visit.text("cycle").partition(":")
    if not board.has_cycle(weight, cycle):
        return _beside("cycle", visit.say("Choose a cycle."))
    if not (cause := " ".join(visit.text("why").split())) or len(cause) > 200:
        return _beside("why", visit.say("Give the reason, in at most 200 characters."))
    return _state(visit, sitting, accepted=sitting.repeat(token, weight, cycle, cause))


@router.post("/bench/release")
def release(visit: Staff) -> Response:
    """Leads to the results once the whole job is weighed."""
    if sitting := _own(visit):
        sitting.close(f"{sitting.holder} released the comparator")
    elif visit.text("comparator") in visit.settings.room.sittings():
        raise HTTPException(403, msg("Your role does not allow this."))
    if any(
        run.step for place in _places(visit).values() for run in place.runs(WeighingOptions(source="typed"))
    ):
        return visit.go("/bench", job=visit.text("job"))
    return visit.go("/job/results", id=visit.text("job"))


@router.post("/bench/take-over")
def take_over(visit: Approver) -> Response:
    held = visit.settings.room.sittings().get(visit.text("comparator"))
    if held and held.id == visit.text("sitting"):  # not one that began after the page was shown
        held.close(f"{visit.act().who} took the comparator over from {held.holder}")
    return visit.go("/bench", job=visit.text("job"))


def _own(visit: RequestContext) -> WeighingSession | None:
    mine = (visit.act().who, visit.text("job"))
    sittings = visit.settings.room.sittings().items()
    return next(
        (s for name, s in sittings if (s.holder, s.job) == mine and visit.text("comparator") in ("", name)),
        None,
    )


def _places(visit: RequestContext) -> dict[str, Workplace]:
    return workplaces(bench.ready(visit.settings.record, visit.act(), visit.text("job")))


def _units(place: Workplace) -> list[str]:
    """Grams come first: milligrams that are taken for grams cannot pass unnoticed, as the reverse can."""
    return list(dict.fromkeys([place.table.unit or "g", *_UNITS]))


def _offers(visit: RequestContext, error: InputError | None = None) -> Response:
    places = list(_places(visit).values())
    offers = [(place, place.runs(WeighingOptions(source="typed")), _units(place)) for place in places]
    return visit.page(
        "bench_offers.html",
        error=error,
        at=() if error is None else "start",
        job=visit.text("job"),
        offers=offers,
        following=next((place for place, runs, _ in offers if any(run.step for run in runs)), None),
        checks=[("", check) for place in places[:1] for check in place.recorded.checks],
        held=visit.settings.room.sittings(),
        most_extra=_MOST_EXTRA,
    )


def _beside(field: str, error: str) -> Response:
    return JSONResponse({"error": error, "field": field}, 422)


def _state(visit: RequestContext, sitting: WeighingSession | None, **more: bool) -> Response:
    """The board's HTML comes along only if the page has not `seen` this state."""
    if sitting is None:
        return JSONResponse({"ended": url("/bench", job=visit.text("job"), ended=1), **more})
    board, shown = sitting.board, sitting.indication
    token = sitting.token(board)
    found: dict[str, object] = {
        "state": board.state,
        "step": board.prompt,
        "token": token,
        "settling_s": math.ceil(sitting.seconds_left),
        "reading": f"{Wording(visit.language).number(shown.value)} {shown.unit or ''}" if shown else "",
        "stable": bool(shown and shown.stable),
        "remark": sitting.remark,
    }
    if visit.text("seen") != f"{token} {board.state}":
        template = environment(visit.language).get_template("bench_board.html")
        found["html"] = template.render(visit=visit, sitting=sitting, board=board)
    return JSONResponse(found | more)
