"""Tells whether recurring calendar events will ever collide.

The names in `__all__` are the public API, described in docs/library.md. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from calendars.conflicts import Conflict, Report, Undecided, find_conflicts
    from calendars.errors import CoincideError, InvalidValueError, LimitError, UnreadableCalendarError
    from calendars.formats import read_calendar
    from calendars.model import Calendar, Notice, Series
    from calendars.repair import Clash, Move, Plan, Suggestion, plan, suggest
    from calendars.rules import (
        AtMost,
        Covered,
        Gate,
        GateState,
        Inside,
        Never,
        Offender,
        Peak,
        RuleResult,
        Selector,
        Together,
        check_gate,
        check_rule,
    )
    from calendars.sequences import EventualitySequence, Occurrence, Solution, expand, solve
    from calendars.time import Span

__all__ = [
    "AtMost", "Calendar", "Clash", "CoincideError", "Conflict", "Covered", "EventualitySequence", "Gate", "GateState",
    "Inside", "InvalidValueError", "LimitError", "Move", "Never", "Notice", "Occurrence", "Offender", "Peak",
    "Plan", "Report", "RuleResult",
    "Selector", "Series", "Solution", "Span", "Suggestion", "Together", "Undecided", "UnreadableCalendarError",
    "check_gate", "check_rule", "expand", "find_conflicts", "plan", "read_calendar", "solve", "suggest",
]  # fmt: skip

# Searched in this order on first use, so that a program loads numpy only if it checks rules.
_MODULES = ("errors", "time", "model", "sequences", "formats", "conflicts", "rules", "repair")


def __getattr__(name: str) -> object:
    """Imports a package only when one of its names is first used, so that a command loads no more than it needs."""
    if name in __all__:
        for module_name in _MODULES:
            module = import_module(f"{__name__}.{module_name}")
            if hasattr(module, name):
                globals()[name] = getattr(module, name)
                return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
