import json
import sys
from dataclasses import dataclass
from datetime import date, timedelta

import pytest

from monitor.cli import main


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=lambda constant: pytest.fail(f"{constant} in JSON"))


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Runs a command in this process, in a folder of its own."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["relmon", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return Outcome(ended.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def daily_file(tmp_path):
    def write(counts, name="faults.csv", **covariates):
        days = [date(2025, 1, 1) + timedelta(day) for day in range(len(counts))]
        rows = [("date", "faults", *covariates), *zip(days, counts, *covariates.values(), strict=True)]
        (tmp_path / name).write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
        return name

    return write
