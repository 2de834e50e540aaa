"""Every series of a tracker, from its table of issues. Repositories and exported lists share this."""

from collections.abc import Mapping, Sequence

import numpy as np

from connectors.fault_rule import Reason
from connectors.records import Release
from estimation.data import FaultData, Floats
from estimation.doubt import cautious_faults, find_doubts
from monitor.series.candidates import candidates_among, groups_of_faults, latest_reports
from monitor.series.counting import counting_of, names_another_kind, repair_seconds
from monitor.series.doubts import flood_doubts, imports_among, labelling_doubts
from monitor.series.lines import find_lines, release_marks
from monitor.series.observations import Observations
from monitor.series.reports import Reports, where
from monitor.series.series import TargetSeries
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
    faults, issues = reports.faults, reports.may_be_faults
    counts, opened, as_counted = reports.daily(faults), reports.daily(issues), reports.as_counted(faults)
    facts = facts.model_copy(
        update={"faults_observed": len(faults), "counting": counting_of(reports, options.bugs)}
    )
    lines = find_lines(reports, releases, name, options.releases, facts)
    slices = find_slices(reports, name, options, facts)
    # Who counts only some bugs on purpose expects a small share.
    is_narrowed = bool(options.bugs.require_labels or options.bugs.labels is not None)
    untriaged = reports.daily(where(issues, issues.awaits_triage))
    marks = zip(issues.is_fault.tolist(), issues.reason.tolist(), issues.labels.tolist(), strict=True)
    other_kinds = reports.daily(
        where(
            issues,
            [
                not is_fault and (why is not Reason.NO_BUG_LABEL or names_another_kind(labels))
                for is_fault, why, labels in marks
            ],
        )
    )
    found = [
        one
        for one in find_doubts(counts, opened, untriaged, other_kinds)
        if not (is_narrowed and one.reason == "few_counted")
    ]
    caveats = (
        *facts.caveats,
        *labelling_doubts(reports, found, facts, options.bugs),
        *flood_doubts(reports.floods, facts, reports),
        *lines.caveats,
        *slices.caveats,
    )
    cautious, groups = cautious_faults(counts, opened, other_kinds), groups_of_faults(reports, lines, slices)
    completed = {
        "repair_seconds": facts.as_of and repair_seconds(faults, facts.as_of),
        "versioning": lines.versioning,
        "slicing": slices.slicing,
        "imports": imports_among(reports.floods, reports),
        "caveats": tuple(one for one in caveats if len(faults) or not one.is_doubt),
    }
    return TargetSeries(
        data=FaultData(reports.ends, counts, covariates=covariates),
        facts=facts.model_copy(update=completed),
        releases=release_marks(releases, lines.versions.family, reports.days),
        ends_today=ends_today,
        as_counted=as_counted if reports.replaced_days else None,
        cautious=None if np.array_equal(cautious, counts) else cautious,
        slices=slices.slices,
        lines=lines.lines,
        unnamed=lines.unnamed,
        candidates=candidates_among(reports, groups, slices),
        latest_reports=latest_reports(reports, groups),
    )
