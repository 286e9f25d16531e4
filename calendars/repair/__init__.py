"""Finds where a series could go instead."""

from calendars.repair.suggestions import Suggestion, suggest, suggest_among

__all__ = ["Suggestion", "suggest", "suggest_among"]
