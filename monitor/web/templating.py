"""The templates, and the policy that lets a page use its own style sheet and nothing else."""

import base64
import hashlib
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from monitor import formatting
from monitor.presentation import code_sentences, sentences
from monitor.presentation.goals import worst
from monitor.presentation.snippets import as_flags
from monitor.web import phrases
from monitor.web.plots import strips

_STATIC = files("monitor.web") / "static"
_STYLE_SHEETS = ("page.css", "repository.css", "fleet.css", "plots.css")
_STYLE = "".join((_STATIC / name).read_text("utf-8") for name in _STYLE_SHEETS)
_STYLE_HASH = base64.b64encode(hashlib.sha256(_STYLE.encode()).digest()).decode()
_ICON = base64.b64encode((_STATIC / "icon.svg").read_bytes()).decode()

POLICY = (
    f"default-src 'none'; style-src 'sha256-{_STYLE_HASH}'; img-src data:; "
    "base-uri 'none'; form-action 'self'"
)

_TEMPLATES = Environment(
    loader=PackageLoader("monitor.web"),
    autoescape=True,
    undefined=StrictUndefined,
    lstrip_blocks=True,
    auto_reload=False,
)
_TEMPLATES.globals.update(
    style=Markup(_STYLE),
    policy=POLICY,
    icon=f"data:image/svg+xml;base64,{_ICON}",
    sentences=sentences,
    of_code=code_sentences,
    sparkline=strips.sparkline,
)
_TEMPLATES.filters.update(
    about=code_sentences.about,
    amount=formatting.amount,
    as_flags=as_flags,
    chance=formatting.chance,
    counted=formatting.counted,
    data_reach=formatting.data_reach,
    residual_range=formatting.residual_range,
    when=formatting.when,
    expected=formatting.expected,
    bins_title=phrases.bins_title,
    change=phrases.change,
    covariate_title=phrases.covariate_title,
    duration=formatting.duration,
    lag_title=phrases.lag_title,
    limit_title=phrases.limit_title,
    listed=formatting.listed,
    model_residual=phrases.model_residual,
    method_title=phrases.method_title,
    model_title=phrases.model_title,
    mean=formatting.mean,
    moment=formatting.moment,
    share=formatting.share,
    span=formatting.span,
    times=phrases.times,
    with_code=phrases.with_code,
    worst=worst,
    zip=zip,
)
_TEMPLATES.tests.update(few=formatting.is_few)


def render(template: str, **values: object) -> str:
    return _TEMPLATES.get_template(template).render(values)
