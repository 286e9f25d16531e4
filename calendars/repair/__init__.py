"""Finds where series could go instead, one by itself or all of a schedule, and writes that into their files."""

from calendars.repair.allowed import Leeway, parse_hours
from calendars.repair.changes import Change, change_of
from calendars.repair.config_events import changed_keys, rewritten_yaml
from calendars.repair.guard import require_as_planned
from calendars.repair.planning import plan
from calendars.repair.report import Clash, Move, Plan
from calendars.repair.rewriting import rewritten
from calendars.repair.suggestions import Suggestion, suggest
from calendars.repair.under_rules import suggest_under_rules

__all__ = [
    "Change", "Clash", "Leeway", "Move", "Plan", "Suggestion", "change_of", "changed_keys", "parse_hours", "plan",
    "require_as_planned", "rewritten", "rewritten_yaml", "suggest", "suggest_under_rules",
]  # fmt: skip
