"""Shows why two series do or do not meet."""

from calendars.explain.cells import Partition
from calendars.explain.explanation import Explanation, SeriesView, explain
from calendars.explain.sequence_view import SequenceView

__all__ = ["Explanation", "Partition", "SequenceView", "SeriesView", "explain"]
