"""Rules and gates over selections of events."""

from calendars.rules.blame import is_blameless
from calendars.rules.check import check_rule, coming_spans, names_pairs, with_warnings, within_horizon
from calendars.rules.gates import GateState, Timetable, check_gate, closed_in_doubt
from calendars.rules.kinds import AtMost, Covered, Gate, Inside, Never, Rule, Selector, Together
from calendars.rules.result import Offender, Peak, RuleResult
from calendars.rules.selected_time import SelectedTime
from calendars.rules.selection import Selection, selections_of, sharing_of, warnings_of

__all__ = [
    "AtMost", "Covered", "Gate", "GateState", "Inside", "Never", "Offender", "Peak", "Rule", "RuleResult",
    "SelectedTime", "Selection", "Selector", "Timetable", "Together", "check_gate", "check_rule", "closed_in_doubt",
    "coming_spans", "is_blameless", "names_pairs", "selections_of", "sharing_of", "warnings_of", "with_warnings",
    "within_horizon",
]  # fmt: skip
