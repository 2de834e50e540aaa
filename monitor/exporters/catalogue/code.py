"""The gauges of the faults left in the code."""

from collections.abc import Iterator

from monitor.assessment.code import MOST_DIRECTORIES, MOST_RELEASES
from monitor.assessment.code_results import CodeAssessment
from monitor.assessment.results import ResidualEstimate
from monitor.exporters.catalogue.metric import Metric
from monitor.series.subjects import NEXT

_ENDS = {"lower": "Lower end of their 90% range.", "upper": "Upper end of their 90% range."}


def _with_interval(name: str, help: str, by_line: bool = False) -> Iterator[Metric[CodeAssessment]]:
    def metric(name: str, help: str, field: str) -> Metric[CodeAssessment]:
        def value(latent: ResidualEstimate) -> float | None:
            return getattr(latent, field) if latent.trusted else None

        if not by_line:
            return Metric(name, help, lambda c: value(c.latent))
        return Metric(
            name,
            help,
            lambda c: {NEXT: value(c.next.latent)} | {one.line: value(one.latent) for one in c.releases},
            ("line",),
        )

    yield metric(name, help, "estimate")
    yield from (metric(f"{name}_{end}", help, end) for end, help in _ENDS.items())


CODE: tuple[Metric[CodeAssessment], ...] = (
    *_with_interval(
        "relmon_latent_faults",
        "Faults left in the code: the fixes that it will need in the coming 365 days, not users' reports.",
    ),
    Metric(
        "relmon_latent_trusted",
        "1 if the git history supports that estimate. At 0, every gauge of faults left is absent.",
        lambda c: c.latent.trusted,
    ),
    *_with_interval(
        "relmon_release_latent_faults",
        f"Those that the changes of each of the {MOST_RELEASES} newest releases brought in. "
        "line=next has the unreleased changes.",
        by_line=True,
    ),
    Metric(
        "relmon_directory_latent_faults",
        f"Those in each of the worst directories, up to {MOST_DIRECTORIES}.",
        lambda c: {one.name: one.latent.estimate for one in c.directories},
        ("directory",),
    ),
    Metric(
        "relmon_fixes_observed",
        "Fixes in the whole git history. Absent for a shallow or partial clone.",
        lambda c: None if c.is_cut else c.fixes,
    ),
)
