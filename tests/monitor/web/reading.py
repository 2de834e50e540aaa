"""A page as a reader meets it."""

import re
from html.parser import HTMLParser

from monitor.web import report_html


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.elements = []
        self._texts = []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))
        self._break_at(tag)

    def handle_data(self, data):
        if self.lasttag != "style":
            self._texts.append(data)

    def handle_endtag(self, tag):
        self._break_at(tag)

    def _break_at(self, tag):
        if tag not in ("code", "bdi", "strong"):
            self._texts.append(" ")

    @property
    def text(self):
        return " ".join("".join(self._texts).split())

    @property
    def links(self):
        return [attributes["href"] for tag, attributes in self.elements if tag == "a"]

    def of_class(self, name):
        return [attributes for _, attributes in self.elements if name in attributes.get("class", "").split()]


def page_of(target):
    return Page(report_html(target))


def first_screen(target):
    """The text of the verdict, the three answers and the key figures."""
    html = report_html(target)
    end = re.search(
        r'<div class="columns">|<section class="card[^"]*" id=|<section class="card">|<details', html
    )
    return Page(html[: end.start()]).text


def section(target, name):
    """The section with that id."""
    return Page(re.search(rf'(?s)<(section|details)[^>]* id="{name}".*?</\1>', report_html(target))[0])
