"""The list of rooms, and the page of one. A room's name is any text, so it travels in the query, never in the path."""

from collections.abc import Callable
from typing import NamedTuple

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session

from calendars.errors import CoincideError
from calendars.explain import describe
from calendars.model import Places, place_key, title_of
from service.findings import queries as findings
from service.store.place_changes import PlaceChange, past_changes
from service.web.current import current_service
from service.web.pages import forms
from service.web.pages.paging import PER_PAGE, asked_page
from service.web.rooms.directory import Directory, Room, place_called
from service.web.rooms.edits import RoomEdits
from service.web.stored.status import FeedAddresses, feed_addresses

blueprint = Blueprint("rooms", __name__, url_prefix="/rooms")

_MOST_BOOKINGS = 200
# Messages travel in the session cookie, which browsers cap at 4 KB.
_LONGEST_MESSAGE = 400


class _Booking(NamedTuple):
    title: str
    when: str
    calendar: str


@blueprint.get("")
def index() -> str:
    """The rooms that match the search `q`, those with the most clashes first."""
    search = request.args.get("q", "").strip()
    with current_service.reading() as session:
        directory = Directory(session)
        rooms = [room for room in directory.rooms() if _matches(room, search)]
        page = asked_page(len(rooms))
        shown = rooms[page.offset : page.offset + PER_PAGE]
        return render_template(
            "rooms.html",
            directory=directory,
            rooms=[(room, _feeds(session, room)) for room in shown],
            total=len(rooms),
            search=search,
            page=page.number,
            pages=page.last,
            changes=past_changes(session),
        )


@blueprint.get("/room")
def show() -> str:
    """One room, with its clashes, bookings, feeds and past changes."""
    with current_service.reading() as session:
        directory = Directory(session)
        room = directory.room(place_called(_room_name(), directory.places.all))
        clashes = {rule: findings.soonest(session, findings.Filter(rule, room=room.place.name)) for rule in room.rules}
        return render_template(
            "room.html",
            room=room,
            others=[place for place in directory.places.all if place != room.place],
            clashes=clashes,
            feeds=_feeds(session, room),
            bookings=_bookings(session, room, directory.places),
            changes=[change for change in past_changes(session) if room.place.name in change.after],
        )


@blueprint.post("/add")
def add() -> ResponseReturnValue:
    """Declares a room that has no booking yet."""
    name = forms.entered_name()
    return _change(lambda edits: edits.add(name), then=name)


@blueprint.post("/merge")
def merge() -> ResponseReturnValue:
    """Makes the room another name of the room `into`."""
    into = request.form.get("into", "")
    return _change(lambda edits: edits.merge(_room_name(), into), then=into)


@blueprint.post("/separate")
def separate() -> ResponseReturnValue:
    """Makes one `alias` of the room a room of its own again."""
    return _change(lambda edits: edits.separate(_room_name(), request.form.get("alias", "")), then=_room_name())


@blueprint.post("/split")
def split() -> ResponseReturnValue:
    """Declares which rooms the room is made of."""
    return _change(lambda edits: edits.split(_room_name(), forms.lines("parts")))


@blueprint.post("/describe")
def describe_room() -> ResponseReturnValue:
    """Stores the room's seats, and whether plans may move into it."""
    seats = request.form.get("seats", "").strip()
    offer = "offer" in request.form
    return _change(lambda edits: edits.describe(_room_name(), seats, offer=offer), then=_room_name())


@blueprint.post("/ignore")
def ignore() -> ResponseReturnValue:
    """Declares that the name is no room."""
    return _change(lambda edits: edits.ignore(_room_name()))


@blueprint.post("/restore")
def restore() -> ResponseReturnValue:
    """Makes an `ignored` name a room again."""
    return _change(lambda edits: edits.restore(request.form.get("ignored", "")))


@blueprint.post("/undo")
def undo() -> ResponseReturnValue:
    """Takes back one of the past changes."""
    try:
        current_service.editor.undo_place_change(request.form.get("change", ""))
    except CoincideError as error:
        return _refuse(error)
    flash("The change is undone.", "done")
    return redirect(url_for(".index"), 303)


def _room_name() -> str:
    return request.args.get("name", "")


def _change(work_out: Callable[[RoomEdits], PlaceChange], then: str | None = None) -> ResponseReturnValue:
    """Makes a change, and goes on to the page of the room `then`, or else to the list."""
    try:
        change = current_service.editor.change_places(lambda session: work_out(RoomEdits(session)))
    except CoincideError as error:
        return _refuse(error)
    flash(change.words[:_LONGEST_MESSAGE], "done")
    return redirect(url_for(".show", name=then) if then else url_for(".index"), 303)


def _refuse(error: CoincideError) -> ResponseReturnValue:
    flash(f"Nothing was changed. {forms.sentence(str(error))[:_LONGEST_MESSAGE]}", "problem")
    return redirect(url_for(".show", name=_room_name()) if _room_name() else url_for(".index"), 303)


def _matches(room: Room, search: str) -> bool:
    """Whether each word is in one of its spellings, whatever the spaces and letter case."""
    if not search:
        return True
    spellings = " ".join(place_key(spelling) for spelling in (room.place.name, *room.spellings))
    return all(place_key(word) in spellings for word in search.replace(",", " ").split())


def _feeds(session: Session, room: Room) -> dict[str, FeedAddresses]:
    return {rule: feed_addresses(session, rule, room.place.name) for rule in room.rules}


def _bookings(session: Session, room: Room, places: Places) -> list[_Booking]:
    """The first few by title."""
    locations = set(places.locations_of(room.place))
    booked = [
        series
        for calendar in current_service.calendar_cache.calendars(session, room.calendars, current_service.context.tz)
        for series in calendar.series
        if any(part.details.location in locations for part in series.parts)
    ]
    booked.sort(key=lambda series: (title_of(series).casefold(), series.first_start))
    return [_Booking(title_of(series), describe(series), series.calendar) for series in booked[:_MOST_BOOKINGS]]
