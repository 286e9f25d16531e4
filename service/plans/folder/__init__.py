"""Writes the inputs of a plan into a folder: `copies` decides what goes where, and `writing` does it safely."""
