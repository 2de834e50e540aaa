"""Every limit and hold time of the alerts and dashboards. After a change, run `make generate`.

What counts as reliable enough is not here: that is each target's `goals` in relmon's settings.
"""

MINUTE = 60
HOUR = 60 * MINUTE

# The scrape job. With another name, RelmonDown fires only once no relmon at all is scraped.
JOB = "relmon"

# Give the address of your own copy, and every alert carries it as a `runbook_url` link. Until then only
# the drop alerts have that link, to the steps on relmon's own page.
RUNBOOKS = "docs/runbooks.md"

# Where a browser reaches relmon's pages, for the repository dashboard's link.
PAGES_URL = "http://localhost:9821"

# One failure is routine, and two can be a flaky test and its retry.
CI_FAILURE_STREAK = 3

# Dashboard colours for the share of CI runs that pass: orange below the first, red below the second.
CI_SUCCESS_GOOD = 0.9
CI_SUCCESS_POOR = 0.7

# Counted on top of the `interval` setting. A large fleet's quiet repositories wait some hours
# for their turn, and estimates are withdrawn after two days: this lies well between the two.
STALE_AFTER = 12 * HOUR

# relmon leaves a tenth of the quota alone by default, and first syncs stop up to a tenth above that.
# Keep this above `github.quota_reserve`, or relmon itself can never bring the quota this low.
QUOTA_LOW = 0.2

# Counted on top of the `interval` setting, which allows for `relmon run --once` on a timer.
PUSH_LATE_AFTER = 10 * MINUTE

# A fit takes seconds.
FITS_STALLED_AFTER = HOUR

# How long a condition must last before its alert fires.
HOLD_DROP = 2 * MINUTE  # relmon has already ruled out chance
HOLD_PATCH = 5 * MINUTE  # a roll-out may be under way, but a drop that mutes it must fire first
HOLD_GOAL = HOUR  # an estimate close to its limit can cross it with each new report
HOLD_DOUBT = HOUR  # time to read a renamed label again, and for a failing sync to be reported first
HOLD_CI = 2 * MINUTE  # the streak is the real wait
HOLD_SYNC = 30 * MINUTE  # outlasts a short outage of GitHub, and two polls at the default interval
HOLD_FIRST_SYNC = 6 * HOUR  # a long history takes several hours' quota
HOLD_FIT = 30 * MINUTE  # new data may bring a fit that works
HOLD_QUOTA = 15 * MINUTE  # running low just before the hourly refill does no harm
HOLD_DAEMON = 5 * MINUTE  # outlasts a restart or an upgrade
HOLD_STORE = 0  # within minutes a liveness probe restarts relmon, on an empty store that looks healthy

# Gauges vanish during a restart. Without this, each alert would resolve and then notify again.
KEEP_FIRING = 10 * MINUTE
