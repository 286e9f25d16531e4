"""Sets of time that repeat in the end, and the algebra that rules and gates are written in.

A rule such as "on-call is always covered" asks for the first span of some set: here, of the time in which no shift is
in progress. `search_forever` picks windows of days that are long enough to prove an answer. For each, `time_covered`
turns the shifts into a `TimeSet`, `~` takes the rest, and `first_span` reads off the first hole.

One idea runs through all of it. A window may have three million days, but few of them differ. So days are sorted into
classes in bulk, with numpy, and Python works out one day of each class.

The sets, best read in this order:
    columns          arrays with a value for each day, and the classes of days that agree in them
    timeset          `Window` and `TimeSet`, which has a shape (see `calendars.time.shapes`) for each day
    search           which windows prove an answer for all time
    totals           the first period that holds too little of a set

From sequences to the time in which any is in progress:
    coverage         the union of all layers
    layers           some sequences as one set

From sequences to the time in which too many are in progress:
    load             the sum of the families' tables, where it can pass a limit
    load_table       the load of one family, by class of days and time of day
    recurring_load   what recurring occurrences add to a table
    single_load      what single ones add

Both of those save work in long windows with:
    families         series that follow cycles, apart from those that follow dates
    day_kinds        which days are the same for some sequences
    abridged         a short calendar with one day of each kind

A shape is the spans of one day as a flat tuple of their edges, in seconds: 09:00 to 12:00 and 13:00 to 17:00 is
(32400, 43200, 46800, 61200). In the load modules, a part is such a span of one occurrence, and no `Part` of a series.
`calendars.recurrence.Progression` explains a sequence's `origin`, `step` and `step_period`.

Throughout, a day's position is its distance from the first day of the window, and a mask is an integer with a bit for
each position. Examples write masks with the first day on the left. `budget.spend` charges for work in rough steps, and
raises `WorkLimitError` when a window has taken too many.
"""

from calendars.timesets.coverage import time_covered, time_uncovered
from calendars.timesets.load import Load
from calendars.timesets.search import Finder, Found, first_span, one_period, remembered, search_forever
from calendars.timesets.single_load import Copies
from calendars.timesets.timeset import TimeSet, Window
from calendars.timesets.totals import first_shortfall

__all__ = [
    "Copies", "Finder", "Found", "Load", "TimeSet", "Window", "first_shortfall", "first_span", "one_period",
    "remembered", "search_forever", "time_covered", "time_uncovered",
]  # fmt: skip
