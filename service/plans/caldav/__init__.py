"""Applies a plan to CalDAV calendars, all of it or nothing, and undoes that."""
