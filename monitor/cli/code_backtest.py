"""How well the faults left in the code would have been estimated on the days of earlier releases."""

from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any

from estimation.latent import LatentScore, backtest_latent
from monitor.assessment.code import cut_history, fit_code
from monitor.cli.output import print_table, say
from monitor.cli.release_backtest import ALL
from monitor.cli.resolving_code import code_history
from monitor.errors import UserError
from monitor.formatting import SECONDS_A_DAY, amount, counted, share
from monitor.presentation.code_sentences import COUNTS_FIXES
from monitor.series.subjects import names_line
from monitor.settings.loader import checked_flag
from monitor.settings.targets import Goals
from monitor.settings.values import in_days
from monitor.targets.catalog import Catalog
from monitor.targets.target import Target

_SUBJECTS = {"release": "a release's own changes", "all": "all the code"}


def backtest_code(
    target: Target, catalog: Catalog | None, horizon: str | None, release: str | None
) -> dict[str, Any]:
    length = f"{horizon}d" if horizon and horizon.isdecimal() else horizon or "365d"
    days = in_days(checked_flag(Goals, "horizon", length))
    history = code_history(target, catalog)
    if cut := cut_history(history):
        raise UserError(f"There is no past to score. {cut.sentence}")
    model, branches, _ = fit_code(history, target.options, target.name, datetime.now(UTC))
    by_day, rows = {one.day: one for one in branches}, backtest_latent(model, days)
    if release and release.casefold() != ALL:
        lines = dict.fromkeys(by_day[row.day].line for row in reversed(rows) if row.day in by_day)
        rows = [
            row for row in rows if (one := by_day.get(row.day)) and names_line(release, one.line, one.tag)
        ]
        if not rows:
            known = f" Give {ALL}, or one of {', '.join(list(lines)[:8])}." * bool(lines)
            raise UserError(f"--release: no release {release!r} is old enough to be scored.{known}")
    scores = {one: LatentScore.of([row for row in rows if row.subject == one]) for one in _SUBJECTS}
    return {
        "horizon": days,
        "rows": [
            asdict(row)
            | {
                "day": datetime.fromtimestamp(row.day * SECONDS_A_DAY, UTC).date().isoformat(),
                "line": by_day[row.day].line if row.day in by_day else None,
            }
            for row in rows
        ],
        "summary": {subject: score and asdict(score) for subject, score in scores.items()},
    }


def print_code_backtest(result: dict[str, Any]) -> None:
    ahead = counted(result["horizon"], "day")
    if not (rows := [row for row in result["rows"] if row["trusted"]]):
        say(f"There is nothing to score yet. That takes a year of history with fixes, and {ahead} after it.")
        return
    cells = (
        (
            row["day"],
            row["line"] or "",
            _SUBJECTS[row["subject"]].replace("a release's", "its"),
            amount(row["estimate"]),
            f"{row['lower']:,} to {row['upper']:,}",
            f"{row['actual']:,}",
            "yes" if row["lower"] <= row["actual"] <= row["upper"] else "no",
        )
        for row in rows
    )
    headers = ("on", "release", "in", f"fixes expected\nin {ahead}", "90% range", "made", "covered")
    print_table(headers, cells, text_columns=(0, 1, 2))
    say()
    for subject, words in _SUBJECTS.items():
        if score := result["summary"][subject]:
            say(
                f"Of {counted(score['estimates'], 'estimate')} for {words}, the 90% range covered "
                f"{share(score['coverage'])}, and {share(score['within_factor_2'])} "
                "were within a factor of 2."
            )
    say(COUNTS_FIXES)
