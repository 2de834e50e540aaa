"""The panels of a repository's next release, and of the faults left in its code."""

from deploy.generate import frame, panels
from deploy.generate.panels import Column, figures
from deploy.generate.queries import NEXT
from deploy.generate.repository.common import LOWER, REPO, UPPER, Panels, band
from deploy.generate.styles import worded

_UNKNOWN = "Cannot tell"


def next_release_and_code() -> Panels:
    yield figures(
        "Next release", frame.READY_HELP, {"": REPO.now("relmon_next_release_ready")}, _UNKNOWN
    ).mappings(worded(frame.READY_WORDS))
    yield figures(
        "Open blockers",
        "Open bugs that block the next release. relmon's own page lists them.",
        {"": REPO.now("relmon_blockers_open")},
        _UNKNOWN,
    ).thresholds(frame.BLOCKER_COLORS)
    for title, metric, where in (
        ("Faults left in the unreleased changes", "relmon_release_latent_faults", NEXT),
        ("Faults left in all the code", "relmon_latent_faults", ""),
    ):
        queries = {name: REPO.latent(end, where) for name, end in band(metric).items()}
        meaning = f"{frame.FAULTS_LEFT_HELP} The two ends are the 90% interval."
        yield figures(title, meaning, queries, _UNKNOWN, width=8).decimals(0)
    by_directory = REPO.latent("relmon_directory_latent_faults", by="repo, directory")
    yield panels.rows(
        "Worst directories",
        f"Where to test first. Faults left: {frame.FAULTS_LEFT_HELP}",
        {"directory": "Directory"},
        [Column("Faults left", f"max by (directory) ({by_directory})", {"decimals": 1})],
        _UNKNOWN,
        (12, 8),
    ).sort_by(panels.sorted_by("Faults left"))
    is_trusted = f"{REPO.history('relmon_latent_trusted')} == 1"
    over_time = panels.graph(
        "Faults left in all the code",
        "The estimate as it stood at each moment, with its 90% band. In a gap, relmon could not tell.",
        {name: f"{REPO.history(end)} and {is_trusted}" for name, end in band("relmon_latent_faults").items()},
        _UNKNOWN,
    )
    yield panels.with_band(over_time, "Expected", LOWER, UPPER)
