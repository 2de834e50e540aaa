"""The HTML pages."""

from monitor.assessment.results import Estimates
from monitor.presentation.sentences import residual_sentence
from monitor.presentation.status import URGENCY, status_of
from monitor.series.observations import Observations
from monitor.targets.snapshot import Snapshot
from monitor.targets.target import Target
from monitor.web.fleet import Listing
from monitor.web.links import Links
from monitor.web.plots import figures, strips
from monitor.web.templating import render


def report_html(target: Target) -> str:
    """A target's page as one file, which needs no server."""
    return repository_html(target, links=None)


def repository_html(target: Target, links: Links | None) -> str:
    facts = target.assessment.facts if target.assessment else None
    estimates = target.estimates
    said = status_of(target)
    cause = _cause(target, said.sentence)
    return render(
        "repository.html",
        links=links,
        target=target,
        verdict=said,
        headline=said.sentence.removesuffix(cause),
        cause=cause,
        facts=facts,
        estimates=estimates,
        **(_figures(target, estimates, facts) if estimates and facts else {}),
    )


def fleet_html(snapshot: Snapshot, listing: Listing, links: Links) -> str:
    return render(
        "fleet.html",
        links=links,
        snapshot=snapshot,
        listing=listing,
        levels=URGENCY,
        sparkline=strips.sparkline,
    )


def not_found_html(name: str | None, suggestions: list[str], links: Links) -> str:
    return render("not_found.html", links=links, name=name, suggestions=suggestions)


def _cause(target: Target, sentence: str) -> str:
    """The error or the list of labels that ends a verdict, which is too long for large type."""
    causes = (target.error, target.assessment.facts.note if target.assessment else None)
    return next((cause for cause in causes if cause and sentence.endswith(cause)), "")


def _figures(target: Target, estimates: Estimates, facts: Observations) -> dict[str, object]:
    now = "end of data" if target.kind == "file" else "now"
    with_covariates = estimates.best("pi")
    return {
        "history": figures.history(estimates, facts, now),
        "close_up": figures.close_up(estimates, facts, now),
        "fitted": [model for model, _ in figures.fitted_curves(estimates)],
        "arrivals": figures.arrivals(estimates, facts),
        "reliability": figures.reliability(estimates, facts, target.options.goals),
        "residual_sentence": residual_sentence(estimates),
        "share_found": strips.share_found(estimates),
        "ranking": strips.ranking(estimates.models),
        "effects": strips.effect_rows(with_covariates.effects if with_covariates else ()),
    }
