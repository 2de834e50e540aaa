"""Every series of a tracker, from its table of issues. Repositories and exported lists share this."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from connectors.records import Release
from estimation.data import FaultData, Floats
from monitor.series.audit import audited_issues
from monitor.series.candidates import candidates_among, groups_of_faults, latest_reports, without_bots
from monitor.series.counting import counting_of, repair_seconds, with_missed_reports
from monitor.series.doubts import flood_doubts, imports_among, labelling_doubts
from monitor.series.lines import find_lines, release_marks
from monitor.series.observations import Observations
from monitor.series.reports import Reports
from monitor.series.series import TargetSeries
from monitor.series.shipping import Shipping
from monitor.series.slices import find_slices
from monitor.settings import TargetOptions


def series_from_reports(
    name: str,
    reports: Reports,
    covariates: Mapping[str, Floats],
    releases: Sequence[Release],
    facts: Observations,
    options: TargetOptions,
    ends_today: bool,
) -> TargetSeries:
    """`facts` are what the source alone knows, and are completed here."""
    faults = reports.faults
    facts = facts.model_copy(
        update={"faults_observed": len(faults), "counting": counting_of(reports, options.bugs)}
    )
    lines = find_lines(reports, releases, name, options, facts)
    slices = find_slices(reports, name, options, facts)
    doubts, cautious = labelling_doubts(reports, facts, options.bugs)
    shipping = Shipping(reports, lines.versions, slices, options, knows_open=facts.faults_open is not None)
    caveats = (
        *facts.caveats,
        *doubts,
        *flood_doubts(reports.floods, facts, options.bugs, reports),
        *lines.caveats,
        *slices.caveats,
        *shipping.caveats(facts, lines.caveats),
    )
    groups = groups_of_faults(reports, lines, slices)
    completed = {
        "repair_seconds": facts.as_of and repair_seconds(faults, facts.as_of),
        "versioning": lines.versioning,
        "slicing": slices.slicing,
        "next_release": shipping.next_release(),
        "patches": shipping.patches(),
        "open_regressions": shipping.open_regressions(),
        "imports": imports_among(reports.floods, reports),
        "caveats": tuple(one for one in caveats if len(faults) or not one.is_doubt),
    }
    series = TargetSeries(
        data=FaultData(reports.ends, reports.daily(faults), covariates=covariates),
        releases=release_marks(releases, lines.versions.family, reports.days),
        facts=with_missed_reports(facts.model_copy(update=completed), reports),
        ends_today=ends_today,
        as_counted=reports.as_counted(faults) if reports.replaced_days else None,
        cautious=cautious,
        slices=slices.slices,
        lines=lines.lines,
        unnamed=lines.unnamed,
        candidates=candidates_among(reports, groups, slices),
        issues=audited_issues(reports, lines, name, options) if options.is_audited else None,
        latest_reports=latest_reports(reports, groups),
    )
    return replace(series, without_bots=without_bots(series, reports, groups))
