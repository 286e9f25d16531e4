"""The files in which operators keep their schedules: a folder for each kind, and here what the kinds share."""
