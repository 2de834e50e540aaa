"""The long-running process: it polls feeds, refits what changed, and publishes snapshots."""
