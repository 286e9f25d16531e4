"""Reads crontabs, and as much of each command as decides when its work runs and what it is called."""
