"""Runs the stages in order, from a case to its findings."""
