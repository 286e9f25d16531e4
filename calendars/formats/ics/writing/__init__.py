"""The parts of `ics.writer`: each changes one kind of property, and keeps the bytes of all others."""
