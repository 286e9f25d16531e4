"""Reads systemd's timers: finds the files of each unit, then what they say about when it starts."""
