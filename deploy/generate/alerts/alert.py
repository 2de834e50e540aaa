"""What an alert is, and pieces of Go template for its text.

What may change while an alert fires is looked up in the text. A label would carry it too, but an alert whose
labels change starts again.
"""

from dataclasses import dataclass
from typing import Literal

from deploy.generate.thresholds import HOUR, MINUTE

REPO = "{{ $labels.repo }}"

# No part is empty or begins with a dot, and nothing needs escaping. Any other name goes in the query.
_PLAIN_NAME = r"^[\w-][\w.-]*(/[\w-][\w.-]*)*$"
_OWN_LABELS = ("job", "repo", "line")


@dataclass(frozen=True)
class Alert:
    name: str
    severity: Literal["critical", "warning"]
    hold: int
    condition: str
    summary: str
    description: str
    about: Literal["drop", "target", "instance", "job"] = "target"
    """A drop's and a target's alerts link to its page. Only an instance's keep the `instance` label."""


def duration(seconds: int) -> str:
    """As Prometheus writes it, in the largest unit that fits."""
    units = {"h": HOUR, "m": MINUTE}
    whole = (f"{seconds // size}{unit}" for unit, size in units.items() if seconds and seconds % size == 0)
    return next(whole, f"{seconds}s")


def own(metric: str, where: str = "") -> str:
    """The selector of a metric for the alert's target."""
    return f"{metric}{{{','.join(filter(None, ('@job', '@repo', where)))}}}"


def looked_up(expression: str, text: str, otherwise: str = "") -> str:
    """Text in which `.` is the query's first sample.

    In the query, `@job`, `@repo` and `@line` match the alert's labels, whose values are quoted.
    """
    used = [label for label in _OWN_LABELS if f"@{label}" in expression]
    for place, label in enumerate(used, 1):
        expression = expression.replace(f"@{label}", f"{label}=%[{place}]q")
    query = f"printf `{expression}` {' '.join(f'$labels.{label}' for label in used)} | query"
    rest = f"{{{{ else }}}}{otherwise}" if otherwise else ""
    return f"{{{{ with {query} }}}}{{{{ with first . }}}}{text}{{{{ end }}}}{rest}{{{{ end }}}}"


def page_url(anchor: str = "") -> str:
    """The target's page, under `web.external_url` or else at the scraped address.

    Empty where neither is known, as behind a Pushgateway.
    """
    stated = f"relmon_page_info{{@job}} and on (job, instance) {own('relmon_target_info')}"
    address = own("relmon_target_info", 'instance!=""')
    with_tls = f"{address} and on (job, instance) relmon_tls_enabled == 1"
    scraped = " or on () ".join(
        f'label_replace({series}, "url", "{scheme}://$1", "instance", "(.+)")'
        for scheme, series in (("https", with_tls), ("http", address))
    )
    name = (
        f"{{{{ if match `{_PLAIN_NAME}` $labels.repo }}}}{REPO}"
        "{{ else }}?name={{ urlquery $labels.repo }}{{ end }}"
    )
    return looked_up(f"({stated}) or on () {scraped}", f"{{{{ .Labels.url }}}}/repos/{name}{anchor}")
