"""The HTML pages."""

from functools import partial

from monitor.assessment.results import Estimates
from monitor.presentation.code_sentences import freeze_sentence
from monitor.presentation.readiness import asks_about_next
from monitor.presentation.snippets import snippet, suitable_goals
from monitor.presentation.status import URGENCY, status_of
from monitor.presentation.verdict import Verdict
from monitor.series.observations import Observations
from monitor.targets.snapshot import Snapshot
from monitor.targets.target import Target
from monitor.web.answers import LEVELS, answers
from monitor.web.components import slice_rows
from monitor.web.fleet import Listing
from monitor.web.key_figures import key_figures
from monitor.web.links import Links, badge_markdown, github_links
from monitor.web.plots import figures, strips
from monitor.web.plots.code import code_plot
from monitor.web.plots.lines import line_plots
from monitor.web.templating import render


def report_html(target: Target) -> str:
    """A target's page as one file, which needs no server."""
    return repository_html(target, links=None)


def repository_html(target: Target, links: Links | None, snapshot: Snapshot | None = None) -> str:
    address = snapshot and snapshot.external_url
    verdict = Verdict(target)
    facts, estimates = target.assessment.facts if target.assessment else None, verdict.estimates
    return render(
        "repository.html",
        refusal=snapshot and snapshot.settings_refusal,
        snippet=partial(snippet, target, snapshot.settings_file if snapshot else None),
        goals={} if verdict.goals else suitable_goals(verdict),
        has_address=bool(address),
        badge_markdown=badge_markdown(target.name, address or "RELMON_URL"),
        links=links,
        github=github_links(target),
        target=target,
        verdict=verdict,
        status=status_of(target),
        answers=answers(verdict),
        levels=LEVELS,
        key_figures=key_figures(verdict),
        facts=facts,
        drop=verdict.drop,
        alarm=verdict.drop_to_show,
        estimates=estimates,
        code_plot=verdict.code and code_plot(verdict.code),
        freeze=verdict.code and freeze_sentence(verdict.code),
        is_freeze_of_next=asks_about_next(target) or target.options.goals.max_latent is None,
        **(_figures(target, estimates, facts) if estimates and facts else {}),
    )


def fleet_html(snapshot: Snapshot, listing: Listing, links: Links) -> str:
    return render(
        "fleet.html",
        links=links,
        refusal=snapshot.settings_refusal,
        snapshot=snapshot,
        listing=listing,
        levels=URGENCY,
    )


def not_found_html(name: str | None, suggestions: list[str], links: Links, refusal: str | None) -> str:
    return render("not_found.html", links=links, refusal=refusal, name=name, suggestions=suggestions)


def _figures(target: Target, estimates: Estimates, facts: Observations) -> dict[str, object]:
    now = "end of data" if target.kind == "file" else "now"
    return {
        "lines": line_plots(estimates),
        "slices": slice_rows(estimates, target.options.goals),
        "history": figures.history(estimates, facts, now),
        "close_up": figures.close_up(estimates, facts, now),
        "fitted": [model for model, _ in figures.fitted_curves(estimates)],
        "arrivals": figures.arrivals(estimates, facts),
        "reliability": figures.reliability(estimates, facts, target.options.goals),
        "share_found": strips.share_found(estimates),
        "ranking": strips.ranking(estimates.models),
        "effects": strips.effect_rows(estimates.effects or ()),
    }
