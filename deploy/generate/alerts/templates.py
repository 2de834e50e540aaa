"""Pieces of Go template for annotations.

What may change while an alert fires is looked up here. A label would carry it too, but an alert whose
labels change starts again.
"""

REPO = "{{ $labels.repo }}"

# No part is empty or begins with a dot, and nothing needs escaping. Any other name goes in the query.
_PLAIN_NAME = r"^[\w-][\w.-]*(/[\w-][\w.-]*)*$"
_OWN_LABELS = ("job", "repo", "line")


def query(expression: str) -> str:
    """A pipeline that gives the samples of a query, in which `@job`, `@repo` and `@line` match the alert's.

    Label values are quoted, so that none can change the query.
    """
    used = [label for label in _OWN_LABELS if f"@{label}" in expression]
    for place, label in enumerate(used, 1):
        expression = expression.replace(f"@{label}", f"{label}=%[{place}]q")
    return f"printf `{expression}` {' '.join(f'$labels.{label}' for label in used)} | query"


def own(metric: str, where: str = "") -> str:
    """The selector of a metric for the alert's target."""
    return f"{metric}{{{','.join(filter(None, ('@job', '@repo', where)))}}}"


def looked_up(expression: str, text: str, otherwise: str = "") -> str:
    """Text in which `.` is the query's first sample."""
    rest = f"{{{{ else }}}}{otherwise}" if otherwise else ""
    return f"{{{{ with {query(expression)} }}}}{{{{ with first . }}}}{text}{{{{ end }}}}{rest}{{{{ end }}}}"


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
