"""The `relmon` command."""
