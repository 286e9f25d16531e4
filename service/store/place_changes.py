"""Changes to the declared places, and the list of the latest, by which each can be undone."""

import json
import re
import secrets
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from sqlalchemy.orm import Session

from service.config.place import PlaceDefinition
from service.errors import DefinitionError, NotFoundError
from service.store.definitions import changeable
from service.store.places import save_places
from service.store.tables import PlaceRow, SettingRow

_KEY = "place changes"
_MOST_KEPT = 50
_LONGEST_NAME = 500
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


@dataclass(frozen=True)
class PlaceChange:
    """What it does as a sentence, and the new definition of each place that it touches. None removes one."""

    words: str
    definitions: Mapping[str, PlaceDefinition | None]


@dataclass(frozen=True)
class PastChange:
    """`before` and `after` hold what was stored for each place that it touched, or None."""

    id: str
    words: str
    before: dict[str, Any]
    after: dict[str, Any]


def past_changes(session: Session) -> list[PastChange]:
    """The changes that are still kept, latest first."""
    row = session.get(SettingRow, _KEY)
    return [PastChange(**stored) for stored in json.loads(row.value)] if row else []


def make(session: Session, change: PlaceChange) -> list[str]:
    """Stores the change, and keeps what is needed to undo it. Returns the rules to check."""
    for name in change.definitions:
        _require_place_name(name)
    before = _stored(session, change.definitions)
    rules = save_places(session, change.definitions)
    after = _stored(session, change.definitions)
    if before != after:
        _keep(session, [PastChange(secrets.token_hex(8), change.words, before, after), *past_changes(session)])
    return rules


def undo(session: Session, change_id: str) -> list[str]:
    """Puts back what that change replaced, unless a later one rests on it. Returns the rules to check."""
    changes = past_changes(session)
    change = next((past for past in changes if past.id == change_id), None)
    if change is None:
        raise NotFoundError("that change has been undone already, or is too old to undo")
    if _stored(session, change.after) != change.after:
        raise DefinitionError("that room has been changed again since; undo the later change first")
    earlier = {name: None if old is None else PlaceDefinition.parse(old) for name, old in change.before.items()}
    _keep(session, [past for past in changes if past is not change])
    return save_places(session, earlier)


def _require_place_name(name: str) -> None:
    if _CONTROL.search(name) or name != name.strip() or len(name) > _LONGEST_NAME:
        hint = f"use up to {_LONGEST_NAME} characters on one line, with no space first or last"
        raise DefinitionError(hint, ("name",))


def _stored(session: Session, names: Iterable[str]) -> dict[str, Any]:
    """Raises `ReadOnlyError` if one of them comes from config.yaml."""
    session.flush()
    rows = {name: changeable(session, PlaceRow, name) for name in names}
    return {name: row.definition if row else None for name, row in rows.items()}


def _keep(session: Session, changes: list[PastChange]) -> None:
    kept = [asdict(change) for change in changes[:_MOST_KEPT]]
    session.merge(SettingRow(key=_KEY, value=json.dumps(kept)))
