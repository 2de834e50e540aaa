"""The pages, their JSON and the badge."""

from monitor.web.app import pages
from monitor.web.views import report_html

__all__ = ["pages", "report_html"]
