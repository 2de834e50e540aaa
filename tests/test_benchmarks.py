"""Every benchmark still runs, and stands on its own."""

import re
from pathlib import Path

import pytest

import benchmarks
from benchmarks.__main__ import main, names


@pytest.mark.parametrize("name", names())
def test_a_quick_run_prints_a_table(name, capsys):
    main([name, "--quick"])
    assert re.search(r"^\|[-:|]+\|\n\|.*\d", capsys.readouterr().out, re.M)


def test_an_unknown_name_is_answered_with_the_known_ones():
    with pytest.raises(SystemExit, match=r"one of: .*forecasts"):
        main(["forcasts"])


def test_benchmarks_share_code_only_through_the_support_package():
    for path in Path(benchmarks.__file__).parent.rglob("*.py"):
        assert not re.findall(r"from benchmarks(?:\.| import )(?!support)\w+", path.read_text()), path
