"""Targets in words and as JSON: what pages, gauges and commands have in common."""
