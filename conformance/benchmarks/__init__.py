"""Measurements too long for a test. Each module is a command that takes its data as an argument."""
