"""The sentences that the command line and the pages make of a plan."""

from collections.abc import Sequence
from datetime import datetime

from calendars.time import DAY, wall_of
from calendars.words import day_words, list_words, plural, shift_words
from service.plans.answer import ClashJson, MoveJson, PlanJson
from service.wire_types import SeriesJson

_MOST_DAYS_TO_SKIP = 2


def move_words(move: MoveJson) -> str:
    """Where a move goes, such as "30 minutes later" or "from Elm to Oak"."""
    if move["location"]:
        return f"from {move['old_location']} to {move['location']}"
    return shift_words(round(move["shift_minutes"] * 60))


def ends_words(move: MoveJson) -> str:
    """What a move is good for, such as: Ends the clash with “Choir”."""
    clashes = move["ends"]
    if not clashes:
        return "Makes room for another move."
    titles = [_quoted(series) for clash in clashes for series in clash["series"] if series["uid"] != move["uid"]]
    # A clash that is not between two series is told by its rule.
    rules = [clash["rule"] for clash in clashes if len(clash["series"]) < 2]
    sentences = []
    if titles:
        sentences.append(f"Ends the clash with {_listed_once(titles)}.")
    if rules:
        sentences.append(f"Helps to keep {_listed_once(rules)}.")
    words = " ".join(sentences)
    skip = _skip_words(clashes) if all(clash["skip"] for clash in clashes) else ""
    return f"{words} Or leave it, and {skip}." if skip else words


def clash_words(clash: ClashJson) -> str:
    """A clash that the plan leaves, and why."""
    who = list_words([_quoted(series) for series in clash["series"]]) or clash["rule"]
    words = f"{who}: {clash['reason'].rstrip('.')}."
    if clash["skip"]:
        words += f" Or {_skip_words([clash])}."
    return words


def verdict_words(plan: PlanJson, reach: str = "forever") -> str:
    """What the plan achieves, and whether it is proved the best. `reach` says for how long it is clear."""
    moves = plural(len(plan["moves"]), "move")
    if plan["optimal"]:
        best = "No plan is better."
    else:
        best = "It is the best that was found in time, and not proved to be the best."
    if plan["status"] == "partial":
        return f"{moves}, and {len(plan['remaining']):,} left. {best}"
    if plan["status"] == "unknown":
        return f"{moves}. No clash is left among what could be read, but that is not proved clear."
    if not plan["moves"]:
        return f"All clear {reach}: nothing needs to move."
    return f"All clear {reach} after {moves}. {best}"


def _skip_words(clashes: Sequence[ClashJson]) -> str:
    """The dates to skip instead of moving, or nothing if that is more than a date or two."""
    starts = [datetime.fromisoformat(span["start"]) for clash in clashes for span in clash["skip"]]
    days = sorted({wall_of(start) // DAY for start in starts})
    if len(days) > _MOST_DAYS_TO_SKIP:
        return ""
    return f"skip {list_words([day_words(day) for day in days])}"


def _quoted(series: SeriesJson) -> str:
    return f"“{series['summary'] or series['uid']}”"


def _listed_once(names: list[str]) -> str:
    return list_words(list(dict.fromkeys(names)))
