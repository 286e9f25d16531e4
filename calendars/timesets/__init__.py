"""Eventually periodic sets of time, and the algebra that rules and gates are written in."""

from calendars.timesets.coverage import time_covered
from calendars.timesets.load import Copies, Load
from calendars.timesets.search import Finder, Found, first_span, one_period, search_forever
from calendars.timesets.timeset import TimeSet, Window
from calendars.timesets.totals import first_shortfall

__all__ = [
    "Copies", "Finder", "Found", "Load", "TimeSet", "Window", "first_shortfall", "first_span", "one_period",
    "search_forever", "time_covered",
]  # fmt: skip
