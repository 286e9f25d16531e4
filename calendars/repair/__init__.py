"""Finds where series could go instead, one by itself or all of a schedule, and writes that into their files.

A plan goes through these modules, from top to bottom:

    planning      `plan`: checks the rules, lists the moves, searches, checks again and reports
    constraints   each rule as "at most so many in progress at once"; `safeguards` are rules that every plan keeps to
    candidates    the moves of each meeting, within what is `allowed`, the calendar's `usage` and its `dates`
    search        parts the meetings into clusters that can be solved one by one
    cluster       solves one in rounds: solve the model, check the result, add what the check found
      model         the choice as an integer `program` for HiGHS, with rows for the `moments` of a few days
      problem       the ordinary check of a choice; `safety` also checks it for `harm`, which is a broken safeguard
      knowledge     what the checks have found, for the next round's model
    report        the `Plan`, with reasons for its `leftovers`, and `notes`

They share the words of `options` (meeting, option, choice) and of `faults` (fault, cut). The optimiser only ever
proposes. That a plan is clear and harmless always rests on the ordinary check.

`suggestions` and `under_rules` try the candidates of one meeting, writable or not, and need no optimiser.

A move is worked out by `moves` for an event and by `rescheduling` for a job, and `changes` describes it. `rewriting`
and `config_events` put it into the text of a file, and `guard` proves that this text reads as planned.
"""

from calendars.repair.allowed import AllowedMoves, parse_hours
from calendars.repair.changes import Change, change_of
from calendars.repair.config_events import changed_keys, rewritten_yaml
from calendars.repair.guard import require_as_planned
from calendars.repair.planning import plan
from calendars.repair.report import Clash, Move, Plan
from calendars.repair.rewriting import rewritten
from calendars.repair.suggestions import Suggestion, suggest
from calendars.repair.under_rules import suggest_under_rules

__all__ = [
    "AllowedMoves",
    "Change",
    "Clash",
    "Move",
    "Plan",
    "Suggestion",
    "change_of",
    "changed_keys",
    "parse_hours",
    "plan",
    "require_as_planned",
    "rewritten",
    "rewritten_yaml",
    "suggest",
    "suggest_under_rules",
]  # fmt: skip
