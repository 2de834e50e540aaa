import subprocess
import sys

import pytest

from monitor.cli.csv_output import safe_cell


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", "\t1", "\r1", "  =1", "＝1", "\u200b=1"])
def test_a_formula_stays_text(text):
    assert safe_cell(text) == "'" + text


@pytest.mark.parametrize("text", ["", "commits", "a=b", "2026-01-05"])
def test_other_text_is_unchanged(text):
    assert safe_cell(text) == text


def test_the_command_line_gets_what_it_needs_without_heavy_imports():
    code = (
        "import sys, connectors.files.options, connectors.files.errors;"
        "print(sorted({'numpy', 'pandas', 'python_calamine'} & sys.modules.keys()))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
