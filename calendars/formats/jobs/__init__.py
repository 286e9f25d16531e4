"""The files in which operators keep their schedules: a module for each."""
