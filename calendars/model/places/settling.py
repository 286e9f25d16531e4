"""Words the doubt about places such as `Elm, Oak` and `Ash, Oak`, with the config that settles it."""

import json
from collections.abc import Sequence

from calendars.model.places.reading import Place
from calendars.model.places.spelling import names_in

_MOST_PLACES = 20


def settling_words(places: Sequence[Place]) -> str:
    """Sentences with one line of config.yaml for each way to read the places. Declared ones need none."""
    unsettled = [place for place in places if not place.declared]
    shown = unsettled[:_MOST_PLACES]
    as_rooms = ", ".join(f"{_quoted(place.name)}: {{}}" for place in shown)
    as_lists = ", ".join(f"{_quoted(place.name)}: {{parts: {_quoted(names_in(place.name))}}}" for place in shown)
    words = (
        f"If each is one room, add `places: {{{as_rooms}}}` to the config. "
        f"If each is a list of rooms, add `places: {{{as_lists}}}`"
    )
    if len(unsettled) > len(shown):
        words += (
            f". The same goes for {len(unsettled) - len(shown):,} more. If the part that they share is a town or "
            "building that is never booked as a whole, declaring it with `ignore: true` settles them all"
        )
    return words


def _quoted(value: str | list[str]) -> str:
    """JSON is valid YAML."""
    return json.dumps(value, ensure_ascii=False)
