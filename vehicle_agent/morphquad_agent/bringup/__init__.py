"""Preparing a real aircraft on the bench: checks, servo set-up and the thrust curve."""
