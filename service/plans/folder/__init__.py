"""Writes the inputs of a plan into a folder, with its changes."""
