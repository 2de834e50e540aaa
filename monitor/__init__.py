"""The daemon: settings, store, series, analysis, exporters, pages and commands."""
