"""What of a private repository may be shown to someone who has not signed in."""

from dataclasses import replace

from monitor.targets.target import Target


def without_private_titles(target: Target) -> Target:
    """The target with its reports' titles left empty, if it is private. Their numbers and links stay."""
    assessment = target.assessment
    if not (target.is_private and assessment and (drop := assessment.drop or assessment.past_drop)):
        return target
    reports = tuple(report.model_copy(update={"title": ""}) for report in drop.reports)
    changes = {"drop" if assessment.drop else "past_drop": drop.model_copy(update={"reports": reports})}
    return replace(target, assessment=assessment.model_copy(update=changes))
