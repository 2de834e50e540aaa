"""Builds the alert rules and the dashboards. `python -m deploy.generate` rewrites them."""
