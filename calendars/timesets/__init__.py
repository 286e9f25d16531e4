"""Eventually periodic sets of time, and the algebra that rules and gates are written in."""

from calendars.timesets.coverage import time_covered, time_uncovered
from calendars.timesets.load import Load
from calendars.timesets.load_table import Copies
from calendars.timesets.search import Finder, Found, first_span, one_period, remembered, search_forever
from calendars.timesets.timeset import TimeSet, Window
from calendars.timesets.totals import first_shortfall

__all__ = [
    "Copies", "Finder", "Found", "Load", "TimeSet", "Window", "first_shortfall", "first_span", "one_period",
    "remembered", "search_forever", "time_covered", "time_uncovered",
]  # fmt: skip
