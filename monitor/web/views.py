"""The HTML pages."""

from html import escape

from monitor.snapshot import TargetState
from monitor.verdict import verdict


def report_html(target: TargetState) -> str:
    name, sentence = escape(target.name), escape(verdict(target).sentence)
    return f'<!doctype html><meta charset="utf-8"><title>{name}</title><h1>{name}</h1><p>{sentence}</p>'
