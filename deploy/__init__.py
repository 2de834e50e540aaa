"""Deployment files, and the generator of their dashboards and alert rules. Not installed."""
