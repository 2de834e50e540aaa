"""A snapshot as Prometheus metrics: scraped, pushed or backfilled."""
