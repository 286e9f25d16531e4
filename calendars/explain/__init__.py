"""Shows why two series do or do not meet."""

from calendars.explain.cells import Partition
from calendars.explain.description import describe
from calendars.explain.explanation import Explanation, SeriesView, explain
from calendars.explain.purpose import looks_like
from calendars.explain.sequence_view import SequenceView

__all__ = ["Explanation", "Partition", "SequenceView", "SeriesView", "describe", "explain", "looks_like"]
