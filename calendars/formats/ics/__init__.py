"""Reads iCalendar bytes, as people and vendors really write them, into the clean model."""
